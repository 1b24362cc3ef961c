"""The course of the cost over the periods, and a trend that noise cannot steer.

Each period gives y = log(actual ÷ expected) of its capped payments. Its variance is that of its
claims' sampling, plus ω², where ω is how far whole periods swing. A line through the y is averaged
over ω, so that years which merely differ are not taken for a trend.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from swle_core.common.errors import SwleError
from swle_core.data.claims import Claims, Credible
from swle_core.data.clusters import design_effect
from swle_core.data.groups import periods_of
from swle_core.data.trend import restated
from swle_core.diagnostics.ranking import families_for
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.pricing.balance import Balance
from swle_core.pricing.periods import claim_dates

# By how much a book's yearly rate may differ from the outside rate. Without a few books that lie
# far from it, a steep and steady course would be put down to swing.
_USUAL_ERROR, _FAR_ERROR = 0.03, 0.15
_FAR_SHARE = 0.01  # so few, that only a clear course moves the trend
_CAP = 0.98  # the quantile at which payments are capped
_SWINGS = np.geomspace(0.002, 2, 80)
# The prior of ω is a half-t of this scale. Its long tail lets a book of storms show its own swing.
_USUAL_SWING, _SWING_DF = 0.08, 4
_FLAT = 1e3  # a prior's standard deviation that says nothing
_CURVE_OPTIONS = ("splines", "interactions", "dispersion", "pareto_tail", "flat_amounts")
_SAMPLE = 1_000  # claims, which are enough for the elasticity


class Line(NamedTuple):
    """The posterior of some coefficients, the root mean square of ω, and the log evidence."""

    mean: Array
    covariance: Array
    swing: float
    evidence: float

    @classmethod
    def averaged(cls, logs: Array, means: Array, covariances: Array, swings: Array) -> "Line":
        """Over several lines, each with the log of its prior chance times its likelihood."""
        shares = softmax(logs)
        mean = shares @ means
        between = (shares * (means - mean).T) @ (means - mean)
        covariance = np.tensordot(shares, covariances, 1) + between
        return cls(mean, covariance, float(np.sqrt(shares @ swings**2)), float(logsumexp(logs)))

    def at(self, *row: float) -> tuple[float, float]:
        """A combination of the coefficients, and its standard error."""
        weights = np.array(row)
        return float(weights @ self.mean), float(np.sqrt(weights @ self.covariance @ weights))


@dataclass(frozen=True)
class Course:
    """One fit's periods.

    table: the `date`, the `claims`, and their `actual` and `expected` average, in money of the day
    levers: each period's date, less what the fit's other terms would make of a trend
    elasticity: the share by which a payment rises if the ground-up loss rises by a share
    """

    table: pd.DataFrame
    residuals: Array
    variances: Array
    levers: Array
    elasticity: float
    cap: float
    rate: float  # at which the fit's claims are restated

    @classmethod
    def of(cls, severity: Severity) -> "Course":
        claims = severity.model.claims
        dates, cap = claim_dates(claims), float(np.quantile(claims.ordered_losses, _CAP))
        costs = Balance(severity, cap if cap > np.median(claims.deductible) else np.inf)
        known = np.isfinite(dates) & (costs.expected > 0)
        actual, expected, periods = (
            costs.actual[known],
            costs.expected[known],
            periods_of(dates[known]),
        )
        counts, factor = (
            np.broadcast_to(line, len(claims))[known] for line in (claims.counts, claims.factor)
        )
        ratios = periods.sums(actual) / periods.sums(expected)
        noise = actual - ratios[periods.codes] * expected
        clusters = None if claims.clusters is None else claims.clusters[known]
        weights = expected**2 / counts * ratios[periods.codes] ** 2
        dispersion = design_effect(clusters, actual - expected) * (noise @ noise) / weights.sum()
        sizes = periods.sums(counts)
        table = pd.DataFrame(
            {
                "date": periods.sums(dates[known]) / periods.sizes,
                "claims": sizes.round().astype(int),
                "actual": periods.sums(actual / factor) / sizes,
                "expected": periods.sums(expected / factor) / sizes,
            },
            periods.labels,
        )
        variances = dispersion * periods.sums(expected**2 / counts) / periods.sums(expected) ** 2
        paid, years = ratios > 0, np.where(known, dates - dates[known].mean(), 0.0)
        x = severity.model.predictors.x  # whose lines are orthonormal
        own = years if claims.settings.trend == "fit" else years - (x @ years / years.size) @ x
        levers = periods.sums(own[known]) / periods.sizes
        lines = table[paid], np.log(ratios[paid]), variances[paid] + 1e-12, levers[paid]
        return cls(*lines, _elasticity(severity, cap), cap, claims.rate or 0.0)

    @property
    def dates(self) -> Array:
        return self.table["date"].to_numpy()

    def regress(self, *slopes: tuple[Array, float, float], swing: float = _USUAL_SWING) -> Line:
        """On a level and these lines, each given with the mean and the error of its prior."""
        x = np.array([np.ones(self.dates.size), *(self.elasticity * line for line, *_ in slopes)])
        prior = np.array([0.0, *(mean for _, mean, _ in slopes)])
        precision = np.diag(np.array([_FLAT, *(error for *_, error in slopes)]) ** -2.0)
        y, weights = self.residuals - prior @ x, 1 / (self.variances + _SWINGS[:, None] ** 2)
        covariances = np.linalg.inv(np.einsum("it,wt,jt->wij", x, weights, x) + precision)
        pulls = (weights * y) @ x.T
        means = np.einsum("wij,wj->wi", covariances, pulls)
        log_fit = np.log(weights).sum(axis=1) + np.linalg.slogdet(covariances)[1]
        log_fit += np.linalg.slogdet(precision)[1]
        log_fit -= weights @ y**2 - np.sum(pulls * means, axis=1)
        log_prior = -(_SWING_DF + 1) / 2 * np.log1p((_SWINGS / swing) ** 2 / _SWING_DF)
        logs = log_fit / 2 + log_prior + np.log(_SWINGS)  # the grid is even in log ω
        return Line.averaged(logs, prior + means, covariances, _SWINGS)

    def credible_line(self, years: Array, outside: float, far: float = _FAR_SHARE) -> Line:
        """A level and a yearly rate, which lies near `outside` in all but the share `far`."""
        lines = [self.regress((years, outside, error)) for error in (_USUAL_ERROR, _FAR_ERROR)]
        means, covariances, swings, evidence = map(np.array, zip(*lines, strict=True))
        return Line.averaged(evidence + np.log([1 - far, far]), means, covariances, swings)

    def weighed_against(self, outside: float) -> Credible:
        """The book's own yearly rate, and its blend with the outside one. All are logs."""
        years = self.levers - self.levers.mean()
        gap, error = self.credible_line(years, outside - self.rate).at(0, 1)
        own, own_error = self.regress((years, 0.0, _FLAT)).at(0, 1)
        weight = 0.0
        if own_error < 1:  # the weight is then stated so that the blend is exactly the rate
            weight = float(np.clip((self.rate + gap - outside) / (self.rate + own - outside), 0, 1))
        return Credible(self.rate + gap, error, self.rate + own, own_error, weight)

    def bend(self, knot: int, date: float) -> tuple[float, float]:
        """What a change of course after this period adds to the level at a date, and its z."""
        years, after = self.dates - date, np.maximum(self.dates - self.dates[knot], 0)
        # Only a swing that the periods themselves show may explain a bend away.
        line = self.regress((years, 0.0, _FLAT), (after, 0.0, _FLAT), swing=_USUAL_SWING / 4)
        level = line.at(1, 0, self.elasticity * (date - self.dates[knot]))[0]
        change, error = line.at(0, 0, 1)
        return level - self.regress().at(1)[0], change / error


def _elasticity(severity: Severity, cap: float) -> float:
    """Multiplying a loss is dividing its cover."""
    claims = severity.model.claims
    rows = claims.sample(_SAMPLE)
    risks, seen = severity.fitted.take(rows), claims.seen.take(rows)
    top = np.minimum(claims.cap[rows], np.maximum(cap, seen.lower))

    def cost(factor: float) -> float:
        lower, upper = seen.lower / factor, seen.upper / factor
        return factor * float(risks.layer_cost(lower, top / factor, (lower, upper)).sum())

    return float(np.log(cost(1.05) / cost(1 / 1.05)) / np.log(1.05**2)) if cost(1) > 0 else 1.0


def with_credible_rate(claims: Claims) -> Claims:
    """Under `trend="credible"`, the claims restated at that rate.

    It comes from a plain model with the main effects alone, so that every model has the same.
    """
    settings = claims.settings
    if settings.trend != "credible" or claims.credible:
        return claims
    outside = float(np.log1p(settings.inflation))
    found = Credible(outside, _USUAL_ERROR, np.nan, np.inf, 0.0)
    for _ in range(2):  # the second turn is at nearly the final rate
        if (plain := _plain_fit(restated(claims, found.rate))) is not None:
            found = Course.of(plain).weighed_against(outside)
    return replace(restated(claims, found.rate), credible=found)


def _plain_fit(claims: Claims) -> Severity | None:
    own = claims.settings
    cover = {own.deductible, own.limit, own.date}
    changes = {name: getattr(Settings(""), name) for name in _CURVE_OPTIONS}
    changes["covariates"] = [name for name in own.covariates if name not in cover]
    for family in (family for family in families_for(claims) if family.size <= 2):
        with suppress(SwleError):
            return refit(claims.under(own.revised(family=family.name, **changes)))
    return None

"""All that one fit says about losses: the family, with any Pareto tail and flat amounts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from swle_core.common.caching import cached_property
from swle_core.data.claims import LAG, YEARS, Claims, Variables
from swle_core.distributions.base import Distribution
from swle_core.distributions.predictors import Predictors
from swle_core.distributions.regression import Regression
from swle_core.distributions.wrappers import ParetoTail, Shifted
from swle_core.estimation.covariance import at_least, inverse
from swle_core.estimation.influence import observed_inverse, row_moves
from swle_core.estimation.starts import Start
from swle_core.model.build import Model
from swle_core.model.final_size import FinalSize
from swle_core.model.fits import Fit
from swle_core.model.parts import snapped
from swle_core.model.shares import Shares
from swle_core.model.thin_levels import thin_level_covariance
from swle_core.numerics.arrays import Array, Indices, Mask, Values, few_clusters, group_sums

_CELLS = 2_000_000  # claims × parameters, or 16 MB


@dataclass(frozen=True)
class Severity:
    """Its parameters are the fit's, then the tail's, then the flat amounts' log odds."""

    model: Model
    fit: Fit

    def _smooth(self, predictors: Predictors) -> Distribution:
        tail = self.model.tail
        body = Regression.checked(self.model.scale, predictors, self.fit.theta)
        if tail is None:
            return Shifted(body, self.model.shift) if self.model.shift else body
        return ParetoTail(body, tail.threshold, tail.excess, *self._base_of_the_tail)

    @cached_property
    def _base_of_the_tail(self) -> tuple[float, Array] | tuple[None, None]:
        if not self.model.settings.tail_by_risk:
            return None, None
        base = self.model.base_risk(self.fit.theta)
        slopes = base.derivative(lambda risk: np.log(risk.centre), np.log(base.centre))
        return float(base.centre[0]), slopes[:, 0]

    @cached_property
    def smooth(self) -> Distribution:
        """Each claim's distribution apart from the flat amounts."""
        return self._smooth(self.model.predictors)

    @cached_property
    def shares(self) -> Shares | None:
        flat = self.model.settings.flat_amounts
        return Shares.fit(self.model.claims, self.smooth) if flat else None

    @property
    def fitted(self) -> Distribution:
        """Each claim's distribution."""
        return self.smooth if self.shares is None else self.shares.fitted

    @cached_property
    def unseen_share(self) -> float:
        """The fitted probability outside the truncation interval, averaged over the claims."""
        seen = self.model.claims.seen
        return float(-np.expm1(self.fitted.log_mass(seen.lower, seen.upper)).mean())

    @property
    def start(self) -> Start:
        return Start.of(self.model.predictors, self.fit.theta)

    @cached_property
    def priced(self) -> Distribution:
        """That of one claim on each row's risk, at the date of the prices."""
        claims = self.model.claims
        restated = claims.settings.trend == "fit" or (self.shares and np.ndim(claims.factor))
        if not (restated or self.final) and claims.settings.counts is None:
            return self.fitted
        of_the_risk = {k: v for k, v in claims.variables.items() if k not in (YEARS, LAG)}
        return self.of(of_the_risk, len(claims))

    @cached_property
    def final(self) -> FinalSize | None:
        """The allowance for late settlement, if the claims have closing dates."""
        claims = self.model.claims
        if claims.lags is None or LAG not in claims.variables:
            return None
        return FinalSize(self.model, self.fit.theta, self.fitted, claims.lags)

    def of(self, variables: Variables, size: int) -> Distribution:
        """The distribution of other risks."""
        risks = self._whole(self.model.predictors_for(variables, size))
        return self.final.of(risks) if self.final else risks

    def of_claims(self, claims: Claims) -> Distribution:
        """That of other claims, which must be restated at the model's own trend."""
        return self._whole(self.model.predictors_of(claims), claims.factor)

    def _whole(self, predictors: Predictors, factor: Values = 1.0) -> Distribution:
        smooth = self._smooth(predictors)
        if self.shares is None:
            return smooth
        return replace(self.shares.fitted, body=smooth, factor=factor)

    @property
    def size(self) -> int:
        tail = 0 if self.model.tail is None else len(self.model.tail.covariance)
        return self.fit.theta.size + tail + len(self.model.settings.flat_amounts)

    @cached_property
    def covariance(self) -> Array:
        """Of all the parameters. A cluster's claims move the body and the other parts together."""
        clusters = self.model.claims.clusters
        if clusters is None or self.size == self.fit.theta.size:
            return self._part_by_part
        total = np.zeros((self.size, self.size))
        for rows in self.blocks():
            codes, numbers = pd.factorize(clusters[rows])
            moves = group_sums(codes, self.moves(rows, observed=True), numbers.size)
            total += moves @ moves.T
        return at_least(total * few_clusters(clusters), self._part_by_part)

    @cached_property
    def price_covariance(self) -> Array:
        """The same, allowing for thin levels, a credible trend and what is still to settle."""
        extra, claims = thin_level_covariance(self.model, self.fit), self.model.claims
        level = claims.development.variance if claims.development else 0.0
        if claims.credible and claims.years is not None:
            level += (claims.credible.error * claims.years.mean()) ** 2
        if claims.settings.can_fit_trend:
            extra[0, 0] += level / self.model.scale.predictor(self.model.predictors.link)[1] ** 2
        if self.final:
            extra = extra + self.final.covariance
        return self.covariance + np.pad(extra, (0, self.size - len(extra)))

    @cached_property
    def _part_by_part(self) -> Array:
        """The likelihood separates into the parts, so their own errors are independent."""
        own = self.fit.covariance
        if self.model.tail is not None:
            own = block_diag(own, self.model.tail.covariance)
        if self.shares is None:
            return own
        passed_on = np.vstack([np.eye(len(own)), self.shares.response])
        return np.asarray(
            passed_on @ own @ passed_on.T + block_diag(0 * own, self.shares.covariance)
        )

    @property
    def block_size(self) -> int:
        """The claims for which a table with a line for each parameter may be held at once."""
        return _CELLS // self.size

    def blocks(self) -> list[Indices]:
        """The claims' positions in runs of about `block_size`, with each cluster kept whole."""
        size, clusters = len(self.model.claims), self.model.claims.clusters
        starts = np.arange(self.block_size, size, self.block_size)
        if clusters is None:
            return np.split(np.arange(size), starts)
        order = np.argsort(clusters, kind="stable")
        starts = np.unique(np.searchsorted(clusters[order], clusters[order[starts]]))
        return np.split(order, starts[starts > 0])

    @cached_property
    def _observed_inverse(self) -> Array:
        assert self.fit.weight is not None
        return observed_inverse(self.model.sample, self.fit.theta, self.fit.weight)

    def moves(self, rows: Indices, *, observed: bool = False) -> Array:
        """How far these claims move each parameter: parameters × claims.

        They go by the A of the fit's covariance, or by the `observed` Jacobian.
        """
        model, fit = self.model, self.fit
        assert fit.weight is not None
        moves = np.zeros((self.size, rows.size))
        to_moves = (
            self._observed_inverse
            if observed or fit.slope is None
            else inverse(fit.slope, model.predictors.free(fit.theta))
        )
        held, places = _among(model.rows, rows)
        if places.size:
            sample, weight = model.sample.take(places), fit.weight.take(places)
            moves[: fit.theta.size, held] = row_moves(sample, fit.theta, weight, to_moves)
        smooth = self.size - len(model.settings.flat_amounts)
        if model.tail is not None:
            held, places = _among(model.tail.rows, rows)
            moves[fit.theta.size : smooth, held] = model.tail.moves[:, places]
        if self.shares is not None:
            moves[smooth:] = self.shares.response @ moves[:smooth] + self.shares.moves[:, rows]
        return moves

    def log_likelihoods(self, claims: Claims | None = None) -> Array:
        """Of the model's own claims or of others, on the currency scale, each under its cover."""
        risks = self.fitted if claims is None else self.of_claims(claims)
        claims = snapped(claims) if claims else self.model.claims
        with_density = claims.exact & ~claims.on_amounts(claims.settings.flat_amounts)
        seen, restating = claims.seen, np.log(claims.factor) * with_density
        return np.asarray(
            risks.log_likelihood(seen.least, seen.most, seen.lower, seen.upper) + restating
        )


def _among(ordered: Indices, rows: Indices) -> tuple[Mask, Indices]:
    """Which of these rows are among the `ordered` ones, and their places there."""
    places = np.minimum(np.searchsorted(ordered, rows), ordered.size - 1)
    held = ordered[places] == rows
    return held, places[held]

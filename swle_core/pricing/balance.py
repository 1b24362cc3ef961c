"""Actual against expected payments, under each claim's own deductible and limit."""

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.thresholds import Z95
from swle_core.data.groups import Groups, group_by, of_numbers
from swle_core.distributions.base import Distribution
from swle_core.model.build import Model
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, cluster_sums, group_sums
from swle_core.pricing.estimate import Estimate
from swle_core.pricing.risks import Risks


class Balance:
    """A payment is min(loss, cap) − deductible.

    Where it is not known exactly (an open claim, a size band), the actual payment is the fit's
    expectation given what is known.
    """

    def __init__(self, severity: Severity, cap: float = np.inf) -> None:
        """`cap` applies to every loss, beside each claim's own."""
        self._severity, self._claims = severity, (claims := severity.model.claims)
        self._start = np.where(claims.deductible == 0, -np.inf, claims.deductible)
        self._cap = np.minimum(claims.cap, np.maximum(cap, claims.deductible))
        self.estimated = np.flatnonzero(~claims.exact & (claims.seen.least < self._cap))

    def _expected(self, losses: Distribution) -> Array:
        claims = self._claims
        seen = claims.seen.lower, claims.seen.upper
        return np.asarray(claims.counts * losses.layer_cost(self._start, self._cap, seen))

    def _actual(self, losses: Distribution) -> Array:
        claims, rows = self._claims, self.estimated
        paid = np.minimum(claims.seen.least, self._cap) - claims.deductible
        if rows.size:
            known = claims.seen.least[rows], claims.seen.most[rows]
            paid[rows] = losses.take(rows).layer_cost(self._start[rows], self._cap[rows], known)
        return np.asarray(claims.counts * paid)

    @cached_property
    def expected(self) -> Array:
        return self._expected(self._severity.fitted)

    @cached_property
    def actual(self) -> Array:
        return self._actual(self._severity.fitted)

    @cached_property
    def _uncertainty(self) -> tuple[Estimate, Estimate, Array]:
        severity = self._severity
        each = Risks(severity.fitted, severity.covariance, np.empty(0)).each
        moves = severity.moves(observed=True)
        return each(self._actual, self.actual), each(self._expected, self.expected), moves

    def table(self, grouped: Groups) -> pd.DataFrame:
        """The interval of actual ÷ expected allows for both coming from the same claims.

        Each claim moves the ratio directly and through the estimates; the variance is the sum of
        the squared moves.
        """
        groups, labels, size = grouped.codes, grouped.labels, len(grouped.labels)
        each_actual, each_expected, moves = self._uncertainty
        actual, expected = group_sums(groups, np.array([self.actual, self.expected]), size)
        with np.errstate(all="ignore"):
            ratio = np.where(np.isfinite(expected), actual / expected, np.nan)
            direct = self.actual - ratio[groups] * self.expected
            slopes = group_sums(groups, each_actual.gradient, size)
            slopes -= ratio * group_sums(groups, each_expected.gradient, size)
            variance = np.bincount(groups, direct**2, size)
            variance += 2 * np.sum(slopes * group_sums(groups, moves * direct, size), axis=0)
            variance += np.sum(slopes * (moves @ moves.T @ slopes), axis=0)
            if (clusters := self._claims.clusters) is not None:
                own = direct * (groups == np.arange(size)[:, None])
                variance = np.maximum(
                    variance, np.sum(cluster_sums(clusters, own + slopes.T @ moves) ** 2, axis=1)
                )
            spread = np.exp(Z95 * np.sqrt(np.maximum(variance, 0.0)) / np.abs(actual))
            shortfall = actual - expected
        columns = {
            "claims": np.bincount(groups, minlength=size),
            "actual": actual,
            "expected": expected,
            "shortfall": shortfall,
            "ratio": ratio,
            "lower": ratio / spread,
            "upper": ratio * spread,
            "loading": ratio - 1,
        }
        return pd.DataFrame(columns, labels)


def grouping(model: Model, by: str | None, expected: Array) -> Groups:
    """All claims as one, by any column or their cover, or in tenths of the expected payment."""
    if by is None:
        return Groups(np.zeros(expected.size, dtype=int), pd.Index(["All claims"], name="group"))
    if by != "decile" or by in model.design.effects:
        return group_by(model.claims, model.design, by)
    found = of_numbers(expected, by, 10)
    return Groups(found.codes, pd.Index([str(i + 1) for i in range(len(found.labels))], name=by))

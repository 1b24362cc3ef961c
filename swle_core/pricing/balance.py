"""Actual against expected payments, under each claim's own deductible and limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.thresholds import Z95
from swle_core.data.groups import Groups, group_by, of_numbers
from swle_core.distributions.base import Distribution
from swle_core.model.build import Model
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import (
    Array,
    Indices,
    Rows,
    few_clusters,
    group_sums,
    pick,
    strips,
    sums_by,
)


class _Slopes(NamedTuple):
    """For some claims, as parameters × claims: the gradients of their costs, and their moves."""

    rows: Indices
    actual: Array
    expected: Array
    moves: Array


class _Squares:
    """Σ (direct + slopesᵀ·move)² for each group, gathered before the slopes are known."""

    def __init__(self, parameters: int, groups: int) -> None:
        self._direct, self._crossed = np.zeros(groups), np.zeros((parameters, groups))
        self._moves = np.zeros((parameters, parameters))

    def add(self, groups: Indices, direct: Array, moves: Array, clusters: Indices | None) -> None:
        """Add some claims, or some whole clusters, whose claims are summed before squaring."""
        size, summed, own = self._direct.size, moves, direct
        if clusters is not None:
            codes, numbers = pd.factorize(clusters)
            summed = group_sums(codes, moves, numbers.size)
            pairs = pd.factorize(codes * size + groups)[0]
            moves, own = summed[:, codes], sums_by(pairs, direct)[pairs]
        self._direct += sums_by(groups, direct * own, size)
        self._crossed += group_sums(groups, moves * direct, size)
        self._moves += summed @ summed.T

    def total(self, slopes: Array) -> Array:
        through = np.sum(slopes * (2 * self._crossed + self._moves @ slopes), axis=0)
        return np.asarray(self._direct + through)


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

    def _expected(self, losses: Distribution, rows: Rows) -> Array:
        seen = self._claims.seen.lower[rows], self._claims.seen.upper[rows]
        costs = losses.layer_cost(self._start[rows], self._cap[rows], seen)
        return np.asarray(pick(self._claims.counts, rows) * costs)

    def _actual(self, losses: Distribution, rows: Rows) -> Array:
        claims, start, cap = self._claims, self._start[rows], self._cap[rows]
        least, most = claims.seen.least[rows], claims.seen.most[rows]
        paid = np.minimum(least, cap) - claims.deductible[rows]
        if (vague := np.flatnonzero((least < most) & (least < cap))).size:
            known = least[vague], most[vague]
            paid[vague] = losses.take(vague).layer_cost(start[vague], cap[vague], known)
        return np.asarray(pick(claims.counts, rows) * paid)

    def _each(self, cost: Callable[[Distribution, Rows], Array]) -> Array:
        out = np.empty(len(self._claims))
        for rows in strips(out.size, self._severity.block_size):
            out[rows] = cost(self._severity.fitted.take(rows), rows)
        return out

    @cached_property
    def expected(self) -> Array:
        return self._each(self._expected)

    @cached_property
    def actual(self) -> Array:
        return self._each(self._actual)

    def _slopes(self, rows: Indices) -> _Slopes:
        losses = self._severity.fitted.take(rows)
        return _Slopes(
            rows,
            losses.derivative(lambda moved: self._actual(moved, rows), self.actual[rows]),
            losses.derivative(lambda moved: self._expected(moved, rows), self.expected[rows]),
            self._severity.moves(rows, observed=True),
        )

    @cached_property
    def _all_slopes(self) -> _Slopes:
        """Kept for every table, if the claims are few enough to be held at once."""
        return self._slopes(np.arange(len(self._claims)))

    def _variance(self, groups: Indices, ratio: Array) -> Array:
        """Of each group's actual − ratio × expected.

        Each claim moves that directly and through the estimates, and the variance is the sum of
        the squared moves. With clusters, it is at least that of the clusters' moves.
        """
        size, clusters, blocks = ratio.size, self._claims.clusters, self._severity.blocks()
        direct = self.actual - ratio[groups] * self.expected
        slopes = np.zeros((self._severity.size, size))
        singly, together = _Squares(*slopes.shape), _Squares(*slopes.shape)
        for part in map(self._slopes, blocks) if len(blocks) > 1 else [self._all_slopes]:
            own, rows = groups[part.rows], part.rows
            slopes += group_sums(own, part.actual - ratio[own] * part.expected, size)
            singly.add(own, direct[rows], part.moves, None)
            if clusters is not None:
                together.add(own, direct[rows], part.moves, clusters[rows])
        if clusters is None:
            return singly.total(slopes)
        return np.maximum(singly.total(slopes), few_clusters(clusters) * together.total(slopes))

    def table(self, grouped: Groups) -> pd.DataFrame:
        """The interval of actual ÷ expected allows for both coming from the same claims."""
        groups, labels, size = grouped.codes, grouped.labels, len(grouped.labels)
        actual, expected = group_sums(groups, np.array([self.actual, self.expected]), size)
        with np.errstate(all="ignore"):
            ratio = np.where(np.isfinite(expected), actual / expected, np.nan)
            error = np.sqrt(np.maximum(self._variance(groups, ratio), 0.0))
            spread = np.exp(Z95 * error / np.abs(actual))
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

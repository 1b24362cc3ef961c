"""Moments of a two-term sufficient statistic over an interval, and how to combine them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from swle_core.numerics.arrays import Array, Indices, Mask, Rows, Values, pick


class PairMoments(NamedTuple):
    """K = log ∫_I exp(η·t + a) dy, its gradient m = E[t | I] and its Hessian C = Cov[t | I]."""

    k: Values
    m1: Values
    m2: Values
    c11: Values
    c12: Values
    c22: Values

    def take(self, rows: Rows) -> "PairMoments":
        return PairMoments(*(pick(part, rows) for part in self))

    def rescaled(self, shift: Values, first: Values, second: Values) -> "PairMoments":
        """The moments of (first·t₁, second·t₂), with `shift` added to K."""
        return PairMoments(
            self.k + shift,
            self.m1 * first,
            self.m2 * second,
            self.c11 * first * first,
            self.c12 * first * second,
            self.c22 * second * second,
        )

    def without(self, part: "PairMoments") -> "PairMoments":
        """The moments over what is left when a sub-interval is taken away."""
        gap = part.k - self.k
        left = -np.expm1(gap)
        odds = np.exp(gap) / left
        d1, d2 = self.m1 - part.m1, self.m2 - part.m2
        between = odds / left
        return PairMoments(
            self.k + np.log(left),
            self.m1 + odds * d1,
            self.m2 + odds * d2,
            self.c11 + odds * (self.c11 - part.c11) - between * d1 * d1,
            self.c12 + odds * (self.c12 - part.c12) - between * d1 * d2,
            self.c22 + odds * (self.c22 - part.c22) - between * d2 * d2,
        )


def piecewise(
    choice: Indices | Mask, formulas: Sequence[Callable[..., PairMoments]], *args: Values
) -> PairMoments:
    """Apply `formulas[choice[i]]` to row i. No formula sees a row that is not its own."""
    out = np.empty((6, choice.size))
    for number, formula in enumerate(formulas):
        rows = np.flatnonzero(choice == number)
        if rows.size == 0:
            continue
        if rows.size == choice.size:
            return formula(*args)
        for line, values in zip(out, formula(*(pick(arg, rows) for arg in args)), strict=True):
            line[rows] = values
    return PairMoments(*out)


class Descent:
    """Runs a backward recurrence in which each row starts at its own depth.

    Rows are sorted deepest first, so that the rows still active at any term are a slice.
    A row that needs too many terms (a Gamma shape above 10⁷) gets NaN, not a truncated sum.
    """

    def __init__(self, depth: Array) -> None:
        self._too_deep = depth > 30_000
        terms = np.where(self._too_deep, 3, np.fmax(depth, 3)).astype(np.int16)
        self.order = np.argsort(-terms, kind="stable")
        self._terms = terms[self.order]

    def steps(self, last: int) -> Iterator[tuple[int, slice]]:
        """Each term from the deepest down to `last`, with the rows that take part in it."""
        terms = np.arange(self._terms[0], last - 1, -1)
        active = np.searchsorted(-self._terms, -terms, side="right")
        return zip(terms.tolist(), map(slice, active.tolist()), strict=True)

    def restore(self, *columns: Array) -> Array:
        """Put results back in the caller's row order."""
        out = np.empty((len(columns), self.order.size))
        for line, column in zip(out, columns, strict=True):
            line[self.order] = column
        out[:, self._too_deep] = np.nan
        return out

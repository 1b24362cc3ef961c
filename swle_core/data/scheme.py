"""What is known of each ground-up loss, and where it would have been censored had it differed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.numerics.arrays import Array, Indices, Mask, Pair, Values, compact, pick_pair
from swle_core.numerics.product_limit import ProductLimit

Ranges = Literal["none", "bands", "irregular"]

_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Observations:
    """In currency. A loss is seen only from `lower` to `upper`, and lies from `least` to `most`.

    From `top` upwards it would be censored, and so it would within each of `bands`. `ranges` says
    whether some claims have a range of their own, and whether those ranges amount to bands.
    """

    least: Array
    most: Array
    lower: Array
    upper: Array
    top: Array
    bands: tuple[Pair, ...]
    still_open: Mask
    ranges: Ranges = "none"

    def take(self, rows: Indices) -> "Observations":
        names = ("least", "most", "lower", "upper", "top", "still_open")
        bands = tuple(pick_pair(band, rows) for band in self.bands)
        return replace(self, bands=bands, **{name: getattr(self, name)[rows] for name in names})

    @property
    def stated(self) -> bool:
        """Does the mapping itself say where every claim would have been censored?"""
        return self.ranges == "none" and not self.still_open.any()

    @cached_property
    def scheme(self) -> tuple[Pair, ...] | None:
        """Every interval in which a row would have been censored; None if that is unknown."""
        if self.ranges == "irregular":
            return None
        top = self.censoring_points
        bands = (tuple(np.clip(end, self.lower, top) for end in band) for band in self.bands)
        return tuple((a, b) for a, b in ((top, self.upper), *bands) if np.any(a < b))

    @cached_property
    def censoring_points(self) -> Array:
        """From where each loss would have been censored: by its limit, or by still being open."""
        return np.minimum(self.top, self._valued_at()) if self.still_open.any() else self.top

    @property
    def closed_most(self) -> Array:
        """What `most` would be if each open claim were closed as it stands."""
        most = self.least
        for start, end in self.bands:
            most = np.where(
                (self.least >= start) & (self.least < end), np.minimum(end, self.upper), most
            )
        return most

    def _valued_at(self) -> Array:
        """The amount at which each claim is, or would have been, still open.

        For a closed claim that is only known to exceed its loss. It takes an evenly spread
        quantile of the product-limit estimate of such amounts, beyond that loss.
        """
        reached = np.where(self.most < self.upper, self.most, self.least)
        curve = ProductLimit.of(
            self.lower, np.where(self.still_open, self.least, reached), self.still_open
        )
        points, hazard = curve.points, np.append(0.0, np.cumsum(curve.hazard))
        spread = np.empty(reached.size)
        spread[np.lexsort((self.top, self.lower, reached))] = (
            (np.arange(reached.size) + 0.5) * _GOLDEN % 1
        )
        goal = hazard[np.searchsorted(points, reached, side="right")] - np.log1p(-spread)
        drawn = np.append(points, np.inf)[np.searchsorted(hazard[1:], goal)]
        return np.where(self.still_open, self.least, drawn)

    def capped(self, at: Values) -> "Observations":
        """As if every limit were at most `at`, and nothing were truncated above it."""
        beyond = self.upper > at
        reaches = beyond & ((self.least > at) | (self.most > at))
        return replace(
            self,
            least=np.minimum(self.least, at),
            most=np.where(reaches, np.inf, self.most),
            upper=np.where(beyond, np.inf, self.upper),
            top=np.minimum(self.top, at),
            still_open=self.still_open & (self.least < at),
        )

    def truncated(self, lower: Values, upper: Values) -> "Observations":
        """The same claims, which must lie within these bounds, as if no others could be seen."""
        lower, upper = np.maximum(self.lower, lower), np.minimum(self.upper, upper)
        least, most, top = (np.clip(a, lower, upper) for a in (self.least, self.most, self.top))
        return replace(self, least=least, most=most, lower=lower, upper=upper, top=top)

    def within(self, low: Values, high: Values) -> tuple[Indices, "Observations"]:
        """The claims between these bounds, as a sample from which all others are truncated.

        A bound inside an interval of censoring cannot be applied, and moves out to its end.
        """
        top = self.censoring_points
        for start, end in self.scheme or ((self.least, self.most),):
            low = np.where((start < low) & (low < end), start, low)
            high = np.where((start < high) & (high < end), end, high)
        inside = (self.least >= low) & (self.most <= high) & (self.lower < high)
        closed = replace(self, top=top, still_open=np.zeros(top.size, dtype=bool))
        return (rows := np.flatnonzero(inside)), closed.truncated(low, high).take(rows)

    def less(self, amount: Values) -> "Observations":
        return self.mapped(lambda values: values - amount)

    def times(self, factor: Values) -> "Observations":
        return self.mapped(lambda values: values * factor)

    def mapped(self, change: Callable[[Values], Values]) -> "Observations":
        """With every amount changed by a rising function."""
        bands = tuple((change(start), change(end)) for start, end in self.bands)
        least, most = np.asarray(change(self.least)), np.asarray(change(self.most))
        bounds = self.lower, self.upper, self.top
        lower, upper, top = (compact(np.asarray(change(bound))) for bound in bounds)
        return replace(self, least=least, most=most, lower=lower, upper=upper, top=top, bands=bands)

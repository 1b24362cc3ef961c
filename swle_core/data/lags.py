"""The lags to settlement that the claims will finally have.

A lag is held as log(years + a week), less the part that the claim's covariates and date explain.
So one distribution serves every risk, a risk that settles slowly keeps that in its own relativity,
and each lag is measured against those of its time.
"""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.numerics.arrays import Array, Indices, Mask, Values, columns, sums_by
from swle_core.numerics.durations import FEWEST_AT_RISK, lynden_bell, normal_slopes
from swle_core.numerics.product_limit import ProductLimit
from swle_core.numerics.ranks import ascending, even_sample

_WEEK = 7 / 365.25  # a claim settled on the day is not infinitely far from one that took a week
_FOR_A_PACE = 1.5  # years of claims, within which a change of pace cannot be told from the seasons
_ROWS = 20_000  # which are enough for the regression
_LISTED = 0.25  # of the claims younger than the median lag are open, if the open ones are listed
_RECENT = 0.2, 30  # the share of the lags' range, and the closings, that give the recent rate
# Lags are grouped at these cumulative shares, more finely where the costly claims are.
_EDGES = np.array([0.04, 0.12, 0.25, 0.4, 0.55, 0.7, 0.82, 0.91, 0.96, 0.99])
_LATER = np.array([0.3, 0.3, 0.25, 0.1, 0.05])  # the same for those beyond the longest lag
_SLOWEST_FALL = 0.75  # from one fifth of the visible lags to the next, in the claims that close


def to_years(lags: Array | float) -> Array:
    return np.asarray(np.maximum(np.exp(lags) - _WEEK, 0.0))


def _logged(years: Array) -> Array:
    return np.asarray(np.log(np.maximum(years, 0.0) + _WEEK))


@dataclass(frozen=True)
class Mix:
    """Groups of lags, and each one's share of the paid claims."""

    lags: Array
    shares: Array


@dataclass(frozen=True)
class History:
    """When each claim of the book arose and closed, as years with a fraction.

    closed: NaN while it is open
    paid: it closed with a payment, and is among the claims that are fitted
    covariates: centred, as lines × claims
    """

    arose: Array
    closed: Array
    paid: Mask
    covariates: Array
    as_of: float
    step: float  # how finely the closings are dated

    def take(self, rows: Indices) -> "History":
        lines = self.arose[rows], self.closed[rows], self.paid[rows], columns(self.covariates, rows)
        return History(*lines, self.as_of, self.step)

    def at(self, as_of: float, with_open: bool) -> "History":
        """As it was known at an earlier date. The paid claims keep their order."""
        known = self.closed <= as_of
        closed = np.where(known, self.closed, np.nan)
        then = replace(self, closed=closed, paid=self.paid & known, as_of=as_of)
        return then.take(np.flatnonzero(self.arose <= as_of if with_open else known))

    @property
    def ages(self) -> Array:
        """If all of June's closings are dated 1 June, then on their clock it ends on the 15th."""
        last = np.nanmax(self.closed)
        in_last_period = self.as_of - last < 1.1 * self.step
        return np.asarray((last + self.step / 2 if in_last_period else self.as_of) - self.arose)

    @property
    def is_open(self) -> Mask:
        return np.isnan(self.closed)

    @property
    def lists_open_claims(self) -> bool:
        """A few blank dates in a file of closed claims do not make it a list of all claims."""
        young = self.as_of - self.arose < np.nanmedian(self.closed - self.arose)
        few = young.sum() < FEWEST_AT_RISK
        return bool(self.is_open.any() and (few or self.is_open[young].mean() > _LISTED))


@dataclass(frozen=True)
class Lags:
    """For each claim: the lags between which the file could show its closing, and its own.

    until: its lag if it is closed, and otherwise its age
    shift: what its covariates and its date add to its lag, which has been taken off the other three
    pace: the yearly change in the log of the lags
    """

    history: History
    listed: bool  # the open claims are in the file
    start: Array
    until: Array
    end: Array
    shift: Array
    pace: float

    @classmethod
    def of(cls, history: History) -> "Lags":
        if not (listed := history.lists_open_claims):
            history = history.take(np.flatnonzero(~history.is_open))
        # A file of the claims settled since some date lacks the quick ones among the older claims.
        wait = np.nanmin(history.closed) - history.arose
        start = np.where(wait > 0, _logged(wait), -np.inf)
        end = _logged(history.ages)
        until = np.where(history.is_open, end, _logged(history.closed - history.arose))
        shift, pace, lines = np.zeros(until.size), 0.0, history.covariates
        varied = until[~history.is_open].std() > 0.05  # as they are not if all close on the day
        if dated := varied and np.ptp(history.arose) >= _FOR_A_PACE:
            lines = np.vstack([lines, history.arose - history.arose.mean()])
        if len(lines):
            rows = even_sample(ascending(until, end, *lines), _ROWS)
            last = np.full(end.size, np.inf) if listed else end + 1e-3
            seen = start[rows], until[rows], ~history.is_open[rows], last[rows]
            slopes = normal_slopes(lines[:, rows], *seen)
            shift, pace = slopes @ lines, float(slopes[-1]) if dated else 0.0
        return cls(history, listed, start - shift, until - shift, end - shift, shift, pace)

    @property
    def pace_error(self) -> float:
        """Roughly. Closed claims alone show less of it, since the latest are all quick."""
        closed = ~self.history.is_open
        lever = self.history.arose[closed].std() * np.sqrt(closed.sum())
        return (
            float((1.0 if self.listed else 1.7) * self.until[closed].std() / lever)
            if lever
            else np.inf
        )

    def take(self, rows: Indices) -> "Lags":
        lines = {name: getattr(self, name)[rows] for name in ("start", "until", "end", "shift")}
        return replace(self, history=self.history.take(rows), **lines)

    @property
    def of_paid_claims(self) -> Array:
        return self.until[self.history.paid]

    @cached_property
    def longest(self) -> float:
        """The longest that an average risk has been seen to take. Beyond it lies extrapolation."""
        lags, shifts = self.of_paid_claims, self.shift[self.history.paid]
        return float(min(lags.max(), (lags + shifts).max()))

    def never_seen(self, lags: Array) -> Mask:
        """Dates tell lags apart by whole days, so less than half a day longer is no longer."""
        return np.asarray(to_years(lags) > to_years(self.longest) + _WEEK / 14)

    @cached_property
    def _shares(self) -> tuple[Array, Mix]:
        """What each closed claim stands for, and the paid claims that will close later still."""
        none, is_open = Mix(np.empty(0), np.empty(0)), self.history.is_open
        if not self.listed:
            return lynden_bell(self.start, self.until, self.end), none
        curve = ProductLimit.of(self.start, self.until, ~is_open, FEWEST_AT_RISK)
        shares, at_risk = curve.at_events(self.until, ~is_open)
        reliable = self.until[at_risk >= min(2 * FEWEST_AT_RISK, at_risk.max())].max()
        if not np.any(is_open & (self.until >= reliable)):
            return shares, none
        shares = np.where(self.until <= reliable, shares, 0.0)
        return shares, self._closing_on(float(to_years(reliable)), max(1 - shares.sum(), 0.0))

    def _closing_on(self, since: float, share: float) -> Mix:
        """The claims that are open at this lag go on closing at the recent rate."""
        years, closed = to_years(self.until), ~self.history.is_open
        earlier = np.sort(years[closed & (years <= since)])
        recent = min((1 - _RECENT[0]) * since, earlier[-min(_RECENT[1], earlier.size)])
        closings = closed & (years > recent)
        waited = np.maximum(years - np.maximum(recent, to_years(self.start)), 0.0).sum()
        # The mean of an exponential in each group, from E[T; T > t] = (1 + t)·P(T > t)
        beyond = np.cumsum(_LATER[::-1])[::-1]
        means = -np.diff(beyond * (1 - np.log(beyond)), append=0.0) / _LATER
        further = means * waited / max(closings.sum(), 1)
        paid = self.history.paid[closings].mean() if closings.any() else 1.0
        return Mix(_logged(since + further), share * paid * _LATER)

    @cached_property
    def final(self) -> Mix:
        """The lags of the paid claims, once all have settled."""
        (shares, later), paid = self._shares, self.history.paid
        order = np.argsort(self.until[paid])
        lags, shares = self.until[paid][order], shares[paid][order]
        groups = np.searchsorted(_EDGES, (np.cumsum(shares) - shares / 2) / shares.sum())
        totals = sums_by(groups, shares)
        means = sums_by(groups, shares * lags)[totals > 0] / totals[totals > 0]
        every = np.append(totals[totals > 0], later.shares)
        return Mix(np.append(means, later.lags)[every > 0], every[every > 0] / every.sum())

    @cached_property
    def invisible(self) -> Mix:
        """With closed claims alone, a guess at those slower than the oldest claim could show.

        Closings go on thinning out as they do over the last three fifths of the visible lags. The
        shares are beside those of `final`, which sum to 1.
        """
        if self.listed:
            return Mix(np.empty(0), np.empty(0))
        shares = self._shares[0] * self.history.paid
        window = float(to_years(float(np.quantile(self.end, 0.99))))
        fifth = np.minimum(5 * to_years(self.until) // window, 4).astype(int)
        # Few claims are old enough to show the last fifth, so each is pooled with the one before.
        each = sums_by(fifth, shares / shares.sum(), 5)
        earlier, later = each[2] + each[3], each[3] + each[4]
        fall, steps = min(later / (earlier or 1e-9), _SLOWEST_FALL), np.arange(1, 6)
        last = later * fall / (1 + fall)
        return Mix(_logged(window * (1 + (steps - 0.5) / 5)), last * fall**steps)

    def stands_for(self, in_mix: Values) -> Array:
        """Slow risks are scarce among closed claims, so each paid claim counts for so many.

        `in_mix` is each paid claim's weight in the mix that is priced.
        """
        paid, shares, arose = self.history.paid, self._shares[0], self.history.arose
        order = np.argsort(self.until)
        closed = np.append(0.0, np.cumsum((shares * paid)[order]))
        of_the_risk = self.shift - self.pace * (arose - arose.mean())
        since = arose[paid][np.broadcast_to(in_mix, paid.sum()) > 0.5].min()
        ages = np.quantile((self.end + of_the_risk)[arose >= since], np.linspace(0.025, 0.975, 20))
        shifts = np.linspace(of_the_risk.min(), of_the_risk.max(), 30)
        chance = closed[np.searchsorted(self.until[order], ages - shifts[:, None])].mean(axis=1)
        least = 0.1 * chance.max() + 1e-9
        weights = in_mix / np.interp(of_the_risk[paid], shifts, np.maximum(chance, least))
        return np.asarray(weights / weights.mean())

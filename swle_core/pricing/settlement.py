"""What late settlement does to the figure, and a back-test of that allowance on the file itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.thresholds import Z95
from swle_core.data.claims import LAG, Claims, read_claims
from swle_core.data.groups import quantile_groups
from swle_core.data.lags import Lags, to_years
from swle_core.data.settlement import FEWEST_CLOSED
from swle_core.distributions.settled import Settled
from swle_core.numerics.arrays import Array, sums_by
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_of, recorded_average, round_amount
from swle_core.reading.dates import period, show_date

METHODS = ("closed as they stand", "by lag, closed alone", "by lag, with open claims")
_BANDS = 10
_SLIGHT_PACE = 0.02  # a year
_CUTS = (0.35, 0.5, 0.65)  # of the way from the first closing to the last


class Settlement:
    """The allowance for claims that have yet to settle. Figures are per paid claim, up to `cap`.

    before: the figure from the closed claims as they stand
    after: the figure for claims as they will finally settle
    unseen_share: the part of `after` that rests on longer lags than any seen, as extrapolation
    missing: with closed claims alone, a guess at the share that slower claims would add to it
    pace: the yearly change in the lags, such as −0.12 if they shorten by 12% a year
    """

    def __init__(self, pricer: Pricer, cap: float) -> None:
        if (final := pricer.severity.final) is None:
            raise DataError("Late settlement needs the claims' dates: give date and closed_date.")
        self._pricer, self._final, self._lags, self.cap = pricer, final, final.lags, cap
        self.after = pricer.own_cover.value(-np.inf, cap)
        self.lists_open_claims, self.as_of = final.lags.listed, show_date(final.lags.history.as_of)
        self.open_claims = pricer.claims.audit.rows_excluded_as("still_open")
        self.longest_lag = float(to_years(final.lags.longest))
        self.pace = float(np.expm1(final.lags.pace))
        self.pace_changed = bool(
            abs(final.lags.pace) > max(_SLIGHT_PACE, Z95 * final.lags.pace_error)
        )

    @cached_property
    def before(self) -> float:
        return figure_of(self._pricer.claims.settling(None), self.cap)

    def _at(self, lags: Array) -> Array:
        """The figure, if every claim had one of these lags."""
        basis = self._pricer.own_cover
        settled = basis.risks.losses
        assert isinstance(settled, Settled)
        moved = (settled.body.moved(shift) for shift in self._final.shifts(lags))
        return np.array([basis.value(-np.inf, self.cap, losses) for losses in moved])

    @cached_property
    def unseen_share(self) -> float:
        mix = self._lags.final
        if not (unseen := self._lags.never_seen(mix.lags)).any():
            return 0.0
        costs = mix.shares * self._at(mix.lags)
        return float(costs[unseen].sum() / costs.sum())

    @cached_property
    def missing(self) -> float:
        mix = self._lags.invisible
        if not mix.shares.sum() > 0:
            return 0.0
        return float(mix.shares @ (self._at(mix.lags) / self.after - 1) / (1 + mix.shares.sum()))

    def by_lag(self) -> pd.DataFrame:
        """The figure at each lag, in years, for the book's mix of risks.

        `observed`, with its 95% interval, is the `fitted` figure times what a band of closed claims
        cost against the fit. The `extrapolated` rows lie beyond the longest lag seen.
        """
        lags = np.asarray(self._pricer.claims.variables[LAG])
        bands = quantile_groups(lags, _BANDS)
        sizes, costs = np.bincount(bands), self._pricer.balance(self.cap)
        actual, expected = (sums_by(bands, line) for line in (costs.actual, costs.expected))
        ratio = actual / expected
        half = Z95 * np.sqrt(sums_by(bands, (costs.actual - ratio[bands] * costs.expected) ** 2))
        later = self._lags.final.lags[self._lags.never_seen(self._lags.final.lags)]
        points = np.concatenate([sums_by(bands, lags) / sizes, [self._lags.longest], later])
        fitted, seen = self._at(points), slice(sizes.size)
        closed = {
            "claims": sizes,
            "observed": fitted[seen] * ratio,
            "lower": fitted[seen] * np.maximum(actual - half, 0) / expected,
            "upper": fitted[seen] * (actual + half) / expected,
        }
        table = pd.DataFrame(closed).reindex(range(points.size))
        table = table.assign(fitted=fitted, extrapolated=self._lags.never_seen(points))
        return table.set_axis(pd.Index(to_years(points), name="lag"))

    def back_test(self, cuts: Sequence[str] | None = None) -> pd.DataFrame:
        """For each earlier date: what each of three methods would have said, and what followed.

        A row describes the claims that had arisen by its date, in the money of their day and up to
        the `cap`. `followed` is the average of those that have closed by now, so it is itself too
        low by whatever the `still open` ones add.
        """
        settings, history = self._pricer.claims.settings, self._lags.history
        first = float(np.nanmin(history.closed))
        dates = [first + share * (history.as_of - first) for share in _CUTS]
        if cuts is not None:
            dates = [period(str(cut), settings.day_first)[1] for cut in cuts]
        if not all(first < date <= history.as_of for date in dates):
            raise DataError(f"A cut must be a date from {show_date(first)} to {self.as_of}.")
        index = pd.Index([show_date(date - 1e-6) for date in dates], name="cut")
        return pd.DataFrame([_cut_back(*self._untrended, date, METHODS) for date in dates], index)

    @cached_property
    def shortfall(self) -> float:
        """How far the closed claims' figure fell short, with the file cut to half its length."""
        history = self._lags.history
        half = (float(np.nanmin(history.closed)) + history.as_of) / 2
        found = _cut_back(*self._untrended, half, METHODS[1:2])
        return float(np.nan_to_num(1 - found[METHODS[1]] / found["followed"]))

    @cached_property
    def _untrended(self) -> tuple[Claims, float]:
        """The claims in the money of their day, and the cap of the back-test."""
        claims, ceiling = self._pricer.claims, self._pricer.check.ceiling
        if claims.settings.trend is not None or claims.settings.mix == "latest":
            plain = claims.settings.revised(trend=None, mix="file", searched=0, rivals=())
            claims = read_claims(claims.audit.source, plain)
        return claims, min(self.cap, round_amount(ceiling, up=False)) if ceiling > 0 else self.cap


def _cut_back(claims: Claims, cap: float, date: float, methods: Sequence[str]) -> dict[str, float]:
    assert claims.lags is not None
    history = claims.lags.history
    # Older claims than the file's first closing are there only if they were slow.
    complete = history.arose >= np.nanmin(history.closed) - 0.25
    arisen = complete & (history.arose <= date)
    history, own = (
        history.take(np.flatnonzero(arisen)),
        claims.take(np.flatnonzero(arisen[history.paid])),
    )
    known = own.take(np.flatnonzero(history.closed[history.paid] <= date))
    figures = dict.fromkeys(methods, np.nan)
    for method in methods if len(known) >= FEWEST_CLOSED else ():
        lags = None if method == METHODS[0] else Lags.of(history.at(date, method == METHODS[2]))
        figures[method] = figure_of(known.settling(lags), cap)
    followed = recorded_average(own, cap) if len(own) else np.nan
    counts: dict[str, float] = {
        "closed then": len(known),
        "closed now": len(own),
        "still open": int(history.is_open.sum()),
    }
    return counts | figures | {"followed": followed, "cap": cap}

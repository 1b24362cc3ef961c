"""A reporting threshold that moves, which shows in each year's smallest claims."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.complete.threshold import round_below
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import amount, rounded
from swle_core.numerics.arrays import Array
from swle_core.reading.dates import show_date

_FEWEST = 30  # claims in a year, if its smallest are to show anything
_CHANCE = 1e-6  # that a year with no threshold of its own has no claim below its smallest
_SAME = 1.02  # the smallest claim may lie this far above a threshold that has not moved
_MOVED = 1.1  # the least ratio of two thresholds that counts as a change


@dataclass(frozen=True, kw_only=True)
class MovingThreshold(Finding):
    """Its effect is the highest threshold against the figure."""

    question = Question(
        "moving_threshold", "take every year to hold the same range of losses", of_fact=True
    )
    thresholds: dict[str, float]
    smallest: pd.Series  # by year

    def text(self, context: CheckContext) -> FindingText:
        first, last = sorted([self.smallest.idxmin(), self.smallest.idxmax()])
        way = "rises" if self.smallest[last] > self.smallest[first] else "falls"
        facts = (
            f"The smallest claim {way} from {rounded(self.smallest[first])} in {first} to "
            f"{rounded(self.smallest[last])} in {last}"
        )
        sentence = (
            f"{facts}, and some years' claims stop short, as at a reporting threshold. A threshold "
            "that moves changes the average claim, and would pass for a trend."
        )
        return FindingText(
            f"Has a reporting threshold moved? {facts}" if self.unsettled else facts, [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        *_, latest = amounts = list(self.thresholds.values())
        basis = f"the excess over the latest, {amount(latest)}" if latest else "losses of any size"
        keep = {**context.settings.keep, context.settings.loss: (max(amounts), None)}
        return [
            Remedy(
                "Use a threshold for each period",
                f"Each claim is fitted above the threshold of its time. The figure is for {basis}.",
                {"thresholds": self.thresholds, "deductible": None},
            ),
            Remedy(
                f"Use one threshold of {amount(max(amounts))} for all",
                "Smaller claims are left out, and the figure is for the excess over it.",
                {"deductible": max(amounts), "keep": keep},
            ),
        ]

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame]:
        lines = {"The smallest claim": context.claims.recorded}
        return "The smallest claim by period", context.by_period("Amount", "min", lines)


def findings(context: CheckContext, dates: Array) -> Iterator[Finding]:
    settings, claims = context.settings, context.claims
    own_cover = isinstance(settings.deductible, str) or settings.amounts == "payment"
    if settings.thresholds or own_cover or settings.counts or settings.bands or settings.loss_upper:
        return
    known = np.isfinite(dates)
    amounts, dates = claims.recorded[known], dates[known]
    years = pd.Series(amounts).groupby(np.floor(dates).astype(int))
    by_year = {year: one.to_numpy() for year, one in years if len(one) >= _FEWEST}
    if len(by_year) < 2 or amounts.min() <= 0:
        return
    lowest = min(by_year.values(), key=lambda one: np.quantile(one, 0.02))
    # A year stands out if it lacks the small claims that the lowest year would lead one to expect.
    raised = {
        year: one
        for year, one in by_year.items()
        if one.min() > _MOVED * lowest.min() and np.mean(lowest >= one.min()) ** one.size < _CHANCE
    }
    # Inflation, too, raises the smallest claims, but it leaves them thinning out.
    if not raised or not _stop_short(np.concatenate([one / one.min() for one in raised.values()])):
        return
    floor = settings.deductible or _stop_short(lowest)
    levels = {
        year: _level(one) if year in raised or floor else 0.0 for year, one in by_year.items()
    }
    thresholds = _steps(levels, amounts, dates)
    effect = max(thresholds.values()) / context.figure
    smallest = pd.Series({year: one.min() for year, one in by_year.items()})
    yield MovingThreshold(
        status=context.status_of(effect),
        effect=effect,
        thresholds=thresholds,
        smallest=smallest,
        evident=True,
    )


def _stop_short(amounts: Array) -> bool:
    """A smooth curve spreads its smallest tenth over several times the log range of the next."""
    smallest, low, next_up = np.log(np.quantile(amounts, [0, 0.1, 0.2]))
    return bool(low - smallest < 2 * (next_up - low))


def _level(amounts: Array) -> float:
    """Below the smallest claim by no more than the next few lie above it."""
    ordered = np.sort(amounts)
    return round_below(ordered[0], ordered[5] - ordered[0])


def _steps(levels: dict[int, float], amounts: Array, dates: Array) -> dict[str, float]:
    """The threshold from each date on. A year with few claims goes with the one before."""
    years = np.floor(dates)
    steps: dict[str, float] = {}
    before = math.nan
    for year in np.unique(years).astype(int):
        level = levels.get(year, before if steps else next(iter(levels.values())))
        level, start = min(level, amounts[years == year].min()), float(year)
        if before < level < _SAME * before:
            level = before
        # A change need not wait for New Year, and the claims on its lower side show when it came.
        if level > _MOVED * before and np.any(under := (years == year - 1) & (amounts < level)):
            later = (years == year - 1) & (dates > dates[under].max())
            start = dates[later].min() if later.sum() >= _FEWEST else start
        elif level * _MOVED < before and np.any(under := (years == year) & (amounts < before)):
            earlier = (years == year) & (dates < dates[under].min())
            start = dates[under].min() if earlier.sum() >= _FEWEST else start
        if level != before:
            steps[show_date(start + 1e-4)] = float(level)
        before = level
    return steps

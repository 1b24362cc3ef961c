"""Events, such as storms, whose claims come together and hold much of the cost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, count, listing, percent
from swle_core.data.clusters import is_missing
from swle_core.data.events import busy_runs
from swle_core.numerics.arrays import Array, Mask, sums_by
from swle_core.pricing.periods import claim_dates
from swle_core.pricing.recommended import recorded_payments
from swle_core.reading.columns import read_levels
from swle_core.reading.dates import show_date

_MUCH = 0.2  # of the recorded cost, in all the runs of busy days
_NAMED = 4  # events
_MOSTLY = 0.7  # of an event's claims share a level, and of that level's claims are the event's


@dataclass(frozen=True, kw_only=True)
class Events(Finding):
    """Its effect is the share of the cost in the events that are `named`."""

    question = Question("events", "take each event's claims as independent")
    named: dict[str, float]  # their shares of the cost
    column: str | None

    def text(self, context: CheckContext) -> FindingText:
        number = len(self.named)
        facts = (
            f"{count(number, 'event')} {agree(number, 'holds', 'hold')} {percent(self.effect)} of "
            "the cost"
        )
        sentence = (
            f"{facts}: "
            f"{listing(f'{name} ({percent(share)})' for name, share in self.named.items())}."
        )
        if context.settings.cluster:
            return FindingText(facts, [f"{sentence} Each event counts as one piece of evidence."])
        advice = (
            "An event's claims are alike, so they say less about the price and its trend than "
            "their number suggests."
        )
        return FindingText(
            f"{facts}, and their claims are taken as independent", [f"{sentence} {advice}"]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        reason = "Intervals, tests and a credible trend then allow for them."
        by = {f"'{self.column}'": self.column, "their dates": context.settings.date}
        return [
            Remedy(
                f"Group the claims into events by {way}",
                reason,
                {"cluster": name, "covariance": None},
            )
            for way, name in by.items()
            if name
        ]

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame]:
        claims = context.claims
        paid, busy = recorded_payments(claims, np.inf), busy_runs(claim_dates(claims)) >= 0
        lines = {"On busy days": paid * busy, "On other days": paid * ~busy}
        return "The cost by period", context.by_period("Cost of all the claims", "sum", lines)


def findings(context: CheckContext, dates: Array) -> Iterator[Finding]:
    claims = context.claims
    runs = busy_runs(dates, claims.counts)
    paid = np.abs(recorded_payments(claims, np.inf)) * claims.counts
    shares = pd.Series(paid / paid.sum()).groupby(runs).sum().drop(-1, errors="ignore")
    if shares.sum() < _MUCH:
        return
    if column := _naming_column(context, [runs == run for run in shares.nlargest(_NAMED).index]):
        levels = read_levels(claims.column(column))
        named = pd.Series(
            sums_by(levels.codes, paid, len(levels.labels)) / paid.sum(), levels.labels
        )
        shares = named[~named.index.map(is_missing).to_numpy(bool)]
    else:
        shares.index = [show_date(np.min(dates[runs == run])) for run in shares.index]
    largest = shares.nlargest(_NAMED)
    status = "ok" if context.settings.cluster else context.status_of(largest.sum())
    yield Events(
        status=status,
        effect=float(largest.sum()),
        named=largest.to_dict(),
        column=column,
        evident=True,
    )


def _naming_column(context: CheckContext, events: list[Mask]) -> str | None:
    """The column with a level of its own for most of these events. Words come before codes."""
    account, found = context.account, []
    for name, facts in account.columns.items():
        if name in account.dates.columns or facts.distinct < 5 or facts.is_money:
            continue
        levels = read_levels(context.claims.column(name))
        overlaps = []
        for event in events:
            shared = np.bincount(levels.codes[event])
            level = int(shared.argmax())
            both = 0 if is_missing(levels.labels[level]) else shared[level]
            overlaps.append(both / max(event.sum(), levels.sizes[level]))
        if (overlap := float(np.median(overlaps))) >= _MOSTLY:
            found.append((not (facts.is_numeric or facts.looks_like_references), overlap, name))
    return max(found)[-1] if found else None

"""Sheets of claims that were left unread."""

from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.complete.choice import Choice
from swle_core.checks.context import CheckContext, Tally
from swle_core.checks.finding import Finding, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, quoted
from swle_core.reading.columns import fold
from swle_core.reading.sheets import Unread, unread_sheets
from swle_core.reading.source import Source


@dataclass(frozen=True, kw_only=True, eq=False)
class SheetsUnread(Choice):
    question = Question("sheets", "keep this sheet alone", of_fact=True)
    read: str
    others: list[Unread]

    def words(self) -> tuple[str, str, str]:
        others, several = quoted(one.name for one in self.others), len(self.others)
        evidence = (
            f"Only '{self.read}' was read. {others} also {agree(several, 'seems', 'seem')} to hold "
            "claims"
        )
        if any(one.repeats for one in self.others):
            evidence += ", and many are the same ones, as at another valuation"
        question = self.answers[0].label
        return f"{question}?", f"Only the sheet '{self.read}' is read", f"{evidence}."


def findings(context: CheckContext) -> Iterator[Finding]:
    table = context.claims.audit.source
    if not (others := unread_sheets(table)):
        return
    source, loss = Source.of(table), context.settings.loss
    read, same = str(source.sheet), [one for one in others if one.same_columns]
    valuations = any(one.repeats for one in same)
    latest = max(same, key=lambda one: one.later, default=None)
    answers = [_reading(one, loss) for one in others if one not in same]
    if latest is not None:
        names = [name for name in source.sheets if name in (read, *(one.name for one in same))]
        stacked = _stacking(
            names, [context.tally, *(_tally(one, loss) for one in same)], valuations
        )
        newest = (
            [_reading(latest, loss, "the latest sheet, ")]
            if valuations and latest.later > 0
            else []
        )
        answers = [*newest, stacked, *answers]
    effect = sum(one.rows for one in others) / len(table)
    yield SheetsUnread(
        status="open" if valuations else context.status_of(effect),
        effect=effect,
        answers=answers,
        read=read,
        others=others,
        likely_as_it_is=latest is None or (valuations and latest.later <= 0),
        evident=latest is not None,
    )


def _tally(sheet: Unread, loss: str) -> Tally:
    """By the same column, or else by its own likeliest one."""
    own = {fold(name): sums for name, sums in sheet.money.items()}
    return Tally(*own.get(fold(loss), next(iter(own.values()), (0, 0.0))))


def _answer(label: str, reason: str, sheet: str | list[str], tally: Tally) -> Remedy:
    average = tally.average if tally.claims else None
    return Remedy(label, reason, {}, claims=tally.claims, average=average, reading={"sheet": sheet})


def _reading(sheet: Unread, loss: str, which: str = "") -> Remedy:
    label = f"Read {which}'{sheet.name}'" + ("" if which else " instead")
    return _answer(label, "The other sheets are left out.", sheet.name, _tally(sheet, loss))


def _stacking(names: list[str], tallies: list[Tally], valuations: bool) -> Remedy:
    reason = "Each row's sheet becomes a column."
    if valuations:
        reason += " You are then asked how to count a claim that is on several."
    total = Tally(sum(one.claims for one in tallies), sum(one.total for one in tallies))
    return _answer(f"Stack the {len(names)} sheets", reason, names, total)

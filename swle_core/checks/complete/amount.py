"""Is the amount the whole of each claim's cost, and each part of it only once?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from swle_core.checks.complete.choice import Choice, settling
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question, in_turn
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, figure, quoted
from swle_core.data.claims import mapped_columns
from swle_core.options.settings import Settings
from swle_core.reading import names
from swle_core.reading.column_facts import SAMPLE, ColumnFacts
from swle_core.reading.columns import get_column
from swle_core.reading.names import suggests

LOSS_COLUMN = Question("loss_column", "keep this loss column", of_fact=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class CountedTwice(Choice):
    question = Question("counted_twice", "add these columns all the same", of_fact=True)
    whole: str
    parts: list[str]

    def words(self) -> tuple[str, str, str]:
        parts = quoted(self.parts)
        return (
            f"Does '{self.whole}' already include {parts}?",
            f"'{self.whole}' seems to include {parts}, and they are added",
            f"In nearly every row, '{self.whole}' holds {parts}. Adding them counts that money "
            "twice.",
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class DoubtfulLoss(Choice):
    question = LOSS_COLUMN
    own: str
    others: list[str]
    reason: str

    def words(self) -> tuple[str, str, str]:
        stands = f"'{self.own}' is the loss, and not {quoted(self.others, last='or')}"
        return f"Is the loss '{self.others[0]}', and not '{self.own}'?", stands, self.reason


@dataclass(frozen=True, kw_only=True, eq=False)
class PartsApart(Choice):
    question: ClassVar[Question] = Question(
        "parts", "price this part of the cost alone", of_fact=True
    )
    parts: list[str]

    def words(self) -> tuple[str, str, str]:
        parts = quoted(self.parts)
        return f"Should {parts} be added?", f"The amounts leave out {parts}", self.evidence()

    def evidence(self) -> str:
        seem = agree(len(self.parts), "seems", "seem")
        return (
            f"{quoted(self.parts)} {seem} to hold more of the same claims' cost, and no column "
            "holds the sum."
        )


class ReserveApart(PartsApart):
    question = Question("reserve", "leave the reserve out")

    def evidence(self) -> str:
        return (
            f"{quoted(self.parts)} {agree(len(self.parts), 'looks', 'look')} like what is still to "
            "be paid."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class ExpensesApart(Finding):
    """A remark, which qualifies nothing."""

    columns: list[str]
    added: float  # to the recorded average

    def text(self, context: CheckContext) -> FindingText:
        headline = f"The figure leaves out {quoted(self.columns)}"
        return FindingText(headline, [f"{headline}, which would add {figure(self.added)} a claim."])

    def offers(self, context: CheckContext) -> list[Remedy]:
        return [_adding(context, self.columns, "The figure then includes expenses.")]


def _taken(settings: Settings) -> set[str]:
    return mapped_columns(settings) - {settings.loss, *settings.add}


def _adding(context: CheckContext, columns: list[str], reason: str) -> Remedy:
    """A limit on one part of the cost is none on their sum."""
    settings = context.settings
    changes: dict[str, Any] = {"add": [*settings.add, *columns]}
    if any(map(context.account.money.is_reserve, columns)):
        changes |= {"censored": None, "open_levels": ()}
    if isinstance(settings.limit, str):
        facts = context.account.columns
        amounts = sum(facts[name].amounts for name in (settings.loss, *changes["add"]))
        limits = np.where(facts[settings.limit].amounts > 0, facts[settings.limit].amounts, np.inf)
        if np.mean(amounts > limits) > np.mean(facts[settings.loss].amounts > limits):
            changes["limit"] = None
            reason += f" '{settings.limit}' does not limit the sum, and is no longer mapped."
    return Remedy(f"Add {quoted(columns)}", reason, changes)


def _using(context: CheckContext, name: str) -> Remedy:
    """An estimate is no lower bound, so open claims are no longer taken as such."""
    changes: dict[str, Any] = {"loss": name, "add": ()}
    status = context.settings.censored
    if status and not suggests(status, names.CAPPED) and context.account.money.is_estimate([name]):
        changes["censored"] = None
    return Remedy(f"Use '{name}' as the loss", "The rest of the mapping stays.", changes)


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.settings.loss_upper is None:
        yield from in_turn(
            context, (_counted_twice, _another_column, _parts_apart, _another_version)
        )


def _shown(context: CheckContext, *columns: str) -> pd.DataFrame:
    """The first rows in which the last of these columns has an amount of its own."""
    first, last = (
        ColumnFacts(get_column(context.account.table, n).head(SAMPLE)).amounts
        for n in (columns[0], columns[-1])
    )
    places = np.argsort((last == 0) | (last == first), kind="stable")[:4]
    return context.rows_of_the_file(np.sort(places), *columns[:6])


def _counted_twice(context: CheckContext) -> Sequence[Finding]:
    settings, money = context.settings, context.account.money
    terms = [settings.loss, *settings.add]
    for whole in terms:
        if parts := [name for name in terms if money.contains(whole, name)]:
            first, *rest = (name for name in terms if name not in parts)
            label = f"Use '{whole}' without {quoted(parts)}"
            answer = Remedy(label, "Each amount then counts once.", {"loss": first, "add": rest})
            shown = _shown(context, whole, *parts)
            return CountedTwice.asked(
                context, [answer], whole=whole, parts=parts, shown=shown, evident=True
            )
    return []


def _another_column(context: CheckContext) -> Sequence[Finding]:
    """The loss is no money, or is a part of another column."""
    settings, money = context.settings, context.account.money
    own, terms, taken = settings.loss, [settings.loss, *settings.add], _taken(settings)
    if (better := money.whole_of(own, taken)) != own:
        if settings.subtract or better in terms or money.adds_only_expenses(better, terms):
            return []
        reason = (
            f"'{better}' is never below '{own}', and often equal to it, as an incurred amount is "
            "to what has been paid."
        )
        if parts := money.parts_of(better):
            reason = f"'{better}' is the sum of {quoted(parts, 4)}, so it includes '{own}'."
    elif money.loss and money.loss not in (*taken, *terms) and money.is_no_loss(own):
        better, reason = (
            money.loss,
            f"'{money.loss}' looks like the cost of a claim, and '{own}' does not.",
        )
    else:
        return []
    return DoubtfulLoss.asked(
        context,
        [_using(context, better)],
        own=own,
        others=[better],
        reason=reason,
        shown=_shown(context, own, better),
        evident=True,
    )


def _parts_apart(context: CheckContext) -> Sequence[Finding]:
    settings, money = context.settings, context.account.money
    terms, taken = [settings.loss, *settings.add], _taken(settings)
    has_a_total = (
        money.parts_of(settings.loss) or money.whole_of(settings.loss, taken) != settings.loss
    )
    if has_a_total or not (parts := money.other_parts(terms, taken)):
        return []
    reserves = [name for name in parts if money.is_reserve(name)]
    answer = _adding(context, parts, "The amount is then each claim's whole cost.")
    evident = all(name in reserves or names.names_a_loss(name) for name in parts)
    answers = [answer]
    if not evident:
        answers += [
            settling(context, _using(context, name), PartsApart.question, LOSS_COLUMN)
            for name in parts[:2]
        ]
    kind = ReserveApart if reserves == parts else PartsApart
    return kind.asked(
        context, answers, parts=parts, shown=_shown(context, *terms, *parts), evident=evident
    )


def _another_version(context: CheckContext) -> Sequence[Finding]:
    settings, money = context.settings, context.account.money
    own, taken = settings.loss, _taken(settings)
    if settings.add or settings.subtract:
        return []
    parts = money.other_parts([own], taken)
    if not (others := [name for name in money.versions(own, taken) if name not in parts][:3]):
        return []
    others.sort(key=lambda name: name != money.loss)
    return DoubtfulLoss.asked(
        context,
        [settling(context, _using(context, name), LOSS_COLUMN) for name in others],
        own=own,
        others=others,
        reason=f"{quoted(others, last='or')} could be the loss as well as '{own}'.",
        shown=_shown(context, own, *others),
        likely_as_it_is=money.loss not in others,
    )


def remarks(context: CheckContext) -> Iterator[Finding]:
    settings = context.settings
    columns = context.account.money.expenses([settings.loss, *settings.add], _taken(settings))
    if columns and (tally := context.tally_with(add=[*settings.add, *columns])):
        yield ExpensesApart(
            columns=columns, added=(tally.total - context.tally.total) / context.tally.claims
        )

"""Rows that are not one claim each: copies, snapshots, payments, repeats and policies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from swle_core.checks.complete.choice import Choice, settling
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, count
from swle_core.data.account.layout import Layout
from swle_core.families import FAMILIES
from swle_core.reading.columns import get_column, read_numbers

ANOTHER_READING = Question("rows", "keep this reading of the rows", of_fact=True)
_EVIDENCE = {
    "snapshots": "A claim's amounts follow on from each other, in the order of '{valued}'.",
    "payments": "A claim's amounts are unrelated to each other, as payments are.",
    "repeated": "Each of a claim's rows shows the same amount.",
    "claims": "Their dates differ, as they would for several claims on one policy.",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class CopiedRows(Choice):
    question = Question("copies", "count the equal rows as separate claims", of_fact=True)
    rows: int

    def words(self) -> tuple[str, str, str]:
        evidence = (
            f"{count(self.rows, 'row')} {agree(self.rows, 'equals', 'equal')} an earlier one in "
            "every cell."
        )
        return "Are some rows copies?", "Rows that are equal count separately", evidence


@dataclass(frozen=True, kw_only=True, eq=False)
class RepeatedClaims(Choice):
    question: ClassVar[Question] = Question("repeated", "count each row as a claim", of_fact=True)
    layout: Layout
    rows: int

    def words(self) -> tuple[str, str, str]:
        column = self.layout.column
        return (
            "Do some rows belong to the same claim?",
            f"Rows that share a '{column}' count as separate claims",
            f"The {self.rows:,} rows hold only {self.layout.claims:,} different values of "
            f"'{column}'. {_EVIDENCE[self.layout.kind].format(valued=self.layout.valued)}",
        )


class RowsMisread(RepeatedClaims):
    """The user has mapped the claim's number, and reads its rows against the evidence."""

    question = ANOTHER_READING

    def words(self) -> tuple[str, str, str]:
        kind = "repeats of one amount" if self.layout.kind == "repeated" else self.layout.kind
        stands = f"A claim's rows look like {kind}, but are not read so"
        return f"Are a claim's rows {kind}?", stands, super().words()[2]


@dataclass(frozen=True, kw_only=True, eq=False)
class NumbersCutShort(Choice):
    question = RepeatedClaims.question
    column: str
    cell: str

    def words(self) -> tuple[str, str, str]:
        return (
            "Is each row a claim of its own?",
            f"Each row counts as a claim, as '{self.column}' cannot tell them apart",
            f"A spreadsheet has cut '{self.column}' down to numbers such as '{self.cell}', so it "
            "cannot show that. If a claim can have several rows, export the file again with that "
            "column as text.",
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Policies(Choice):
    question = Question("policies", "count each row with an amount as one claim", of_fact=True)
    column: str

    def words(self) -> tuple[str, str, str]:
        return (
            "Is each row a policy, with its number of claims?",
            f"'{self.column}' is not taken as a number of claims",
            f"'{self.column}' holds small whole numbers, and is 0 exactly where the amount is.",
        )


def copies(context: CheckContext) -> Sequence[Finding]:
    settings = context.settings
    if settings.drop_copies or settings.repeated or (found := context.account.copies) is None:
        return []
    table, layout = context.account.table, context.account.layout
    same = get_column(table, settings.loss)
    places = np.flatnonzero(same.isin(same[found].head(3)))
    places = places[np.argsort(pd.factorize(same.iloc[places])[0], kind="stable")]
    answer = Remedy("Count equal rows once", "The copies are set aside.", {"drop_copies": True})
    # Two payments on one claim may well be equal, if nothing dates them.
    payments = settings.transactions or (layout is not None and layout.kind == "payments")
    return CopiedRows.asked(
        context,
        [answer],
        rows=int(found.sum()),
        shown=context.rows_of_the_file(places, *list(context.account.columns)[:5], settings.loss),
        evident=not payments,
        likely_as_it_is=payments and found.mean() < 0.1,
    )


def findings(context: CheckContext) -> Sequence[Finding]:
    settings, account = context.settings, context.account
    if settings.counts:
        return []
    if (layout := account.layout) is None:
        return [] if settings.claim_id else _cut_short(context)
    dated = settings.date if layout.kind != "snapshots" else None
    facts = {
        "layout": layout,
        "rows": len(account.table),
        "shown": context.rows_of_the_file(
            layout.example, layout.column, dated, layout.valued, settings.loss
        ),
        "evident": layout.clear,
    }
    likeliest, *others = _readings(layout)
    if settings.claim_id is None:
        answers = [likeliest, *(settling(context, other, ANOTHER_READING) for other in others)]
        return RepeatedClaims.asked(
            context, answers, likely_as_it_is=layout.kind == "claims", **facts
        )
    differs = any(getattr(settings, name) != value for name, value in likeliest.changes.items())
    # Payments and snapshots are also told apart by what the user knows, so only a sum is doubted.
    if settings.claim_id == layout.column and layout.clear and differs and not settings.valued:
        return RowsMisread.asked(context, [likeliest], **facts)
    return []


def _readings(layout: Layout) -> list[Remedy]:
    plain = {"claim_id": layout.column, "valued": None, "transactions": False, "repeated": False}
    rows = f"The rows of one '{layout.column}' are then"
    summed = Remedy(
        "Sum each claim's rows",
        f"{rows} payments, and reversals net out.",
        plain | {"transactions": True},
    )
    if layout.kind == "snapshots":
        reason = f"{rows} snapshots, in the order of '{layout.valued}'."
        latest = Remedy(
            "Use each claim's latest valuation", reason, plain | {"valued": layout.valued}
        )
        return [latest, summed]
    if layout.kind == "repeated":
        reason = f"{rows} lines that each show the whole claim's amount."
        return [
            Remedy("Count each claim's amount once", reason, plain | {"repeated": True}),
            summed,
        ]
    return [summed]


def _cut_short(context: CheckContext) -> list[Finding]:
    for name, one in context.account.columns.items():
        if one.cut_short and one.distinct < len(one.cells) and not one.is_money:
            shown = context.rows_of_the_file(context.claims.places, name, context.settings.loss)
            return [
                NumbersCutShort(
                    status="open", answers=[], column=name, cell=one.cut_short, shown=shown
                )
            ]
    return []


def policies(context: CheckContext) -> Sequence[Finding]:
    """It is asked whatever it moves, or the policies with no claim would pass for nil claims."""
    settings, money = context.settings, context.account.money
    if settings.counts or settings.claim_id or not (column := money.counted_by(settings.loss)):
        return []
    changes: dict[str, Any] = {"counts": column}
    reason = "Policies with no claim are left out."
    if not settings.chosen_family().averages:
        family = next(family for family in FAMILIES.values() if family.averages)
        changes["family"] = family.name
        reason += f" The family becomes the {family.label}, which is exact for averages."
    answers = [
        Remedy(f"The amount is the total of '{column}' claims", reason, changes | {"totals": True}),
        Remedy(
            f"The amount is the average of '{column}' claims", reason, changes | {"totals": False}
        ),
    ]
    if not money.grows_with(settings.loss, column):
        answers.reverse()
    counts = read_numbers(get_column(context.account.table, column)).values
    places = np.sort(
        np.concatenate(
            [np.flatnonzero(rows)[:2] for rows in (counts == 0, counts == 1, counts > 1)]
        )
    )
    shown = context.rows_of_the_file(places, column, settings.loss)
    found = Policies.asked(context, answers, column=column, shown=shown, evident=True)
    return [replace(one, status="open") for one in found]

"""Claim numbers that repeat, so that the rows may be snapshots or payments."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.checks.unmapped import Unmapped
from swle_core.common.words import figure
from swle_core.data import names
from swle_core.data.guess import date_column
from swle_core.data.names import suggests
from swle_core.data.same_claim import claim_codes
from swle_core.reading.columns import get_column

_FEWEST_CLAIMS = 0.01  # as a share of the rows. A column with fewer values is a category.


@dataclass(frozen=True, kw_only=True)
class RepeatedClaims(Finding):
    """`mean` is the recorded average under the first of the `readings`."""

    question = Question("repeated", "count each row as a claim")
    column: str
    rows: int
    claims: int
    mean: float
    readings: list[Remedy]

    def text(self, context: CheckContext) -> FindingText:
        now = context.claims.recorded.mean()
        change = f"a claim averages {figure(self.mean)} and not {figure(now)}"
        sentence = (
            f"The {self.rows:,} rows hold only {self.claims:,} different values of "
            f"'{self.column}'. With one amount for each, {change}."
        )
        if self.unsettled:
            return FindingText(
                f"Do some rows belong to the same claim? If so, {change}", [sentence]
            )
        return FindingText(
            f"Rows that share a '{self.column}' count as separate claims", [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return self.readings


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.settings.claim_id or not (found := _repeated_numbers(context.unmapped)):
        return
    column, rows, claims = found
    readings = list(_readings(context.unmapped, column))
    mean = context.mean_with(**readings[0].changes)
    if math.isfinite(effect := abs(mean / float(context.claims.recorded.mean()) - 1)):
        yield RepeatedClaims(
            status=context.status_of(effect),
            effect=effect,
            column=column,
            rows=rows,
            claims=claims,
            mean=mean,
            readings=readings,
        )


def _repeated_numbers(unmapped: Unmapped) -> tuple[str, int, int] | None:
    """A column of claim numbers, the rows of the book, and the fewer claims that they make."""
    audit = unmapped.claims.audit
    for name in (str(name) for name in unmapped.names if suggests(name, names.CLAIM_ID)):
        codes = claim_codes(get_column(audit.source, name)[audit.in_scope])
        claims = int(np.count_nonzero(np.bincount(codes)))
        if _FEWEST_CLAIMS * codes.size < claims < codes.size:
            return name, codes.size, claims
    return None


def _readings(unmapped: Unmapped, column: str) -> Iterator[Remedy]:
    if valued := date_column(unmapped.sample, names.VALUATION):
        yield Remedy(
            "Use each claim's latest valuation",
            f"The rows of one '{column}' are then snapshots, in the order of '{valued}'.",
            {"claim_id": column, "valued": valued},
        )
    yield Remedy(
        "Sum each claim's rows",
        f"The rows of one '{column}' are then payments, and reversals net out.",
        {"claim_id": column, "transactions": True},
    )

"""The check `complete`."""

from collections.abc import Iterator

from swle_core.checks.complete import amount, cover, day_numbers, layout, rows, sheets, threshold
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import CheckTopic, Finding, in_turn


def findings(context: CheckContext) -> Iterator[Finding]:
    yield rows.RowsUsed()
    steps = (
        *(sheets.findings, layout.copies, layout.findings, amount.findings, layout.policies),
        *(cover.findings, rows.findings, threshold.findings, day_numbers.findings, amount.remarks),
    )
    yield from in_turn(context, steps)


CHECK = CheckTopic(
    "complete",
    "Complete",
    "Are these the right amounts, one for each claim?",
    findings,
    counts_claims=True,
)

"""The check `complete`."""

from collections.abc import Iterator

from swle_core.checks.complete import amount, cover, day_numbers, layout, rows, sheets, threshold
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import CheckTopic, Finding


def findings(context: CheckContext) -> Iterator[Finding]:
    """Each answer changes the evidence for the next, so an open question holds the later back."""
    yield rows.RowsUsed()
    steps = (
        *(sheets.findings, layout.copies, layout.findings, amount.findings, layout.policies),
        *(cover.findings, rows.findings, threshold.findings, day_numbers.findings, amount.remarks),
    )
    for step in steps:
        found = [finding.answered(context.settings.accepted) for finding in step(context)]
        yield from found
        if any(finding.unsettled for finding in found):
            return


CHECK = CheckTopic(
    "complete",
    "Complete",
    "Are these the right amounts, one for each claim?",
    findings,
    counts_claims=True,
)

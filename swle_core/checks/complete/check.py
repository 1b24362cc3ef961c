"""The check `complete`."""

from collections.abc import Iterator

from swle_core.checks.complete import columns, repeated, rows, threshold
from swle_core.checks.context import CheckContext
from swle_core.checks.finding import CheckTopic, Finding


def findings(context: CheckContext) -> Iterator[Finding]:
    for part in (rows, repeated, columns, threshold):
        yield from part.findings(context)


CHECK = CheckTopic(
    "complete", "Complete", "Are these the right amounts, one for each claim?", findings
)

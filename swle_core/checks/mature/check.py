"""The check `mature`."""

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import CheckTopic, Finding, FindingText
from swle_core.checks.mature import cheap_periods, growth, lags, open_claims


class TakenAsFinal(Finding):
    """No claim is marked as open, so the file cannot show what is still to come."""

    def text(self, context: CheckContext) -> FindingText:
        return FindingText(
            "No closing dates are mapped, so the amounts are taken as final",
            ["Large claims settle last. If some have yet to settle, the figure is too low."],
        )


def findings(context: CheckContext) -> list[Finding]:
    grown = list(growth.findings(context))
    # What the valuations show comes before any guess from lags or from a status.
    if grown and context.claims.lags is None:
        return grown
    found = [*lags.findings(context), *grown]
    if context.claims.lags is not None:
        return found
    # Closing dates are the better answer to every other doubt about maturity.
    better = [remedy for finding in found for remedy in finding.remedies(context)]
    found += open_claims.findings(context, better)
    if not better:
        found += cheap_periods.findings(context)
    return found or [TakenAsFinal(status="unknown")]


CHECK = CheckTopic("mature", "Mature", "Have they reached their final size?", findings)

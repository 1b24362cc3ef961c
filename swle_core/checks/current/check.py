"""The check `current`."""

from collections.abc import Iterator
from functools import partial

from swle_core.checks.context import CheckContext
from swle_core.checks.current import events, mix, stray, threshold, trend
from swle_core.checks.finding import CheckTopic, Finding, in_turn
from swle_core.common.errors import DataError
from swle_core.pricing.periods import claim_dates


def findings(context: CheckContext) -> Iterator[Finding]:
    """Whatever else changes over time would pass for a trend, so it is settled first."""
    try:
        dates = claim_dates(context.claims)
    except DataError:
        yield trend.undated(context)
        return
    before = stray.findings, threshold.findings, events.findings, mix.unrated
    steps = (partial(step, dates=dates) for step in (*before, trend.findings, mix.findings))
    # If all are settled, the trend gives the check its headline.
    yield from sorted(in_turn(context, steps), key=lambda one: not isinstance(one, trend.Stated))


CHECK = CheckTopic("current", "Current", "Are they in today's money?", findings)

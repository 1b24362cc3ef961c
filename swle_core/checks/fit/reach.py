"""What lies beyond the range that the money check covers, and whether the figure falls short."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.context import CheckContext, Status
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.common.thresholds import Z95
from swle_core.common.words import amount, figure, percent, roughly, rounded
from swle_core.data.clusters import design_effect
from swle_core.diagnostics.fit_checks import MOSTLY_UNSEEN
from swle_core.pricing.recommended import BEYOND_CEILING, cost_above_ceiling, recorded_payments


@dataclass(frozen=True, kw_only=True)
class BeyondCeiling(Finding):
    """What the claims cost above the ceiling. Its effect is that, against the cost below."""

    question = Question("beyond_ceiling", "will price the largest losses separately")
    actual: float
    expected: float

    def text(self, context: CheckContext) -> FindingText:
        ceiling, bounded = amount(context.pricer.check.ceiling), self.expected < math.inf
        model = f"expects about {roughly(self.expected)}" if bounded else "sets no upper bound"
        size = max(self.actual, self.expected) if bounded else self.actual
        return FindingText(
            f"Losses above {ceiling} are too few to check, and could cost "
            f"{roughly(size / len(context.claims))} a claim{'' if bounded else ' or far more'}",
            [
                f"Much of the cost lies above {ceiling} a loss, where too few claims can check it. "
                f"They show {rounded(self.actual)} there, and the model {model}."
            ],
        )


class MostlyUnseen(Finding):
    def text(self, context: CheckContext) -> FindingText:
        unseen = context.pricer.severity.unseen_share
        share = "99% or more" if unseen > 0.99 else percent(unseen)
        sentence = (
            f"The model puts {share} of all losses outside the range that was recorded. Rely on "
            "the figures per payment, not on those per ground-up loss."
        )
        return FindingText("Most losses lie outside the range that was recorded", [sentence])


@dataclass(frozen=True, kw_only=True)
class BelowRecorded(Finding):
    """The figure is less than what the claims have cost already. Its effect is the gap."""

    question = Question("below_recorded", "price below the recorded average")
    explanation: str

    def text(self, context: CheckContext) -> FindingText:
        recorded, own = figure(context.price()["recorded"]), figure(context.figure)
        headline = f"The claims already average {recorded}, against a figure of {own}"
        return FindingText(headline, [f"{headline}. {self.explanation}"])


def findings(context: CheckContext) -> Iterator[Finding]:
    pricer = context.pricer
    actual, expected = cost_above_ceiling(pricer)
    below = pricer.check.layers["actual"].sum()
    if max(actual, expected) > BEYOND_CEILING / (1 - BEYOND_CEILING) * below:
        effect = float(max(actual, expected if expected < math.inf else 0.0) / below)
        yield BeyondCeiling(status="open", effect=effect, actual=actual, expected=expected)
    if pricer.severity.unseen_share > MOSTLY_UNSEEN:
        yield MostlyUnseen()
    if 0 < context.figure < context.price()["recorded"]:
        yield _below_recorded(context)


def _below_recorded(context: CheckContext) -> BelowRecorded:
    price, claims, tolerance = context.price(), context.claims, context.settings.tolerance
    gap, paid = price["recorded"] / context.figure - 1, recorded_payments(claims, price["cap"])
    error = np.sqrt(paid.var() * design_effect(claims.clusters, paid) / paid.size)
    restated = np.mean(paid * claims.factor)
    status: Status = "ok"
    if gap <= tolerance:
        explanation = "A gap of that size is within the tolerance."
    elif np.mean(claims.factor) < 1 and restated <= (1 + tolerance) * context.figure:
        explanation = "The falling trend explains the gap."
    elif claims.settings.thresholds or claims.settings.mix == "latest":
        explanation = "The figure is for the latest threshold or mix of risks, and they are not."
    elif price["recorded"] - Z95 * error <= context.figure:
        explanation = "A few large claims swing an average that far, so the gap is within chance."
    else:
        status = "open"
        explanation = "Chance does not explain the gap, so the model may be too light at the top."
    return BelowRecorded(status=status, effect=gap, explanation=explanation)

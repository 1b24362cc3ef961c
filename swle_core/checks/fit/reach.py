"""What lies beyond the range that the money check covers, and whether the figure falls short."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext, Status
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.thresholds import Z95
from swle_core.common.words import amount, count, figure, percent, roughly, rounded, up_to
from swle_core.data.clusters import design_effect
from swle_core.diagnostics.fit_checks import MOSTLY_UNSEEN
from swle_core.pricing.recommended import (
    BEYOND_CEILING,
    cost_above_ceiling,
    recorded_payments,
    round_amount,
)


@dataclass(frozen=True, kw_only=True)
class BeyondCeiling(Finding):
    """What the claims cost above the ceiling. Its effect is that, against the cost below."""

    question = Question("beyond_ceiling", "price the largest losses apart")
    actual: float
    expected: float
    along: list[str]  # other questions that its answers accept

    def size(self, context: CheckContext) -> float:
        """The load, or what the model would add to it if that is more."""
        price = context.price()
        doubt = max(price["load"], price["usual_load"], _model_adds(price))
        return doubt or self.actual / len(context.claims)

    def text(self, context: CheckContext) -> FindingText:
        ceiling, bounded = amount(context.pricer.check.ceiling), self.expected < math.inf
        model = f"expects about {roughly(self.expected)}" if bounded else "sets no upper bound"
        sentence = (
            f"Much of the cost lies above {ceiling} a loss, where too few claims can check it. "
            f"They show {rounded(self.actual)} there, and the model {model}."
        )
        price = context.price()
        if (cap := price["cap"]) == math.inf:
            return FindingText(
                f"Much of the price is for losses above {ceiling}, which are too few to check",
                [sentence],
            )
        large = count(int(np.sum(context.claims.loss > cap)), "claim")
        headline = f"The load of {figure(price['load'])} for large losses"
        own = context.settings.large_loss_load is not None
        headline += " is your own selection" if own else f" rests on only {large}"
        if _model_adds(price) > price["load"]:
            headline += f", and the model has {figure(price['above_cap'])}"
        return FindingText(headline, [sentence, the_load(context)])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        changes: dict[str, Any] = {
            "accepted": [*context.settings.accepted, "beyond_ceiling", *self.along]
        }
        if (cap := context.price()["cap"]) == math.inf:
            cap = changes["cap"] = round_amount(context.pricer.check.ceiling, up=False)
        price = context.price(cap)
        remedies = [
            Remedy(
                f"Price the largest losses apart, at {figure(price['load'])} a claim",
                "That load is part of the full price, and stays beside it as a reservation.",
                changes,
            )
        ]
        if 0 < (own := float(f"{price['above_cap']:.3g}")) < math.inf:
            reason = "That is extrapolation, but rests on more than the few largest claims."
            selected = changes | {"cap": cap, "large_loss_load": own}
            remedies.append(Remedy(f"Use the model's own load of {figure(own)}", reason, selected))
        return remedies


def _model_adds(price: pd.Series) -> float:
    """To the load. A tail with no mean gives no figure."""
    return float(price["above_cap"] - price["load"]) if price["above_cap"] < math.inf else 0.0


@dataclass(frozen=True, kw_only=True)
class TailsPart(Finding):
    """What the price holds for the losses `above` an amount, and what the other view has."""

    question = Question("tail", "accept that the claims and the model part in the tail")
    above: float
    priced: float
    other: float
    whose: str

    def text(self, context: CheckContext) -> FindingText:
        other = f"{figure(self.other)}" if self.other < math.inf else "no bound"
        headline = (
            f"For losses above {roughly(self.above)} the price holds {figure(self.priced)} a "
            "claim, "
            f"and {self.whose} {other}"
        )
        return FindingText(
            headline, [f"{headline}. Too few claims are so large to say which is right."]
        )


def the_load(context: CheckContext) -> str:
    """The load for large losses, beside what the claims and the model have for them."""
    price = context.price()
    if price["cap"] == math.inf:
        return f"No loss is capped, and you have added {figure(price['load'])} a claim."
    text = (
        f"By the claims' own record, losses above {amount(price['cap'])} add "
        f"{figure(price['usual_load'])} a claim."
    )
    if context.settings.large_loss_load is not None:
        text += f" You have selected {figure(price['load'])}."
    if price["above_cap"] == math.inf:
        return f"{text} The model sets no bound on them."
    lower, upper = price["above_cap_lower"], price["above_cap_upper"]
    span = f"from {figure(lower)} " + (
        "with no upper bound" if upper == math.inf else f"to {figure(upper)}"
    )
    return (
        f"{text} The model puts them at {figure(price['above_cap'])} (95% interval {span}), which "
        "is extrapolation."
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

    question = Question("below_recorded", "price below what the claims have cost")
    explanation: str

    def text(self, context: CheckContext) -> FindingText:
        recorded, own = figure(context.price()["recorded"]), figure(context.figure)
        losses = up_to(context.price()["cap"])
        headline = (
            f"The claims have already cost {recorded} each{losses}, against a figure of {own}"
        )
        return FindingText(headline, [f"{headline}. {self.explanation}"])


def findings(context: CheckContext, misses: bool, along: list[str]) -> Iterator[Finding]:
    pricer = context.pricer
    actual, expected = cost_above_ceiling(pricer)
    below = pricer.check.layers["actual"].sum()
    if max(actual, expected) > BEYOND_CEILING / (1 - BEYOND_CEILING) * below:
        effect = float(max(actual, expected if expected < math.inf else 0.0) / below)
        yield BeyondCeiling(
            status="open", effect=effect, actual=actual, expected=expected, along=along
        )
    elif not misses:
        yield from _tails_part(context, actual, expected)
    if pricer.severity.unseen_share > MOSTLY_UNSEEN:
        yield MostlyUnseen()
    if 0 < context.figure < context.price()["recorded"]:
        yield _below_recorded(context, misses)


def _tails_part(context: CheckContext, actual: float, expected: float) -> Iterator[Finding]:
    price, claims = context.price(), len(context.claims)
    if price["cap"] == math.inf:
        above, priced = context.pricer.check.ceiling, expected / claims + price["load"]
        others = {"the claims show": actual / claims}
    else:
        above, priced = price["cap"], price["load"]
        others = {"the claims show": price["usual_load"], "the model has": price["above_cap"]}
    whose = max(others, key=lambda name: abs(others[name] - priced))
    if context.status_of((gap := abs(others[whose] - priced)) / price["full"]) == "open":
        effect = gap / context.figure
        yield TailsPart(
            effect=effect,
            reserved=True,
            above=above,
            priced=priced,
            other=others[whose],
            whose=whose,
        )


def _below_recorded(context: CheckContext, misses: bool) -> BelowRecorded:
    price, claims, tolerance = context.price(), context.claims, context.settings.tolerance
    gap, paid = price["recorded"] / context.figure - 1, recorded_payments(claims, price["cap"])
    error = np.sqrt(paid.var() * design_effect(claims.clusters, paid) / paid.size)
    restated = np.mean(paid * claims.factor)
    status: Status = "ok"
    if gap <= tolerance:
        explanation = "A gap of that size is within the tolerance."
    elif misses:
        explanation = "The model misses what the claims cost."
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

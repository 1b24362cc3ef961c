"""The findings on the extreme claims."""

import math
from collections.abc import Iterator

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.finding import CheckTopic, Finding, FindingText
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, count, figure, percent, roughly
from swle_core.data.audit import describe_rows

_HEAVY = 0.2  # the share of the largest 1% from which errors of a hundredfold can hide among them


class NoneNamed(Finding):
    def text(self, context: CheckContext) -> FindingText:
        costs = context.extremes
        sentences = ["A robust fit expects claims as large as the largest here."]
        if costs.largest_share > _HEAVY:
            sentences.append(
                "In so heavy a tail, a keying error looks like a real claim. Check the largest by "
                "hand."
            )
        share = percent(costs.largest_share)
        return FindingText(
            f"No claim stands out, and the largest 1% carry {share} of the cost",
            [*sentences, _largest(costs)],
        )


class AllReviewed(Finding):
    def text(self, context: CheckContext) -> FindingText:
        costs = context.extremes
        headline = f"You have reviewed the {count(len(costs.rows), 'extreme claim')}"
        return FindingText(
            headline, [f"{headline}, and the figure carries their cost.", _largest(costs)]
        )


class Unreviewed(Finding):
    def next_step(self, context: CheckContext) -> str:
        return "Review the extreme claims. Until you do, any model takes them as real."

    def text(self, context: CheckContext) -> FindingText:
        costs = context.extremes
        number = len(costs.unreviewed)
        claims = count(number, "extreme claim")
        if self.status == "ok":
            move = f"only {percent(self.effect)}" if self.effect >= 0.001 else "less than 0.1%"
            headline = f"{claims} {agree(number, 'moves', 'move')} the figure by {move}"
            return FindingText(headline, [_which(costs), _largest(costs)])
        headline = f"If {claims} {agree(number, 'is an error', 'are errors')}, the figure "
        if math.isfinite(costs.if_errors):
            headline += f"is {figure(costs.if_errors)} and not {figure(costs.price)}"
        else:
            headline += f"of {figure(costs.price)} is {percent(self.effect)} out"
        if above := costs.above_cap[0]:
            headline += f", and the cost above its cap falls by {roughly(above)} a claim"
        return FindingText(headline, [_which(costs), *_second_price(costs), _largest(costs)])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        rows, settings = context.extremes.unreviewed, context.settings
        real = Remedy(
            agree(len(rows), "It is real", "They are all real"),
            "The figure then carries their cost, as it does now.",
            settings.ruling(rows, "real"),
        )
        errors = Remedy(
            f"Leave out the {count(len(rows), 'extreme claim')}",
            "That is right only if they are errors. It is better to correct them, since any real "
            "ones among them take their cost with them.",
            settings.ruling(rows, "left out"),
        )
        return [errors, real] if context.extremes.found.apart else [real, errors]


def findings(context: CheckContext) -> Iterator[Finding]:
    costs = context.extremes
    if not costs.unreviewed:
        yield AllReviewed() if costs.rows else NoneNamed()
        return
    own, every = costs.above_cap
    effect = _move(costs, context.settings.tolerance) + own / costs.price
    yield Unreviewed(status=context.status_of(max(effect, own / (every or 1.0))), effect=effect)


def _move(costs: Extremes, tolerance: float) -> float:
    """The share by which the claims move the figure.

    The gap between the two prices also holds the difference between two models. So it counts only
    if the claims' own cost matters, or if the priced model moves without them.
    """
    direct, gap = abs(costs.below_cap) / costs.price, abs(costs.if_errors / costs.price - 1)
    if direct > tolerance:
        return float(gap if tolerance < gap < np.inf else direct)
    if gap > tolerance:
        refitted = costs.without(costs.places[~costs.reviewed])
        if not abs(refitted / costs.price - 1) <= tolerance:
            return float(gap)
    return float(direct)


def _largest(costs: Extremes) -> str:
    return f"The largest 1% of the claims carry {percent(costs.largest_share)} of the cost."


def group_hint(costs: Extremes) -> str:
    """What the extreme claims look like together."""
    if costs.found.large.size == 0:
        return "They are far smaller than the rest, as fees and token payments are."
    if costs.found.apart:
        return "The large ones stand apart from the rest, as errors or another kind of loss would."
    return "The large ones continue the tail smoothly, as real large losses would."


def _which(costs: Extremes) -> str:
    rows, number = costs.unreviewed, len(costs.unreviewed)
    return (
        f"{count(number, 'claim')} {describe_rows(np.array(rows), False)} "
        f"{agree(number, 'is', 'are')} out of line with the others. {group_hint(costs)} Amounts "
        "alone cannot tell a real loss from an error, so only you can rule on them."
    )


def _second_price(costs: Extremes) -> list[str]:
    if costs.robust is None or not costs.by_robust_fit:
        return [
            "No plain family that suits the other claims has a robust fit that reproduces their "
            "cost. So the second figure is this model's without the extreme claims, which is too "
            "low if some are real."
        ]
    robust = costs.robust
    return [
        f"The ordinary claims cost {figure(costs.ordinary_price)} a claim, on the same basis as "
        f"the figure. That is from a robust fit of the {robust.model.family.label} family "
        f"({robust.fit.label}), which leaves room for the real large losses that it expects."
    ]


CHECK = CheckTopic(
    "extremes",
    "Extreme claims",
    "Does the figure rest on a few claims that may be wrong?",
    findings,
)

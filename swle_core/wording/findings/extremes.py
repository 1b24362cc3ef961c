"""The findings of the check `extremes`, in sentences."""

import math

import numpy as np

from swle_core.checks import extremes
from swle_core.checks.subject import Subject
from swle_core.common.words import agree, count, figure, percent, roughly
from swle_core.data.audit import describe_rows
from swle_core.pricing.extremes import ExtremeCosts
from swle_core.wording.findings.said import Said, say

_HEAVY = 0.2  # the share of the largest 1% from which errors of a hundredfold can hide among them


def _largest(costs: ExtremeCosts) -> str:
    return f"The largest 1% of the claims carry {percent(costs.largest_share)} of the cost."


@say.register
def _(found: extremes.NoneNamed, subject: Subject) -> Said:
    costs = subject.extremes
    sentences = ["A robust fit expects claims as large as the largest here."]
    if costs.largest_share > _HEAVY:
        sentences.append(
            "In so heavy a tail, a keying error looks like a real claim. Check the largest by hand."
        )
    share = percent(costs.largest_share)
    return Said(
        f"No claim stands out, and the largest 1% carry {share} of the cost",
        [*sentences, _largest(costs)],
    )


@say.register
def _(found: extremes.AllReviewed, subject: Subject) -> Said:
    costs = subject.extremes
    headline = f"You have reviewed the {count(len(costs.rows), 'extreme claim')}"
    return Said(headline, [f"{headline}, and the figure carries their cost.", _largest(costs)])


@say.register
def _(found: extremes.Unreviewed, subject: Subject) -> Said:
    costs = subject.extremes
    number = len(costs.unreviewed)
    claims = count(number, "extreme claim")
    if found.status == "ok":
        move = f"only {percent(found.effect)}" if found.effect >= 0.001 else "less than 0.1%"
        headline = f"{claims} {agree(number, 'moves', 'move')} the figure by {move}"
        return Said(headline, [_which(costs), _largest(costs)])
    errors = f"If {claims} {agree(number, 'is an error', 'are errors')}"
    if math.isfinite(costs.if_errors):
        headline = (
            f"{errors}, the figure is {figure(costs.if_errors)} and not {figure(costs.price)}"
        )
    else:
        headline = f"{errors}, the figure of {figure(costs.price)} is {percent(found.effect)} out"
    if above := costs.above_cap[0]:
        headline += f", and the cost above its cap falls by {roughly(above)} a claim"
    return Said(headline, [_which(costs), *_second_price(costs), _largest(costs)])


def group_hint(costs: ExtremeCosts) -> str:
    """What the extreme claims look like together."""
    if costs.found.large.size == 0:
        return "They are far smaller than the rest, as fees and token payments are."
    if costs.found.apart:
        return "The large ones stand apart from the rest, as errors or another kind of loss would."
    return "The large ones continue the tail smoothly, as real large losses would."


def _which(costs: ExtremeCosts) -> str:
    rows, number = costs.unreviewed, len(costs.unreviewed)
    return (
        f"{count(number, 'claim')} {describe_rows(np.array(rows), False)} "
        f"{agree(number, 'is', 'are')} out of line with the others. {group_hint(costs)} Amounts "
        "alone cannot tell a real loss from an error, so only you can rule on them."
    )


def _second_price(costs: ExtremeCosts) -> list[str]:
    if costs.ordinary is None or not costs.by_robust_fit:
        return [
            "No plain family that suits the other claims has a robust fit that reproduces their "
            "cost. So the second figure is this model's without the extreme claims, which is too "
            "low if some are real."
        ]
    robust = costs.ordinary.robust
    return [
        f"The ordinary claims cost {figure(costs.ordinary_price)} a claim, on the same basis as "
        f"the figure. That is from a robust fit of the {robust.model.family.label} family "
        f"({robust.fit.label}), which leaves room for the real large losses that it expects."
    ]

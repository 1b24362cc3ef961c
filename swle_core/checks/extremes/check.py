"""The findings on the extreme claims."""

import math
from collections.abc import Iterator

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.extremes.review_list import amounts_keyed
from swle_core.checks.extremes.suspects import Suspects, all_places
from swle_core.checks.finding import CheckTopic, Finding, FindingText
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, amount, count, figure, percent
from swle_core.data.audit import describe_rows

_HEAVY = 0.2  # the share of the largest 1% from which errors of a hundredfold can hide among them


class NoneNamed(Finding):
    def text(self, context: CheckContext) -> FindingText:
        costs = context.extremes
        if too_many := costs.found.too_many:
            sentence = (
                f"{count(too_many, 'claim')} are out of line with the plain families. Nothing in "
                "the file marks them as errors, and they are too many to be taken for any."
            )
            headline = (
                "Too many claims are out of line to be errors, so it is the curve that misfits"
            )
            return FindingText(headline, [sentence, _largest(costs)])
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
        number, which = len(costs.unreviewed), _which(costs)
        claims = count(number, "extreme claim")
        if self.status == "ok":
            move = f"only {percent(self.effect)}" if self.effect >= 0.001 else "less than 0.1%"
            headline = f"{claims} {agree(number, 'moves', 'move')} the figure by {move}"
            return FindingText(headline, [*which, _largest(costs)])
        opening = f"If {claims} {agree(number, 'is an error', 'are errors')},"
        headline = f"{opening} the figure "
        if not context.diagnosis.has_mle:
            headline += f"is {figure(costs.if_errors)}"
        elif math.isfinite(costs.if_errors):
            headline += f"is {figure(costs.if_errors)} and not {figure(costs.price)}"
        else:
            headline += f"of {figure(costs.price)} is {percent(self.effect)} out"
        sentences = [*which, *_second_price(costs), _largest(costs)]
        price, full = context.price(), costs.full_if_errors(~costs.reviewed)
        if price["load"] and math.isfinite(full + price["full"]):
            sentences.insert(-1, f"{headline}, with each loss capped at {amount(costs.cap)}.")
            headline = f"{opening} the price is {figure(full)} and not {figure(price['full'])}"
        return FindingText(headline, sentences)

    def remedies(self, context: CheckContext) -> list[Remedy]:
        """The corrections that the evidence points to come first."""
        costs, settings = context.extremes, context.settings
        rows = costs.unreviewed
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
        evident = [_correction(costs, group) for group in _open_suspects(costs)]
        either = [errors, real] if costs.found.apart or evident else [real, errors]
        return [
            *evident,
            *(one for one in either if all(one.changes != e.changes for e in evident)),
        ]


class FarCovariate(Unreviewed):
    """Claims whose covariate is far out. They move a relativity, whatever they do to the figure."""

    def text(self, context: CheckContext) -> FindingText:
        costs = context.extremes
        number = len(costs.unreviewed_among(costs.found.at("covariate")))
        guard = "The robust fits follow such a claim too, unless the guard on covariates is on."
        if context.settings.guard_covariates:
            guard = (
                "The guard keeps it from the robust fits, but prices come from the standard fit."
            )
        return FindingText(
            f"A far-out covariate in {count(number, 'claim')} moves a relativity",
            [*_which(costs), guard, _largest(costs)],
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        first, *others = super().remedies(context)
        guard = Remedy(
            "Turn on the guard on covariates",
            "The robust fits then show the relativity without those claims. The price stays the "
            "same.",
            {"guard_covariates": True},
        )
        return [first, *([] if context.settings.guard_covariates else [guard]), *others]


def findings(context: CheckContext) -> Iterator[Finding]:
    costs = context.extremes
    if not costs.unreviewed:
        yield AllReviewed() if costs.rows else NoneNamed()
        return
    unreviewed = costs.places[~costs.reviewed]
    effect = _move(costs, context.settings.tolerance) + costs.above_cap(unreviewed) / costs.price
    status = context.status_of(max(effect, costs.share_of_load(unreviewed)))
    far = costs.unreviewed_among(costs.found.at("covariate"))
    if far and (status == "ok" or len(far) == len(costs.unreviewed)):
        yield FarCovariate(status="open")
    else:
        yield Unreviewed(status=status, effect=effect)


def _open_suspects(costs: Extremes) -> list[Suspects]:
    return [group for group in costs.found.suspects if costs.unreviewed_among(group.places)]


def _correction(costs: Extremes, group: Suspects) -> Remedy:
    rows, settings = costs.unreviewed_among(group.places), costs.claims.settings
    claims = f"the {count(len(rows), 'claim')}" if len(rows) > 1 else f"row {rows[0]}"
    if group.factor is None:
        return Remedy(f"Leave out {claims}", group.evidence, settings.ruling(rows, "left out"))
    action = (
        f"Multiply by {group.factor:,.0f}"
        if group.factor > 1
        else f"Divide by {1 / group.factor:,.0f}"
    )
    amounts = amounts_keyed(costs.claims, rows) * group.factor
    return Remedy(
        f"{action}: {claims}", group.evidence, settings.ruling(rows, "corrected", amounts)
    )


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
    """What the claims look like together, apart from those that direct evidence marks."""
    found, settings = costs.found, costs.claims.settings
    if found.large.size == 0:
        tiny = "They are far smaller than the rest, as fees and token payments are."
        return tiny if found.small.size else " ".join(one.evidence for one in found.suspects)
    if found.apart:
        return "The large ones stand apart from the rest, as errors or another kind of loss would."
    if settings.corrections or settings.drop_rows:
        return (
            "The large ones do not stand apart, but you have found errors in this file, and "
            "smaller errors of the same kind would look like these."
        )
    return "The large ones continue the tail smoothly, as real large losses would."


def _which(costs: Extremes) -> list[str]:
    sentences = [group.evidence for group in _open_suspects(costs)]
    marked = np.isin(costs.places, all_places(costs.found.suspects))
    if rows := costs.unreviewed_among(costs.places[~marked]):
        sentences.append(
            f"{count(len(rows), 'more claim' if sentences else 'claim')} "
            f"{describe_rows(np.array(rows), False)} {agree(len(rows), 'is', 'are')} out of line "
            f"with the others. {group_hint(costs)} Amounts alone cannot tell a real loss from an "
            "error, so only you can rule on them."
        )
    return sentences


def _second_price(costs: Extremes) -> list[str]:
    if costs.found.all_evident:
        return ["The second figure is this model's, fitted without them."]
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

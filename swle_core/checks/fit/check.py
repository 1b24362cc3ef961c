"""The check `fit`, and what there is to say of a model that misses nowhere."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import CheckTopic, Finding, FindingText, Question
from swle_core.checks.fit import misses, reach
from swle_core.checks.fit.remedies import group_thin_levels
from swle_core.checks.remedy import Remedy
from swle_core.common.words import amount, count, listing, p_equals, percent, rounded
from swle_core.options.settings import Settings

FEW_CLAIMS = Question("few_claims", "price on these few claims")
_ROUGH = 0.15  # a check of the total that is no more precise than this could hide a real mispricing


class NoStandardFit(Finding):
    def text(self, context: CheckContext) -> FindingText:
        family = context.diagnosis.model.family.label
        return FindingText(
            f"Extreme claims leave the {family} model with no standard fit, so there is no price",
            [
                "With every claim at full weight, the likelihood has no maximum. The robust fits "
                "stand, and so does the standard fit of the other claims."
            ],
        )

    def next_step(self, context: CheckContext) -> str:
        return "If the extreme claims are real, find a model with a tail heavy enough for them."

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [misses.SEARCH]


class NoLayer(Finding):
    question = FEW_CLAIMS

    def text(self, context: CheckContext) -> FindingText:
        claims = count(len(context.claims), "claim")
        return FindingText(
            "The model could not be checked",
            [f"With {claims}, no layer has enough of them to be checked."],
        )

    def next_step(self, context: CheckContext) -> str:
        return "Add claims, from more years or from a similar book."


class Untested(Finding):
    """No robust fit could be compared with the standard one."""

    def text(self, context: CheckContext) -> FindingText:
        return FindingText("The model could not be checked", [context.verdict.text])

    def next_step(self, context: CheckContext) -> str:
        return "Add values of δ below 1, so that the model can be tested."

    def remedies(self, context: CheckContext) -> list[Remedy]:
        """The family's own grid, or milder weights if that is the one that failed."""
        settings = context.settings
        usual = settings.chosen_family().deltas
        deltas = (1.0, 0.9, 0.7) if settings.deltas == usual and not settings.weights else usual
        return [
            Remedy(
                f"Use δ = {listing(f'{delta:g}' for delta in deltas)}",
                "The test needs a robust fit to compare with the standard one.",
                {"deltas": deltas, "weights": ()},
            )
        ]


class Reproduced(Finding):
    def text(self, context: CheckContext) -> FindingText:
        money = context.pricer.check
        sentence = (
            f"Up to {amount(money.ceiling)} a loss, the claims cost "
            f"{rounded(money.total['actual'])} and the model expects "
            f"{rounded(money.total['expected'])}. Neither the total nor any layer or segment is "
            f"off by more than both {percent(money.tolerance)} and what chance explains."
        )
        return FindingText("The model reproduces what the claims cost", [sentence])


class Rough(Finding):
    """Its effect is the precision to which the total cost could be checked."""

    question = FEW_CLAIMS

    def text(self, context: CheckContext) -> FindingText:
        claims, precision = count(len(context.claims), "claim"), f"±{percent(self.effect)}"
        return FindingText(
            f"The {claims} check the figure only to {precision}, or {self.in_money(context)}",
            [
                f"The {claims} are few for so wide a spread: their total cost is checked only "
                f"to {precision}."
            ],
        )


class ShapeRejected(Finding):
    """The test rejects the curve, but the money does not."""

    def text(self, context: CheckContext) -> FindingText:
        headline = "The test rejects the exact shape of the curve"
        sentence = (
            f"{headline} ({p_equals(context.diagnosis.overall_p_value)}), as it does most curves "
            "once there are many claims. The misfit is too small to show in the money, so the "
            "model is usable."
        )
        return FindingText(headline, [sentence])


class Loosened(Finding):
    """Its effect is the tolerance."""

    question = Question("tolerance", "tolerate wider gaps")

    def text(self, context: CheckContext) -> FindingText:
        headline = f"Gaps and doubts of up to {percent(self.effect)} are let pass"
        return FindingText(
            headline, [f"{headline}. The usual tolerance is {percent(Settings.tolerance)}."]
        )


def findings(context: CheckContext) -> Iterator[Finding]:
    if not context.diagnosis.has_mle:
        yield NoStandardFit(status="fails")
        return
    if context.pricer.check.cuts.size == 0:
        yield NoLayer(status="fails")
        return
    searched = bool(context.settings.searched)
    missed = [replace(one, acceptable=searched) for one in misses.findings(context)]
    fails = any(finding.status == "fails" for finding in missed)
    passed = [] if fails else list(_passed(context))
    yield from (*passed, *missed)
    # A tail of a few claims also makes the check rough, so one answer takes both doubts.
    rough = [FEW_CLAIMS.name for one in passed if isinstance(one, Rough) and one.unsettled]
    yield from reach.findings(context, fails, rough)
    if context.settings.tolerance > Settings.tolerance:
        yield Loosened(effect=context.settings.tolerance, reserved=True)


def _passed(context: CheckContext) -> Iterator[Finding]:
    if np.isnan(context.diagnosis.overall_p_value):
        yield Untested(status="fails")
        return
    yield Reproduced()
    total = context.pricer.check.total
    if (precision := total["upper"] - total["ratio"]) > _ROUGH:
        yield Rough(status=context.status_of(precision), effect=precision)
    if context.verdict.misfit:
        yield ShapeRejected()


def _further_remedies(context: CheckContext, found: Sequence[Finding]) -> list[Remedy]:
    """Changes to the model belong to no one miss."""
    mended, lead = [], found[0]
    if isinstance(lead, misses.Misfit) and lead.status == "fails":
        if not context.settings.searched:
            mended = [*context.model_changes, misses.SEARCH]
        else:  # the search has tried those changes
            segments = (one for one in found if isinstance(one, misses.Miss) and one.unsettled)
            mended = [remedy for one in segments for remedy in one.apart(context)]
    return [*mended, *group_thin_levels(context.diagnosis.model)]


CHECK = CheckTopic(
    "fit", "Fit", "Does the model reproduce what they cost?", findings, _further_remedies
)

"""The findings of the check `fit`, in sentences."""

import math
from collections.abc import Iterable

import pandas as pd

from swle_core.checks import fit
from swle_core.checks.subject import Subject
from swle_core.common.words import (
    agree,
    amount,
    count,
    figure,
    p_equals,
    percent,
    roughly,
    rounded,
)
from swle_core.wording.findings.said import Said, a_claim, say
from swle_core.wording.verdict import term_reason, verdict

_SHOWN = 3  # misses that are spelt out


@say.register
def _(found: fit.NoLayer, subject: Subject) -> Said:
    claims = count(found.claims, "claim")
    return Said(
        "The model could not be checked",
        [f"With {claims}, no layer has enough of them to be checked."],
    )


@say.register
def _(found: fit.Untested, subject: Subject) -> Said:
    return Said("The model could not be checked", [verdict(subject.diagnosis).text])


@say.register
def _(found: fit.Reproduced, subject: Subject) -> Said:
    money = subject.pricer.check
    sentence = (
        f"Up to {amount(money.ceiling)} a loss, the claims cost {rounded(found.actual)} and the "
        f"model expects {rounded(found.expected)}. Neither the total nor any layer or segment is "
        f"off by more than both {percent(money.tolerance)} and what chance explains."
    )
    return Said("The model reproduces what the claims cost", [sentence])


@say.register
def _(found: fit.LayersMiss, subject: Subject) -> Said:
    places = (
        f"In the layer from {amount(row.bottom)} to {amount(row.top)}"
        for row in found.missed.itertuples()
    )
    return _misses(found.missed, places, "layer")


@say.register
def _(found: fit.SegmentsMiss, subject: Subject) -> Said:
    top = amount(subject.pricer.check.segment_top)
    places = (f"Where {name} is {level}, up to {top} a loss" for name, level in found.missed.index)
    return _misses(found.missed, places, "segment")


@say.register
def _(found: fit.TotalMisses, subject: Subject) -> Said:
    return _misses(
        found.missed, [f"In total, up to {amount(subject.pricer.check.ceiling)} a loss"], "total"
    )


@say.register
def _(found: fit.BelowRecorded, subject: Subject) -> Said:
    price = subject.price()
    recorded, own = figure(price["recorded"]), figure(price["estimate"])
    headline = f"The claims already average {recorded}, against a figure of {own}"
    return Said(headline, [f"{headline}. {below_recorded(found)}"])


def below_recorded(found: fit.BelowRecorded) -> str:
    return {
        "small": "A gap of that size is within the tolerance.",
        "trend": "The falling trend explains the gap.",
        "chance": "A few large claims swing an average that far, so the gap is within chance.",
        "unexplained": "Chance does not explain the gap, so the model may be too light at the top.",
    }[found.cause]


def _misses(missed: pd.DataFrame, places: Iterable[str], noun: str) -> Said:
    sentences = []
    for place, row in zip(places, missed.head(_SHOWN).itertuples(), strict=False):
        way = "short" if row.expected < row.actual else "too much"
        sentences.append(
            f"{place}, the claims cost {rounded(row.actual)} and the model expects "
            f"{rounded(row.expected)}, which is {rounded(abs(row.actual - row.expected))} {way}."
        )
    if (more := len(missed) - _SHOWN) > 0:
        sentences.append(f"{count(more, f'more {noun}')} {agree(more, 'misses', 'miss')} as well.")
    return Said("The model does not reproduce what the claims cost", sentences)


def term_effect(found: fit.TermMissing) -> str:
    reason, move = term_reason(found.term), found.move
    if move is None:
        return f"{reason} This model cannot take the term, so its effect is not known."
    return (
        f"{reason} Allowing for that moves a price by up to {percent(move.share)}: from "
        f"{amount(move.before)} to {amount(move.after)} a claim, where {move.factor} is "
        f"{move.level}."
    )


@say.register
def _(found: fit.TermMissing, subject: Subject) -> Said:
    if found.status == "fails":
        return Said("The model does not reproduce what the claims cost", [term_effect(found)])
    return Said("The model lacks a term", [term_effect(found)])


@say.register
def _(found: fit.Rough, subject: Subject) -> Said:
    claims, precision = count(found.claims, "claim"), f"±{percent(found.effect)}"
    return Said(
        f"The {claims} check the figure only to {precision}, or {a_claim(found, subject)}",
        [
            f"The {claims} are few for so wide a spread: their total cost is checked only "
            f"to {precision}."
        ],
    )


@say.register
def _(found: fit.BeyondCeiling, subject: Subject) -> Said:
    ceiling, bounded = amount(subject.pricer.check.ceiling), found.expected < math.inf
    model = f"expects about {roughly(found.expected)}" if bounded else "sets no upper bound"
    size = max(found.actual, found.expected) if bounded else found.actual
    return Said(
        f"Losses above {ceiling} are too few to check, and could cost "
        f"{roughly(size / len(subject.claims))} a claim{'' if bounded else ' or far more'}",
        [
            f"Much of the cost lies above {ceiling} a loss, where too few claims can check it. "
            f"They show {rounded(found.actual)} there, and the model {model}."
        ],
    )


@say.register
def _(found: fit.ShapeRejected, subject: Subject) -> Said:
    sentence = (
        f"The test rejects the exact shape of the curve "
        f"({p_equals(subject.diagnosis.overall_p_value)}), as it does most curves once there are "
        "many claims. The misfit is too small to show in the money, so the model is usable."
    )
    return Said("The test rejects the exact shape of the curve", [sentence])


@say.register
def _(found: fit.MostlyUnseen, subject: Subject) -> Said:
    share = "99% or more" if found.share > 0.99 else percent(found.share)
    sentence = (
        f"The model puts {share} of all losses outside the range that was recorded. Rely on the "
        "figures per payment, not on those per ground-up loss."
    )
    return Said("Most losses lie outside the range that was recorded", [sentence])

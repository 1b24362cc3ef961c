"""Each finding of the checks, as a headline and its evidence.

The headline of an open finding gives its size in money.
"""

import math
from collections.abc import Iterable
from functools import singledispatch
from typing import NamedTuple

import pandas as pd

from swle_core.checks import complete, current, extremes, fit, mature
from swle_core.checks.record import Finding
from swle_core.checks.subject import Subject
from swle_core.common.thresholds import ORDINARY_INFLATION
from swle_core.common.words import (
    agree,
    amount,
    count,
    listing,
    p_equals,
    percent,
    roughly,
    rounded,
    up_to,
)
from swle_core.data.audit import Exclusion
from swle_core.options.settings import Settings
from swle_core.reading.dates import show_date
from swle_core.wording.prices import trend_note
from swle_core.wording.verdict import term_reason, verdict

_SHOWN = 3  # misses that are spelt out


class Said(NamedTuple):
    headline: str
    sentences: list[str]


@singledispatch
def say(finding: Finding, subject: Subject) -> Said:
    raise TypeError(f"{type(finding).__name__} has no sentences. Register them with `say`.")


def _a_claim(finding: Finding, subject: Subject) -> str:
    """The finding's effect on the figure, in money."""
    size = abs(finding.effect * subject.price()["estimate"])
    return f"{roughly(size)} a claim" if math.isfinite(size) else "an amount that is not known"


# Complete


@say.register
def _(found: complete.RowsUsed, subject: Subject) -> Said:
    rows = f"{found.used:,} of {found.read:,}" if found.used < found.read else f"All {found.read:,}"
    headline = f"{rows} rows are used, with {rounded(found.amount)} recorded"
    sentences = [f"{headline}. {_mapping(subject.settings)}"]
    if found.chosen:
        money = rounded(sum(exclusion.amount for exclusion in found.chosen))
        sentences.append(f"You chose to leave out {money}: {_reasons(found.chosen)}.")
    return Said(headline, sentences)


def _mapping(settings: Settings) -> str:
    roles = {
        "the loss": settings.loss,
        "the deductible": settings.deductible,
        "the limit": settings.limit,
        "the open-claim flag": settings.censored,
        "the date": settings.date,
        "the number of claims": settings.counts,
    }
    mapped = listing(
        f"'{value}' as {role}" if isinstance(value, str) else f"{amount(value)} as {role}"
        for role, value in roles.items()
        if value is not None
    )
    if not settings.covariates:
        return f"The model takes {mapped}. There are no rating factors."
    return f"The model takes {mapped}. It rates by {listing(settings.covariates, 12)}."


def _reasons(exclusions: Iterable[Exclusion]) -> str:
    return listing((f"{found.reason} ({count(found.rows, 'row')})" for found in exclusions), 3)


@say.register
def _(found: complete.MoneyExcluded, subject: Subject) -> Said:
    headline = (
        f"{percent(found.effect)} of the recorded money, {rounded(found.amount)}, is left out"
    )
    reasons = _reasons(found.exclusions)
    return Said(headline, [f"{headline}: {reasons}. The model describes only the rest."])


@say.register
def _(found: complete.NoAmount, subject: Subject) -> Said:
    verb = agree(found.rows, "has", "have")
    rows = f"{found.rows:,} of the {found.read:,} rows {verb} no usable amount"
    worth = roughly(found.worth)
    return Said(
        f"{rows}, and may be worth {worth}",
        [f"{rows}. At the average of the others, that is about {worth}."],
    )


# Current


@say.register
def _(found: current.Undated, subject: Subject) -> Said:
    cause = "No date is mapped"
    if found.column is not None:
        cause = f"'{found.column}' cannot be read as dates"
    return Said(
        f"{cause}, so the amounts are taken to be in today's money",
        [f"{cause}, so inflation cannot be seen. If the claims are old, the figure is too low."],
    )


@say.register
def _(found: current.Trended, subject: Subject) -> Said:
    headline = f"The amounts are in the money of {show_date(subject.claims.priced_at)}"
    return Said(headline, [trend_note(subject.pricer.severity) or ""])


@say.register
def _(found: current.Untrended, subject: Subject) -> Said:
    first, last = int(found.first), int(found.last)
    span = f"are all of {first}" if first == last else f"run from {first} to {last}"
    inflation = f"{percent(ORDINARY_INFLATION)} a year"
    sentence = (
        f"The claims {span}, and no trend is applied. An inflation of {inflation} would raise "
        f"them by {percent(found.effect)}, up to the date of the latest."
    )
    if found.status == "ok":
        return Said("The claims are close enough in time to need no trend", [sentence])
    return Said(
        f"The claims {span} with no trend, and {inflation} would add about "
        f"{_a_claim(found, subject)}",
        [sentence],
    )


# Mature


@say.register
def _(found: mature.TakenAsFinal, subject: Subject) -> Said:
    return Said(
        "No claim is marked as open, so the amounts are taken as final",
        ["Large claims settle last. If some have yet to settle, the figure is too low."],
    )


@say.register
def _(found: mature.OpenClaims, subject: Subject) -> Said:
    claims = count(found.claims, "open claim")
    ways = listing(f"{amount(mean)} with them {how}" for how, mean in found.means.items())
    sentence = (
        f"There {agree(found.claims, 'is', 'are')} {claims}. The mean loss{up_to(found.limit)} is "
        f"{ways}. The prices take them as censored, which means at least as large as recorded."
    )
    if found.status == "ok" and not found.accepted:
        return Said(f"The figure hardly depends on the {claims}", [sentence])
    return Said(f"The {claims} could move the figure by {_a_claim(found, subject)}", [sentence])


# Fit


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
        f"model expects {rounded(found.expected)}. No layer or segment is off by more than both "
        f"{percent(money.tolerance)} and what chance explains."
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
        f"The {claims} check the figure only to {precision}, or {_a_claim(found, subject)}",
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


# Extremes


@say.register
def _(found: extremes.NoneNamed, subject: Subject) -> Said:
    headline = "No extreme claims distort the fit"
    if found.status == "unknown":
        headline = "The test cannot single out extreme claims, so all are taken as real"
    return Said(headline, [verdict(subject.diagnosis).text])


@say.register
def _(found: extremes.ClaimsNamed, subject: Subject) -> Said:
    headline = (
        f"If the {count(len(found.rows), 'extreme claim')} are errors, the figure is "
        f"{amount(found.ordinary)} and not {amount(subject.price()['estimate'])}"
    )
    return Said(headline, [f"{headline}.", verdict(subject.diagnosis).text])

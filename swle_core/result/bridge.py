"""From the average that a spreadsheet gives to the full price, one change at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from swle_core.checks.current.trend import trend_note
from swle_core.checks.decision import Review
from swle_core.checks.fit.reach import the_load
from swle_core.common.words import amount, count, listing, rounded
from swle_core.data.claims import Claims
from swle_core.data.status import reached_limit
from swle_core.numerics.arrays import Array
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_for_mix, recorded_average, recorded_payments
from swle_core.reading import names
from swle_core.reading.names import suggests

_NO_CHANGE = 1e-9


@dataclass(frozen=True)
class Step:
    """`key` names its control on the pages. `amount` is the cost of a claim after the step."""

    key: str
    label: str
    amount: float
    evidence: str


def steps(review: Review) -> list[Step]:
    """Those that change something. With no price, only the steps that need no model."""
    every = list(_recorded(review))
    if review.diagnosis.has_mle:
        every += _priced(review, every[-1].amount)
    kept = every[:1]
    for step in every[1:]:
        if not math.isclose(step.amount, kept[-1].amount, rel_tol=_NO_CHANGE):
            kept.append(step)
    return kept


def table(found: list[Step]) -> pd.DataFrame:
    amounts = pd.Series({step.label: step.amount for step in found}, name="amount")
    columns = {"change": amounts.diff(), "evidence": [step.evidence for step in found]}
    return amounts.to_frame().assign(**columns).rename_axis("step")


def _average(claims: Claims, amounts: Array) -> float:
    return float(np.average(amounts, weights=np.broadcast_to(claims.counts, len(claims))))


def _recorded(review: Review) -> Iterator[Step]:
    claims, settings, as_read = review.claims, review.settings, review.tally
    if settings.drop_rows or settings.corrections:  # a ruling may be what makes the file readable
        changes = settings.ruling([*settings.drop_rows, *settings.corrections], None)
        as_read = review.tally_with(**changes) or as_read
    evidence = (
        f"{count(as_read.claims, 'claim')} with {rounded(as_read.total)} in all, as the file has "
        "them."
    )
    yield Step("recorded", "Recorded average", as_read.average, evidence)
    ruled = {"corrected": len(settings.corrections), "left out": len(settings.drop_rows)}
    done = listing(f"{how} {count(number, 'claim')}" for how, number in ruled.items() if number)
    yield Step("rulings", "Your rulings", review.tally.average, f"You have {done}.")
    evidence = "Each amount becomes the payment: the loss up to its limit, less its deductible."
    if settings.bands or settings.loss_upper:
        evidence += " A loss in a band is taken at its middle."
    yield Step("cover", "Deductibles and limits", recorded_average(claims, np.inf), evidence)


def lifts_limits(review: Review) -> bool:
    """Are some claims known only to have reached a limit, which is not mapped?"""
    flag, claims = review.settings.censored, review.claims
    if flag is None or not (claims.seen.still_open & (claims.seen.least < claims.cap)).any():
        return False
    repeats_the_loss = reached_limit(claims.column(flag), claims.recorded) is not None
    return repeats_the_loss or suggests(flag, names.CAPPED)


def _priced(review: Review, paid_so_far: float) -> Iterator[Step]:
    claims, settings, price, pricer = review.claims, review.settings, review.price(), review.pricer
    cap, lifts = price["cap"], lifts_limits(review)
    paid = recorded_payments(claims, cap)
    # With development, and with the model's view of the claims that are only lower bounds
    final = pricer.balance(cap).actual / claims.counts
    lifted = np.where(claims.seen.still_open & lifts, final / claims.factor - paid, 0.0)
    evidence = (
        "The claims marked as capped are raised to what the model expects of them without a limit."
    )
    yield Step("cover", "Policy limits lifted", paid_so_far + _average(claims, lifted), evidence)
    paid = paid + lifted
    large = count(int(np.sum(claims.loss > cap)), "claim")
    evidence = f"The part of {large} above {amount(cap)} is set aside, and comes back as a load."
    yield Step("load", "Large losses taken out", _average(claims, paid), evidence)

    restated = _average(claims, paid * claims.factor)
    written, latest = _cover_factors(pricer, cap)
    yield Step("trend", "Trend", restated * written, trend_note(pricer.severity) or "")
    evidence = "Each claim's own reporting threshold gives way to the latest."
    yield Step("trend", "The latest threshold", restated * latest, evidence)

    whole_file = figure_for_mix(pricer, cap, 1.0) if settings.mix == "latest" else price["estimate"]
    settled = restated * latest
    if claims.lags is not None:
        settled *= np.nan_to_num(price["estimate"] / review.settlement.before, nan=1.0)
    elif claims.development is not None or (claims.seen.still_open.any() and not lifts):
        settled = _average(claims, final) * latest
    label = (
        "Development" if claims.development else "Late settlement" if claims.lags else "Open claims"
    )
    yield Step("mature", label, settled, " ".join(review.checks["mature"].evidence))
    evidence = "The figure is an average over the last year's risks, and not the whole file's."
    yield Step("mix", "The latest mix of risks", settled * price["estimate"] / whole_file, evidence)
    evidence = f"The fitted curve takes the place of the claims. {review.checks['fit'].headline}."
    yield Step("fit", "The model", price["estimate"], evidence)
    yield Step("load", "Load for large losses", price["full"], the_load(review))


def _cover_factors(pricer: Pricer, cap: float) -> tuple[float, float]:
    """Restating a claim restates its cover too. By the model, these undo that.

    The first leads to the cover as it is written, and the second on to the latest threshold.
    """
    claims, priced = pricer.claims, pricer.own_cover
    if claims.settings.trend is None and not claims.settings.thresholds:
        return 1.0, 1.0
    lower = (
        claims.seen.lower if claims.settings.index_cover else claims.of_the_day(claims.seen.lower)
    )
    restated = replace(priced, seen=(claims.seen.lower, claims.seen.upper), cap=claims.cap)
    written = replace(priced, seen=(lower, priced.seen[1]))
    before, *after = (basis.value(-np.inf, cap) for basis in (restated, written, priced))
    return after[0] / before, after[1] / before

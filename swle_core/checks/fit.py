"""Does the model reproduce what the claims cost?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.common.thresholds import BEYOND_CEILING, MOSTLY_UNSEEN, ROUGH, Z95
from swle_core.data.clusters import design_effect
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import cost_above_ceiling, recorded_payments
from swle_core.pricing.term_effects import PriceMove, largest_move


@dataclass(frozen=True, kw_only=True)
class NoLayer(Finding):
    question = "few_claims"
    claims: int


@dataclass(frozen=True, kw_only=True)
class Untested(Finding):
    """No robust fit could be compared with the standard one."""


@dataclass(frozen=True, kw_only=True)
class Reproduced(Finding):
    actual: float
    expected: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Miss(Finding):
    missed: pd.DataFrame  # rows of the money check, the most money first


class LayersMiss(Miss):
    pass


class SegmentsMiss(Miss):
    pass


class TotalMisses(Miss):
    """Although no one layer does."""


@dataclass(frozen=True, kw_only=True)
class BelowRecorded(Finding):
    """The figure is less than what the claims have cost already. Its effect is the gap."""

    question = "below_recorded"
    cause: Literal["small", "trend", "chance", "unexplained"]


@dataclass(frozen=True, kw_only=True)
class TermMissing(Finding):
    term: MissingTerm
    move: PriceMove | None


@dataclass(frozen=True, kw_only=True)
class Rough(Finding):
    """Its effect is the precision to which the total cost could be checked."""

    question = "few_claims"
    claims: int


@dataclass(frozen=True, kw_only=True)
class BeyondCeiling(Finding):
    """What the claims cost above the ceiling. Its effect is that, against the cost below."""

    question = "beyond_ceiling"
    actual: float
    expected: float


@dataclass(frozen=True, kw_only=True)
class ShapeRejected(Finding):
    """The test rejects the curve, but the money does not."""


@dataclass(frozen=True, kw_only=True)
class MostlyUnseen(Finding):
    share: float


def check(subject: Subject) -> Iterator[Finding]:
    pricer, judgement = subject.pricer, subject.diagnosis.judgement
    if pricer.check.cuts.size == 0:
        yield NoLayer(status="fails", claims=len(subject.claims))
        return
    findings = [*_misses(pricer.check), *weigh_terms(pricer, judgement.missing)]
    if not any(finding.status == "fails" for finding in findings):
        findings = [*_passed(subject), *findings]
    yield from findings
    yield from _reach(pricer)
    yield from _below_recorded(subject)


def _misses(money: MoneyCheck) -> Iterator[Finding]:
    for table, kind in ((money.layers, LayersMiss), (money.segments, SegmentsMiss)):
        if table["miss"].to_numpy().any():
            missed = table[table["miss"]]
            gaps = (missed["actual"] - missed["expected"]).abs()
            order = (-gaps.to_numpy()).argsort(kind="stable")
            # Layers add up to the whole cost. Segments of different factors overlap.
            gap = gaps.sum() if kind is LayersMiss else gaps.max()
            effect = float(gap / money.layers["expected"].sum())
            yield kind(status="fails", effect=effect, missed=missed.iloc[order])
    if money.total["miss"] and not money.layers["miss"].any():
        effect = abs(money.total["ratio"] - 1)
        yield TotalMisses(status="fails", effect=effect, missed=pd.DataFrame([money.total]))


def weigh_terms(pricer: Pricer, terms: Sequence[MissingTerm]) -> Iterator[TermMissing]:
    """A missing term fails the model only if adding it moves a price by more than the tolerance."""
    for term in terms:
        move = largest_move(pricer, term)
        if move is None:
            yield TermMissing(term=term, move=None)
        else:
            matters = move.share > pricer.check.tolerance
            yield TermMissing(
                status="fails" if matters else "ok", effect=move.share, term=term, move=move
            )


def _passed(subject: Subject) -> Iterator[Finding]:
    """What there is to say of a model that misses nowhere."""
    judgement, total = subject.diagnosis.judgement, subject.pricer.check.total
    if np.isnan(subject.diagnosis.overall_p_value):
        yield Untested(status="fails", proposals=(_other_grid(subject),))
        return
    yield Reproduced(actual=total["actual"], expected=total["expected"])
    if (precision := total["upper"] - total["ratio"]) > ROUGH:
        yield Rough(
            status=subject.status_of(precision), effect=precision, claims=len(subject.claims)
        )
    if judgement.misfit:
        yield ShapeRejected()


def _other_grid(subject: Subject) -> Proposal:
    """The family's own grid, or milder weights if that is the one that failed."""
    settings = subject.settings
    usual = settings.chosen_family().deltas
    deltas = (1.0, 0.9, 0.7) if settings.deltas == usual and not settings.weights else usual
    return Proposal("grid", {"deltas": deltas, "weights": ()})


def _reach(pricer: Pricer) -> Iterator[Finding]:
    """What lies beyond the range that was checked."""
    actual, expected = cost_above_ceiling(pricer)
    below = pricer.check.layers["actual"].sum()
    if max(actual, expected) > BEYOND_CEILING / (1 - BEYOND_CEILING) * below:
        effect = float(max(actual, expected if expected < float("inf") else 0.0) / below)
        yield BeyondCeiling(status="open", effect=effect, actual=actual, expected=expected)
    if (unseen := pricer.severity.unseen_share) > MOSTLY_UNSEEN:
        yield MostlyUnseen(share=unseen)


def _below_recorded(subject: Subject) -> Iterator[BelowRecorded]:
    price, claims, tolerance = subject.price(), subject.claims, subject.settings.tolerance
    if not 0 < price["estimate"] < price["recorded"]:
        return
    gap, paid = price["recorded"] / price["estimate"] - 1, recorded_payments(claims, price["cap"])
    error = np.sqrt(paid.var() * design_effect(claims.clusters, paid) / paid.size)
    if gap <= tolerance:
        yield BelowRecorded(effect=gap, cause="small")
    elif (
        np.mean(claims.factor) < 1
        and np.mean(paid * claims.factor) <= (1 + tolerance) * price["estimate"]
    ):
        yield BelowRecorded(effect=gap, cause="trend")
    elif price["recorded"] - Z95 * error <= price["estimate"]:
        yield BelowRecorded(effect=gap, cause="chance")
    else:
        yield BelowRecorded(status="open", effect=gap, cause="unexplained")

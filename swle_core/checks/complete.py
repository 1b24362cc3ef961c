"""Are these the right amounts, one for each claim?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.common.thresholds import MANY_NIL
from swle_core.data.audit import Exclusion
from swle_core.data.claims import Claims
from swle_core.options.settings import Settings


@dataclass(frozen=True, kw_only=True)
class RowsUsed(Finding):
    read: int
    used: int
    amount: float
    chosen: tuple[Exclusion, ...]  # what the user left out


@dataclass(frozen=True, kw_only=True)
class MoneyExcluded(Finding):
    """Its effect is the share of the book's money that the model does not describe."""

    question = "excluded"
    amount: float
    exclusions: tuple[Exclusion, ...]  # the most money first


@dataclass(frozen=True, kw_only=True)
class NoAmount(Finding):
    """`worth` is what these rows would cost at the average of the others."""

    question = "excluded"
    rows: int
    read: int
    worth: float


@dataclass(frozen=True, kw_only=True)
class RepeatedClaims(Finding):
    """`mean` is the recorded average under the likeliest reading, against `row_mean` now."""

    question = "repeated"
    column: str
    rows: int
    claims: int
    row_mean: float
    mean: float


@dataclass(frozen=True, kw_only=True)
class Cliff(Finding):
    question = "threshold"
    threshold: float


@dataclass(frozen=True, kw_only=True)
class MarkedAsCapped(Finding):
    question = "capped"
    column: str
    claims: int
    figure: float


@dataclass(frozen=True, kw_only=True)
class ReserveApart(Finding):
    question = "reserve"
    column: str
    row_mean: float
    mean: float


@dataclass(frozen=True, kw_only=True)
class NilClaims(Finding):
    """Its effect is their share of the closed claims."""

    question = "nil_claims"
    claims: int


@dataclass(frozen=True, kw_only=True)
class DoubtfulLoss(Finding):
    question = "loss_column"
    others: dict[str, float]  # their totals, as multiples of the loss's


def check(subject: Subject) -> Iterator[Finding]:
    audit = subject.claims.audit
    chosen = tuple(found for found in audit.exclusions if found.chosen)
    yield RowsUsed(
        read=audit.rows_read, used=audit.rows_used, amount=audit.amount_used, chosen=chosen
    )

    yield from _repeated(subject)
    yield from _other_columns(subject)
    yield from _excluded(subject)
    if threshold := subject.suspicions.cliff():
        effect = threshold / subject.price()["estimate"]
        proposal = Proposal("threshold", {"deductible": threshold})
        status = subject.status_of(effect)
        yield Cliff(status=status, effect=effect, threshold=threshold, proposals=(proposal,))
    if nil := audit.rows_excluded_as("nil"):
        share = nil / (nil + audit.rows_used)
        status = subject.status_of(share) if share > MANY_NIL else "ok"
        yield NilClaims(status=status, effect=share, claims=nil)


def _mean(claims: Claims | None) -> float:
    return float(claims.recorded.mean()) if claims else math.nan


def _repeated(subject: Subject) -> Iterator[Finding]:
    if subject.settings.claim_id or not (found := subject.suspicions.repeated_ids()):
        return
    column, rows, claims = found
    proposals = [Proposal("transactions", {"claim_id": column, "transactions": True})]
    if valued := subject.suspicions.valuation_column():
        proposals.insert(0, Proposal("valuations", {"claim_id": column, "valued": valued}))
    before, after = _mean(subject.claims), _mean(subject.claims_with(**proposals[0].changes))
    if math.isfinite(effect := abs(after / before - 1)):
        yield RepeatedClaims(
            status=subject.status_of(effect),
            effect=effect,
            column=column,
            rows=rows,
            claims=claims,
            row_mean=before,
            mean=after,
            proposals=tuple(proposals),
        )


def _other_columns(subject: Subject) -> Iterator[Finding]:
    """Columns that bear on the amount, and that the mapping ignores."""
    suspicions, settings = subject.suspicions, subject.settings
    if settings.censored is None and (capped := suspicions.capped()):
        figure = subject.figure_with(censored=capped[0])
        if math.isfinite(effect := subject.move_to(figure)):
            yield MarkedAsCapped(
                status=subject.status_of(effect),
                effect=effect,
                column=capped[0],
                claims=capped[1],
                figure=figure,
                proposals=(Proposal("capped", {"censored": capped[0]}),),
            )
    for column in suspicions.reserves():
        changes = {"add": [column], "censored": None, "open_levels": ()}
        before, after = _mean(subject.claims), _mean(subject.claims_with(**changes))
        if math.isfinite(effect := abs(after / before - 1)):
            yield ReserveApart(
                status=subject.status_of(effect),
                effect=effect,
                column=column,
                row_mean=before,
                mean=after,
                proposals=(Proposal("add_reserve", changes),),
            )
    others = suspicions.other_losses()
    if others := {n: r for n, r in others.items() if subject.status_of(abs(r - 1)) == "open"}:
        answered = {"accepted": [*settings.accepted, DoubtfulLoss.question]}
        yield DoubtfulLoss(
            status="open",
            effect=max(abs(ratio - 1) for ratio in others.values()),
            others=others,
            proposals=tuple(Proposal("other_loss", {"loss": name} | answered) for name in others),
        )


def _excluded(subject: Subject) -> Iterator[Finding]:
    audit = subject.claims.audit
    lost = [e for e in audit.exclusions if not (e.chosen or e.counted_otherwise)]
    lost.sort(key=lambda found: -found.amount)
    if amount := sum(found.amount for found in lost):
        used = float(abs(subject.claims.recorded * subject.claims.counts).sum())
        share, rest = amount / (amount + used), (amount - lost[0].amount) / (amount + used)
        mends_enough = subject.status_of(rest) == "ok"
        yield MoneyExcluded(
            status=subject.status_of(share),
            effect=share,
            amount=amount,
            exclusions=tuple(found for found in lost if found.amount),
            proposals=tuple(_ways_back(lost[0], subject.settings)) if mends_enough else (),
        )
    if rows := sum(found.rows_without_amount for found in lost):
        share = rows / (audit.rows_used + sum(found.rows for found in lost))
        yield NoAmount(
            status=subject.status_of(share),
            effect=share,
            rows=rows,
            read=audit.rows_read,
            worth=rows * audit.amount_used / audit.rows_used,
        )


def _ways_back(lost: Exclusion, settings: Settings) -> Iterator[Proposal]:
    """The changes that would bring these rows back."""
    column = {"column": lost.column}
    if lost.cause == "blank_covariate":
        yield Proposal("keep_blank", {"keep_blank": [*settings.keep_blank, lost.column]}, column)
    elif lost.cause == "no_log":
        yield Proposal("no_log", {"log": [n for n in settings.log if n != lost.column]}, column)
    elif lost.cause == "below_deductible":
        yield Proposal("payments", {"amounts": "payment"})
        yield Proposal("no_deductible", {"deductible": None, "deductible_of": None})
    elif lost.cause == "limit_too_low":
        yield Proposal("limit_on_top", {"limit_caps": "payment"})

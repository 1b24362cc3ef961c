"""Are these the right amounts, one for each claim?"""

from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.data.audit import Exclusion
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


def check(subject: Subject) -> Iterator[Finding]:
    audit = subject.claims.audit
    chosen = tuple(found for found in audit.exclusions if found.chosen)
    yield RowsUsed(
        read=audit.rows_read, used=audit.rows_used, amount=audit.amount_used, chosen=chosen
    )

    lost = sorted((e for e in audit.exclusions if not e.chosen), key=lambda found: -found.amount)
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

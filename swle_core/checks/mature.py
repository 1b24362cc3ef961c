"""Have the claims reached their final size?"""

from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.data.status import closed_levels
from swle_core.reading.columns import get_column


@dataclass(frozen=True, kw_only=True)
class TakenAsFinal(Finding):
    """No claim is marked as open, so the file cannot show what is still to come."""


@dataclass(frozen=True, kw_only=True)
class OpenClaims(Finding):
    """`means` is the mean loss up to `limit`, under each way of treating them."""

    question = "open_claims"
    claims: int
    limit: float
    means: dict[str, float]


def check(subject: Subject) -> Iterator[Finding]:
    if not (still_open := int(subject.claims.seen.still_open.sum())):
        yield TakenAsFinal(status="unknown")
        return
    means = subject.open_claims["mean"]
    effect = float((means / means.iloc[0] - 1).abs().max(skipna=False))
    yield OpenClaims(
        status=subject.status_of(effect),
        effect=effect,
        claims=still_open,
        limit=subject.open_claims["limit"].iloc[0],
        means=means.to_dict(),
        proposals=tuple(_other_treatments(subject)),
    )


def _other_treatments(subject: Subject) -> Iterator[Proposal]:
    settings, audit = subject.settings, subject.claims.audit
    assert settings.censored is not None
    yield Proposal("open_as_final", {"censored": None, "open_levels": ()})
    status = get_column(audit.source, settings.censored)
    closed = closed_levels(status, settings.open_levels, audit.used)
    yield Proposal("closed_only", {"keep": {**settings.keep, settings.censored: closed}})

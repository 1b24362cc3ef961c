"""Have the claims reached their final size?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.common.thresholds import ESTIMATE_ERROR, UNSEEN_ERROR
from swle_core.data.names import ESTIMATE, suggests
from swle_core.data.status import closed_levels, reached_limit
from swle_core.pricing.periods import cheap_periods
from swle_core.reading.columns import get_column
from swle_core.reading.dates import show_date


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


@dataclass(frozen=True, kw_only=True)
class OpenAsFinal(Finding):
    """A status column calls these claims open, and their amounts are taken as they stand."""

    question = "open_claims"
    column: str
    claims: int
    share: float  # of the recorded money


@dataclass(frozen=True, kw_only=True)
class LagAllowedFor(Finding):
    """Its facts are those of `Subject.settlement`."""

    question = "late_claims"


@dataclass(frozen=True, kw_only=True)
class LagIgnored(Finding):
    question = "late_claims"
    column: str
    figure: float


@dataclass(frozen=True, kw_only=True)
class CheapLately(Finding):
    """Its effect is how far the claims from `period` on fall short of the earlier ones' course."""

    question = "late_claims"
    period: str


def check(subject: Subject) -> Iterator[Finding]:
    if subject.claims.lags is not None:
        yield _lag_allowed_for(subject)
        return
    closing = _closing_dates(subject)
    ways = closing.proposals if closing else ()
    found = [closing, _open_claims(subject, ways), _open_as_final(subject, ways)]
    if closing is None:
        found.append(_cheap_lately(subject))
    if not any(found):
        yield TakenAsFinal(status="unknown")
    yield from filter(None, found)


def _lag_allowed_for(subject: Subject) -> Finding:
    found = subject.settlement
    doubt = UNSEEN_ERROR * found.unseen_share + max(found.missing, 0.0)
    return LagAllowedFor(
        status=subject.status_of(doubt), effect=found.unseen_share + max(found.missing, 0.0)
    )


def _closing_dates(subject: Subject) -> Finding | None:
    if subject.settings.date is None or not (column := subject.suspicions.closing_column()):
        return None
    changes = {"closed_date": column, "censored": None, "open_levels": ()}
    figure = subject.figure_with(**changes)
    if not math.isfinite(effect := subject.move_to(figure)):
        return None
    return LagIgnored(
        status=subject.status_of(effect),
        effect=effect,
        column=column,
        figure=figure,
        proposals=(Proposal("closed_date", changes),),
    )


def _open_as_final(subject: Subject, better: tuple[Proposal, ...]) -> Finding | None:
    settings, recorded = subject.settings, subject.claims.recorded
    if settings.censored or not (found := subject.suspicions.open_by_status()):
        return None
    column, is_open = found
    share = float(recorded[is_open].sum() / recorded.sum())
    estimated = bool(settings.add) or suggests(settings.loss, ESTIMATE)
    effect = ESTIMATE_ERROR * share if estimated else max(share, float(is_open.mean()))
    as_bounds = () if estimated else (Proposal("open_as_bounds", {"censored": column}),)
    return OpenAsFinal(
        status=subject.status_of(effect),
        effect=effect,
        column=column,
        claims=int(is_open.sum()),
        share=share,
        proposals=(*better, *as_bounds),
    )


def _cheap_lately(subject: Subject) -> Finding | None:
    if not (found := cheap_periods(subject.pricer)) or subject.status_of(found.gap / 2) == "ok":
        return None
    settings = subject.settings
    assert settings.date is not None
    kept = settings.keep.get(settings.date)
    span = (kept[0] if isinstance(kept, tuple) else None, show_date(found.start - 0.5 / 366))
    answered = [*settings.accepted, CheapLately.question]
    changes = {"keep": {**settings.keep, settings.date: span}, "accepted": answered}
    proposal = Proposal("earlier", changes, {"period": found.period})
    return CheapLately(status="open", effect=found.gap, period=found.period, proposals=(proposal,))


def _open_claims(subject: Subject, better: tuple[Proposal, ...]) -> Finding | None:
    claims = subject.claims
    if not (still_open := int(claims.seen.still_open.sum())):
        return None
    flag = str(subject.settings.censored)
    at_a_limit = reached_limit(claims.column(flag), claims.recorded) is not None
    if at_a_limit and not subject.settings.open_levels:
        return None
    means = subject.open_claims["mean"]
    effect = float((means / means.iloc[0] - 1).abs().max(skipna=False))
    return OpenClaims(
        status=subject.status_of(effect),
        effect=effect,
        claims=still_open,
        limit=subject.open_claims["limit"].iloc[0],
        means=means.to_dict(),
        proposals=(*better, *_other_treatments(subject)),
    )


def _other_treatments(subject: Subject) -> Iterator[Proposal]:
    settings, audit = subject.settings, subject.claims.audit
    assert settings.censored is not None
    answered = [*settings.accepted, OpenClaims.question]
    yield Proposal("open_as_final", {"censored": None, "open_levels": (), "accepted": answered})
    status = get_column(audit.source, settings.censored)
    closed = closed_levels(status, settings.open_levels, audit.used)
    yield Proposal("closed_only", {"keep": {**settings.keep, settings.censored: closed}})

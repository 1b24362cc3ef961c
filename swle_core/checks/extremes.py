"""Does the figure rest on a few claims that may be wrong?"""

from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.pricing.pricer import Pricer


@dataclass(frozen=True, kw_only=True)
class NoneNamed(Finding):
    pass


@dataclass(frozen=True, kw_only=True)
class ClaimsNamed(Finding):
    """`ordinary` is the robust fit's figure, on the same basis as the main one."""

    question = "extremes"
    rows: tuple[int, ...]
    ordinary: float


def check(subject: Subject) -> Iterator[Finding]:
    judgement = subject.diagnosis.judgement
    if judgement.kind != "outliers" or judgement.delta is None:
        yield NoneNamed(status="ok" if judgement.kind == "consistent" else "unknown")
        return
    price, robust = subject.price(), Pricer(subject.diagnosis.severity(judgement.delta))
    ordinary = robust.own_cover.value(-float("inf"), price["cap"])
    effect = abs(ordinary / price["estimate"] - 1)
    left_out = {"drop_rows": [*subject.settings.drop_rows, *judgement.rows]}
    yield ClaimsNamed(
        status=subject.status_of(effect),
        effect=effect,
        rows=judgement.rows,
        ordinary=ordinary,
        proposals=(Proposal("leave_out", left_out, {"claims": len(judgement.rows)}),),
    )

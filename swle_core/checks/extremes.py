"""Does the figure rest on a few claims that may be wrong?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject


@dataclass(frozen=True, kw_only=True)
class NoneNamed(Finding):
    pass


@dataclass(frozen=True, kw_only=True)
class AllReviewed(Finding):
    pass


@dataclass(frozen=True, kw_only=True)
class Unreviewed(Finding):
    """Its facts are those of `Subject.extremes`."""


def check(subject: Subject) -> Iterator[Finding]:
    found, settings = subject.extremes, subject.settings
    if not (rows := found.unreviewed):
        yield AllReviewed() if found.rows else NoneNamed()
        return
    own, every = found.above_cap
    effect = _move(subject) + own / found.price
    matters = max(effect, own / (every or 1.0))
    facts = {"claims": len(rows)}
    proposals = (
        Proposal("all_real", settings.ruling(rows, "real"), facts),
        Proposal("leave_out", settings.ruling(rows, "left out"), facts),
    )
    yield Unreviewed(
        status=subject.status_of(matters),
        effect=effect,
        proposals=proposals[::-1] if found.found.apart else proposals,
    )


def _move(subject: Subject) -> float:
    """The share by which the claims move the figure.

    The gap between the two prices also holds the difference between two models. So it counts only
    if the claims' own cost matters, or if the priced model moves without them.
    """
    found, tolerance = subject.extremes, subject.settings.tolerance
    direct, gap = abs(found.below_cap) / found.price, abs(found.if_errors / found.price - 1)
    if direct > tolerance:
        return float(gap if tolerance < gap < np.inf else direct)
    if gap > tolerance:
        refitted = found.without(found.places[~found.reviewed])
        if not abs(refitted / found.price - 1) <= tolerance:
            return float(gap)
    return float(direct)

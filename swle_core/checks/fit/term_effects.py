"""What adding a missing term would do to the prices."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from swle_core.common.errors import SwleError
from swle_core.data.groups import Groups, group_by
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.model.standard import refit
from swle_core.pricing.pricer import Pricer


@dataclass(frozen=True, order=True)
class PriceMove:
    """The expected cost of a claim in one segment, before and after."""

    share: float
    factor: str
    level: str
    before: float
    after: float


def largest_move(pricer: Pricer, term: MissingTerm) -> PriceMove | None:
    """The segment whose price the term moves most, or None if the model cannot take the term."""
    claims, design = pricer.claims, pricer.severity.model.design
    try:
        after = Pricer(
            refit(claims, pricer.severity.start, **term.changes)
        ).check.segment_costs.expected
    except SwleError:
        return None
    before, counts = pricer.check.segment_costs.expected, claims.counts * np.ones(len(claims))
    groupings = [group_by(claims, design, name) for name in term.columns]
    if term.kind == "interaction":
        groupings = [reduce(Groups.crossed, groupings)]
    return max(
        PriceMove(abs(new / old - 1), groups.labels.name, label, old / size, new / size)
        for groups in groupings
        for label, size, old, new in zip(
            groups.labels, groups.sums(counts), groups.sums(before), groups.sums(after), strict=True
        )
    )

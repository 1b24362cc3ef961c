"""Errors that the file itself gives away, each with its own hint and its own correction.

Their amounts or covariates need not look extreme to a fit, so no weight would discount them.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from swle_core.checks.extremes.slips import SLIPS
from swle_core.common.errors import SwleError
from swle_core.common.words import agree, count, exact, listing, quantity
from swle_core.data.audit import describe_rows
from swle_core.data.claims import Claims
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Indices
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.relativities import effect

_FAR_ABOVE = 2  # times its limit. Expenses can take an amount a little beyond it.
_FEWEST_AT_LIMITS = 5  # claims
_NINES = re.compile(r"9{4,}(\.99?)?")
_SPIKE, _NEIGHBOURS = 4, 10  # a code has this many times the claims of the amounts on each side
_SAME_TOTAL = 1e-3  # a total and the sum of its parts differ by their rounding
_TYPICAL = (0.05, 0.95)  # the quantiles of a covariate at which its relativity is compared


@dataclass(frozen=True)
class Suspects:
    """Claims that one piece of evidence marks.

    places: their positions among the claims
    hints: one for each, for the list to review
    evidence: a sentence on them all
    end: where they lie: among the "large" or the "small" losses, or far out in a "covariate"
    factor: what would correct their amounts, or None if they are best left out
    """

    places: Indices
    hints: list[str]
    evidence: str
    end: Literal["large", "small", "covariate"]
    factor: float | None = None


def find_suspects(diagnosis: Diagnosis) -> list[Suspects]:
    claims = diagnosis.model.claims
    found = [*_total_row(claims), *_codes(claims), *_above_limits(claims), *_far_out(diagnosis)]
    distinct: list[Suspects] = []
    for group in found:  # a claim keeps its first evidence
        new = ~np.isin(group.places, all_places(distinct))
        if new.any():
            hints = list(compress(group.hints, new))
            distinct.append(replace(group, places=group.places[new], hints=hints))
    return distinct


def all_places(groups: Iterable[Suspects]) -> Indices:
    return np.concatenate([np.empty(0, dtype=np.intp), *(group.places for group in groups)])


def _total_row(claims: Claims) -> Iterator[Suspects]:
    money = claims.recorded * claims.counts
    largest = int(np.argmax(money))
    # The rows that are not used may be in the total too.
    others = money.sum() - money[largest], claims.audit.amount_read - money[largest]
    if np.isclose(money[largest], others, rtol=_SAME_TOTAL, atol=0).any():
        evidence = f"Row {claims.rows[largest]} equals the sum of the others, so it is their total."
        yield Suspects(np.array([largest]), ["equals the sum of the others"], evidence, "large")


def _codes(claims: Claims) -> Iterator[Suspects]:
    """A spike on a run of nines, with no limit there."""
    amounts = claims.recorded.round(2)
    nines = np.flatnonzero(claims.exact & (np.floor(amounts) % 10_000 == 9_999))
    for code in np.unique(amounts[nines]):
        places = nines[amounts[nines] == code]
        if places.size < _SPIKE or not _NINES.fullmatch(exact(code).replace(",", "")):
            continue
        values, counts = np.unique(amounts, return_counts=True)
        place = int(np.searchsorted(values, code))
        around = np.delete(counts, place)[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
        if places.size >= _SPIKE * np.median(around):
            evidence = (
                f"{count(places.size, 'claim')} are exactly {exact(code)}, with no limit there. "
                "That looks like a code for an amount that is not known."
            )
            end: Literal["large", "small"] = "large" if code > np.median(amounts) else "small"
            yield Suspects(places, ["looks like a code"] * places.size, evidence, end)


def _above_limits(claims: Claims) -> Iterator[Suspects]:
    """Amounts far above their limit, in a file where other claims stop exactly at theirs."""
    if np.all(claims.cap == np.inf):
        return
    added = claims.deductible / claims.factor if claims.settings.amounts == "payment" else 0.0
    ratio = claims.recorded / (claims.cap / claims.factor - added)
    at_limit, places = np.isclose(ratio, 1, rtol=1e-6), np.flatnonzero(ratio > _FAR_ABOVE)
    # A file of whole losses also has round amounts at its limits, but many just above them.
    stopped, just_above = int(at_limit.sum()), int(np.sum(~at_limit & (ratio > 1))) - places.size
    if places.size == 0 or stopped < max(_FEWEST_AT_LIMITS, 2 * just_above):
        return
    evidence = (
        f"{count(places.size, 'claim')} {agree(places.size, 'is', 'are')} far above the limit. "
        f"Since {stopped:,} others stop exactly at theirs, this file does not record losses beyond "
        "it."
    )
    within = (1 / slip for slip in SLIPS if np.all(ratio[places] <= slip * (1 + 1e-6)))
    hints = ["far above its limit"] * places.size
    yield Suspects(places, hints, evidence, "large", next(within, None))


def _far_out(diagnosis: Diagnosis) -> Iterator[Suspects]:
    """Far-out covariates that move a relativity by more than both the tolerance and chance."""
    claims, cells = diagnosis.model.claims, diagnosis.model.far_cells
    if not cells:
        return
    try:
        without = Pricer(refit(claims.take(np.flatnonzero(~np.any([*cells.values()], axis=0)))))
    except SwleError:
        return
    for name, far in cells.items():
        values = np.asarray(claims.variables[name])
        points = {name: np.nanquantile(values[~far], _TYPICAL, method="nearest").tolist()}
        before = effect(Pricer(diagnosis.reference), points, 2)["estimate"]
        after = effect(without, points, 2)
        moves = (before / after["estimate"] - 1).abs()
        clear = (moves > claims.settings.tolerance) & ~before.between(
            after["lower"], after["upper"]
        )
        if not clear.any():
            continue
        k, places = moves[clear].idxmax(), np.flatnonzero(far)
        bulk = f"{quantity(np.nanmin(values[~far]))} to {quantity(np.nanmax(values[~far]))}"
        evidence = (
            f"'{name}' is {listing(map(quantity, np.unique(values[far])), 3, 'or')} in "
            f"{describe_rows(claims.rows[places])}, and {bulk} in the others. Its relativity at "
            f"{quantity(points[name][k])} is {before[k]:.2f}, and {after['estimate'][k]:.2f} "
            f"without {agree(places.size, 'that row', 'those rows')}."
        )
        hints = [f"{name} is {quantity(value)}, and others are {bulk}" for value in values[far]]
        yield Suspects(places, hints, evidence, "covariate")

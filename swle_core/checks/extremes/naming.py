"""The one list of extreme claims, whatever model is priced.

A flexible curve absorbs keying errors, so they are looked for under a plain one. Any of five signs
is enough:

1. Every family that fits the ordinary claims about as well expects far fewer claims at the top.
2. The largest claims form a heavier group.
3. A gap parts a few claims from the rest.
4. A family with slipped units fits better than any without.
5. The priced model fails its test, and passes without its two ends.

Errors that the file itself gives away (`suspects`) are on the list too, and are set aside first.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from swle_core.checks.extremes.apart import beyond_the_gaps, heavier_group
from swle_core.checks.extremes.ends import CLEAR_EXCESS, NAMED_EXCESS, End
from swle_core.checks.extremes.families import (
    AS_PLAUSIBLE,
    made_robust,
    plausible,
    ranked_in_window,
    stretched,
)
from swle_core.checks.extremes.relative import relative_claims, standard_settlements, yardstick
from swle_core.checks.extremes.slips import ranked_with_errors, too_small, units_slipped
from swle_core.checks.extremes.suspects import Suspects, all_places, find_suspects
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import count
from swle_core.data.claims import Claims
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.ranking import Contender
from swle_core.model.build import Model
from swle_core.model.parts import body_claims
from swle_core.numerics.arrays import Array, Indices, crunching
from swle_core.options.settings import Settings

_NONE = np.empty(0, dtype=np.intp)
# With more claims out of line than this share, and this number, it is the model that misfits.
_MOST_SHARE, _MOST_IN_A_SMALL_BOOK = 0.05, 3


@dataclass(frozen=True)
class ExtremeClaims:
    """`large` and `small` are positions among the claims.

    families: those that could describe the other claims, the best first
    apart: do the large claims stand apart as a group, and not continue the tail?
    outranked: the `families` that fit clearly worse than the best, unless the user chose them
    suspects: the further claims that direct evidence marks
    too_many: the number that were out of line, if those were too many to be taken for errors
    """

    large: Indices
    small: Indices
    families: tuple[str, ...]
    flat_amounts: tuple[float, ...] = ()
    apart: bool = False
    outranked: tuple[str, ...] = ()
    suspects: tuple[Suspects, ...] = ()
    too_many: int = 0

    @property
    def named(self) -> Indices:
        return np.concatenate([self.large, self.small, all_places(self.suspects)])

    @property
    def all_evident(self) -> bool:
        """Does the file itself mark every named claim, so that none is likely to be real?"""
        return bool(self.suspects) and self.large.size + self.small.size == 0

    def at(self, end: str) -> Indices:
        """All that are named among the "large" or the "small" losses, or for a "covariate"."""
        own = {"large": self.large, "small": self.small}.get(end, _NONE)
        return np.append(own, all_places(group for group in self.suspects if group.end == end))


def is_own_choice(settings: Settings) -> bool:
    """Is the priced model a plain family that the user chose? It is then the ordinary model too."""
    return settings.is_plain and not settings.searched


def find_extreme_claims(diagnosis: Diagnosis) -> ExtremeClaims:
    with crunching():
        suspects = tuple(find_suspects(diagnosis))
        found = ExtremeClaims(_NONE, _NONE, (diagnosis.settings.family,), suspects=suspects)
        if diagnosis.model.family.positive_losses:  # or there are no ratios, and no tail index
            found = _among_plain_families(diagnosis, suspects)
        if diagnosis.body is None or diagnosis.body.theta is None or found.suspects:
            return found
        small, large = _ends_that_fail(diagnosis.model.robust, diagnosis.body.theta)
    if _are_too_many(small.size + large.size, diagnosis):
        return replace(found, too_many=max(found.too_many, small.size + large.size))
    # The fifth sign names the large claims only if no other does, since errors bend a priced curve.
    large = found.large if found.large.size else large
    return replace(found, large=large, small=np.setdiff1d(np.union1d(found.small, small), large))


def _are_too_many(number: int, diagnosis: Diagnosis) -> bool:
    return number > max(_MOST_SHARE * len(diagnosis.model.claims), _MOST_IN_A_SMALL_BOOK)


def _without(rows: Indices, relative: Claims, places: Indices) -> tuple[Indices, Claims]:
    others = np.flatnonzero(~np.isin(rows, places))
    return (rows, relative) if others.size == rows.size else (rows[others], relative.take(others))


def _among_plain_families(diagnosis: Diagnosis, suspects: tuple[Suspects, ...]) -> ExtremeClaims:
    """By the first four signs."""
    settings, robust = diagnosis.settings, diagnosis.severities[diagnosis.middle_fit]
    own = (settings.family,) if is_own_choice(settings) else ()
    flat = standard_settlements(diagnosis.model.claims)
    rows, relative = relative_claims(robust if own else yardstick(robust, flat), flat)
    rows, relative = _without(rows, relative, all_places(suspects))
    if not (own and diagnosis.overall_p_value >= LEVEL) and (slipped := too_small(relative)):
        suspects = (*suspects, _too_small(rows[slipped[0]], slipped[1]))
        rows, relative = _without(rows, relative, suspects[-1].places)
    (below, beyond), group = beyond_the_gaps(relative), heavier_group(relative)
    apart = bool(beyond.size or group.size)
    if own and not (apart or suspects) and robust.fit.delta != 1 and flat == settings.flat_amounts:
        residuals = diagnosis.quantile_residuals(robust.fit.delta)
        if not End.top(robust.fitted, robust.model.claims.seen, residuals).clear:
            return ExtremeClaims(_NONE, rows[below], own, flat)

    large = _NONE
    ranked = in_window = ranked_in_window(relative)
    if apart or _unexplained(relative, ranked) or units_slipped(ranked):
        if ranked := ranked_with_errors(ranked):
            end = End.of(ranked[0].fitted(relative), relative.seen, large=True)
            large = end.named if end.thinnest <= 1 / NAMED_EXCESS else _NONE
        # The test of a heavier group flags too many claims, so its list serves only if the fit and
        # the gap flag none.
        large = np.union1d(large if large.size or beyond.size else group, beyond)
    too_many = 0
    if _are_too_many(large.size, diagnosis) and not units_slipped(in_window):
        large, too_many = beyond, large.size
    families = tuple(dict.fromkeys([*own, *(one.family.name for one in ranked)]))
    close = [
        one.family.name
        for one in ranked
        if one.criteria.close_to([ranked[0].criteria], bic=AS_PLAUSIBLE)
    ]
    outranked = tuple(name for name in families if name not in (*own, *close))
    return ExtremeClaims(
        rows[large],
        rows[np.setdiff1d(below, large)],
        families,
        flat,
        apart,
        outranked,
        suspects,
        too_many,
    )


def _too_small(places: Indices, slip: int) -> Suspects:
    evidence = (
        f"{count(places.size, 'claim')} form a group of their own, which matches the others once "
        f"it is multiplied by {slip:,}. That is how amounts keyed in another unit look."
    )
    hints = [f"in a group that is {slip:,} times too small"] * places.size
    return Suspects(places, hints, evidence, "small", slip)


def _ends_that_fail(model: Model, robust: Array) -> tuple[Indices, Indices]:
    """The small and the large claims that the priced model's robust fit cannot explain."""
    body, risks = body_claims(model.claims)[1], model.body(robust)
    ends = [End.of(risks, body.seen, large=large) for large in (False, True)]
    # If neither end is clear, the one with the greater excess is named.
    enough = max(1 / CLEAR_EXCESS, min(end.thinnest for end in ends))
    small, large = (model.rows[end.named] if end.thinnest <= enough else _NONE for end in ends)
    return small, large


def _unexplained(relative: Claims, ranked: list[Contender]) -> bool:
    """Does every plausible family expect far fewer claims at the top?

    A robust fit leaves the tail's shape uncertain, so an excess over it can be its own error. The
    MLE on all the claims may then explain them, if it still fits the ordinary claims about as well.
    """

    def fall_short(fits: Iterable[Contender]) -> bool:
        return all(End.of(fit.fitted(relative), relative.seen, large=True).clear for fit in fits)

    def none_explains(contenders: list[Contender]) -> bool:
        close = plausible(contenders, ranked)
        return fall_short(map(made_robust, close)) and fall_short(
            plausible([stretched(one) for one in close], ranked)
        )

    if not (ranked and none_explains(ranked)):
        return False
    return none_explains(ranked_in_window(relative, flexible=True))

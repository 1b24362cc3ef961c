"""Which claims are extreme, whatever model is priced.

A flexible curve absorbs keying errors, so they are looked for under a plain one. Any of three signs
is enough: a robust fit expects far fewer claims at the top, and so does every family that fits the
ordinary claims about as well; the largest claims form a heavier group; or a gap parts them.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from swle_core.common.thresholds import AS_PLAUSIBLE, NAMED_EXCESS
from swle_core.data.claims import Claims
from swle_core.diagnostics.apart import beyond_the_gaps, heavier_group
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.ordinary_family import (
    Contender,
    flexible_families,
    plausible,
    ranked_families,
)
from swle_core.diagnostics.outliers import End
from swle_core.diagnostics.relative import relative_claims, standard_settlements, yardstick
from swle_core.diagnostics.slips import ranked_with_errors, units_slipped
from swle_core.diagnostics.verdict import middle_fit
from swle_core.numerics.arrays import Indices, crunching
from swle_core.options.settings import Settings

_NONE = np.empty(0, dtype=np.intp)


@dataclass(frozen=True)
class ExtremeClaims:
    """`large` and `small` are positions among the claims.

    families: those that could describe the other claims, the best first
    apart: do the large claims stand apart as a group, and not continue the tail?
    outranked: the `families` that fit clearly worse than the best, unless the user chose them
    """

    large: Indices
    small: Indices
    families: tuple[str, ...]
    flat_amounts: tuple[float, ...] = ()
    apart: bool = False
    outranked: tuple[str, ...] = ()

    @property
    def named(self) -> Indices:
        return np.append(self.large, self.small)


def is_own_choice(settings: Settings) -> bool:
    """Is the priced model a plain family that the user chose? It is then the ordinary model too."""
    return settings.is_plain and not settings.searched


def find_extreme_claims(diagnosis: Diagnosis) -> ExtremeClaims:
    settings, outliers = diagnosis.settings, diagnosis.judgement.outliers
    own = (settings.family,) if is_own_choice(settings) else ()
    if not diagnosis.model.family.positive_losses:  # so there are no ratios, and no tail index
        large, small = (outliers.large, outliers.small) if outliers else (_NONE, _NONE)
        return ExtremeClaims(large, small, (settings.family,))

    robust = diagnosis.severities[middle_fit(diagnosis.grid)]
    flat = standard_settlements(diagnosis.model.claims)
    with crunching():
        rows, relative = relative_claims(robust if own else yardstick(robust, flat), flat)
        (below, beyond), group = beyond_the_gaps(relative), heavier_group(relative)
        apart = bool(beyond.size or group.size)
        small = outliers.small if own and outliers else rows[below]
        tested = own and robust.fit.delta != 1 and flat == settings.flat_amounts
        if tested and not apart:
            residuals = diagnosis.quantile_residuals(robust.fit.delta)
            if not End.top(robust.fitted, robust.model.claims.seen, residuals).clear:
                return ExtremeClaims(_NONE, small, own, flat)
        large, ranked = _named(relative, beyond, group)
    families = tuple(dict.fromkeys([*own, *(contender.family for contender in ranked)]))
    large = large[np.argsort(-relative.loss[large], kind="stable")]
    behind = [one.family for one in ranked if one.bic > ranked[0].bic + AS_PLAUSIBLE]
    outranked = tuple(family for family in behind if family not in own)
    small = np.setdiff1d(small, rows[large])
    return ExtremeClaims(rows[large], small, families, flat, apart, outranked)


def _named(relative: Claims, beyond: Indices, group: Indices) -> tuple[Indices, list[Contender]]:
    """The extreme claims, and the families ranked on the others."""
    ranked = ranked_families(relative)
    if not (beyond.size or group.size or _unexplained(relative, ranked) or units_slipped(ranked)):
        return _NONE, ranked
    named = _NONE
    if ranked := ranked_with_errors(ranked):
        end = End.of(ranked[0].fitted(relative), relative.seen, large=True)
        named = end.named if end.thinnest <= 1 / NAMED_EXCESS else _NONE
    # The heavier group overshoots as a list, so it serves only if the fit names none.
    return np.union1d(named if named.size or beyond.size else group, beyond), ranked


def _unexplained(relative: Claims, ranked: list[Contender]) -> bool:
    """Does every plausible family expect far fewer claims at the top?

    A robust fit leaves the tail's shape uncertain, so an excess over it can be its own error. The
    MLE on all the claims may then explain them, if it still fits the ordinary claims about as well.
    """

    def fall_short(fits: Iterable[Contender]) -> bool:
        return all(End.of(fit.fitted(relative), relative.seen, large=True).clear for fit in fits)

    def none_explains(contenders: list[Contender]) -> bool:
        close = plausible(contenders, ranked)
        return fall_short(one.robust() for one in close) and fall_short(
            plausible([one.stretched() for one in close], ranked)
        )

    return bool(ranked) and none_explains(ranked) and none_explains(flexible_families(relative))

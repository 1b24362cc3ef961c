"""What can be seen to be wrong before any fit."""

import math

import numpy as np

from swle_core.common.errors import DataError, NotEstimableError
from swle_core.common.thresholds import THIN
from swle_core.common.words import count, exact, listing, quoted
from swle_core.data.claims import Claims
from swle_core.data.design import Design
from swle_core.data.terms import OTHER, Numeric
from swle_core.reading.names import IDENTIFIER, known_only_afterwards, suggests

_FEWEST_CLAIMS = 8
_LARGEST = 1e100
# An amount is flat if it holds this share of the claims, and this many. Rounding to tens or
# hundreds makes piles of that size too, so one amount must hold far more, or all of them a fifth.
_FLAT, _FEWEST_FLAT = 0.025, 5
CLEAR_SPIKE, _FLAT_TOGETHER = 0.07, 0.2
# Claims pile up at a limit if there are this many, and this many times those on the next amounts.
_PILE = 3
_JUST_ABOVE = 1.5  # times a minimum payment, within which further claims must lie


def check_losses(claims: Claims) -> None:
    name, seen = claims.settings.loss, claims.seen
    check_size(claims, 2)
    if not (claims.exact | (seen.most < seen.upper)).any():
        raise DataError(
            f"All {len(claims):,} claims are censored, so none shows how large a loss is. "
            "Check the limit and the censoring flag."
        )
    if np.ptp(claims.recorded) == 0 or np.ptp(claims.loss) <= 1e-12 * np.abs(claims.loss).max():
        raise DataError(
            f"All losses in '{name}' are equal, so there is no distribution to fit. "
            "Check that it is the right column."
        )
    sizes = np.abs(claims.loss)
    if (extreme := (sizes > _LARGEST) | ((sizes > 0) & (sizes < 1 / _LARGEST))).any():
        raise DataError(
            f"'{name}' holds {claims.loss[extreme][0]:g} in row {claims.rows[extreme][0]}, "
            "which cannot be an amount of money. Correct or remove that row."
        )


def check_size(claims: Claims, parameters: int) -> None:
    if len(claims) < (needed := max(_FEWEST_CLAIMS, parameters + 3)):
        raise DataError(
            f"Too few claims: {len(claims)} of the {claims.audit.rows_read:,} rows can be used, "
            f"and a model with {parameters} parameters needs at least {needed}. "
            "Add claims or remove covariates."
        )


def check_levels(claims: Claims, design: Design) -> None:
    """A level with no claim below its limit pulls its coefficient to infinity."""
    seen, settings = claims.seen, claims.settings
    apart = "" if settings.pareto_tail is None else ", or is in the Pareto tail"
    if settings.flat_amounts:
        apart += ", or is on a flat amount"
    one_sided = {
        f"reached its limit or is still open{apart}": ~claims.exact & (seen.most >= seen.upper),
        "is only known to be small": ~claims.exact & (seen.least <= seen.lower),
    }
    for factor in design.factors:
        codes, size = factor.codes(claims.variables), len(factor.levels)
        every = factor.sizes(claims.variables)
        for cause, rows in one_sided.items():
            informative = every - np.bincount(codes[rows], minlength=size)
            if levels := tuple(factor.levels[i] for i in np.flatnonzero(informative == 0)):
                raise NotEstimableError(
                    f"In '{factor.column}', the level {quoted(levels)} is not estimable: every "
                    f"claim in it {cause}. Merge it with the base level, or group rare levels.",
                    factor.column,
                    levels,
                )


def check_spread_levels(claims: Claims, design: Design) -> None:
    """One loss has no spread, and pulls a dispersion of its own to 0."""
    for factor in design.factors:
        if factor.column in claims.settings.dispersion:
            sized = claims.exact | (claims.seen.most < claims.seen.upper)
            sizes = np.bincount(factor.codes(claims.variables)[sized], minlength=len(factor.levels))
            if levels := tuple(factor.levels[i] for i in np.flatnonzero(sizes < 2)):
                raise NotEstimableError(
                    f"In '{factor.column}', the level {quoted(levels)} has only one claim of known "
                    "size, so its dispersion is not estimable. Merge it with the base level, or "
                    "group rare levels.",
                    factor.column,
                    levels,
                )


def design_warnings(claims: Claims, design: Design) -> list[str]:
    warnings = []
    if dropped := [*design.mean.dropped, *design.dispersion.dropped]:
        warnings.append(
            f"Dropped as redundant: {quoted(dropped, 12)}. Each is constant, or is determined by "
            "the columns before it."
        )
    for effect in design.effects.values():
        name = effect.column
        if known_only_afterwards(name):
            warnings.append(
                f"'{name}' is named like something that is known only after the claim. It explains "
                "much, but no risk can be priced by it."
            )
        if isinstance(effect, Numeric):
            if suggests(name, IDENTIFIER):
                warnings.append(f"'{name}' is named like an identifier, but is used as a quantity.")
            continue
        sizes = effect.sizes(claims.variables)
        if len(effect.levels) == 1:
            warnings.append(f"Dropped as redundant: '{name}', which has only one level.")
        if single := [effect.levels[i] for i in np.flatnonzero(sizes == 1)]:
            warnings.append(
                f"'{name}' has {count(len(single), 'level')} with only 1 claim ({quoted(single)}). "
                "Its coefficient and its standard error are unreliable; group rare levels."
            )
        elif thin := [effect.levels[i] for i in np.flatnonzero(sizes < THIN)]:
            warnings.append(
                f"'{name}' has {count(len(thin), 'level')} with under {THIN} claims "
                f"({quoted(thin)}). So few say little about a price; group rare levels."
            )
        if OTHER in effect.levels:
            warnings.append(
                f"Levels of '{name}' with fewer than {claims.settings.min_level_count} claims are "
                f"grouped as '{OTHER}': {count(int(sizes[effect.levels.index(OTHER)]), 'claim')}."
            )
        if merged := claims.settings.merge.get(name):
            warnings.append(f"In '{name}', {quoted(merged)} is merged into '{effect.levels[0]}'.")
    return warnings


def flat_candidates(claims: Claims, together: float = _FLAT_TOGETHER) -> dict[float, float]:
    """Standard settlements and their shares of the claims, the commonest first.

    There are none unless one is a `CLEAR_SPIKE`, or all have the share `together`.
    """
    fewest = max(_FEWEST_FLAT, math.ceil(_FLAT * len(claims)))
    amounts, counts = claims.exact_amounts
    spikes = np.flatnonzero((counts >= fewest) & (amounts > 0))
    spikes = spikes[np.argsort(-counts[spikes], kind="stable")]
    shares = counts[spikes] / len(claims)
    if not (shares.max(initial=0.0) >= CLEAR_SPIKE or shares.sum() >= together):
        return {}
    return dict(zip(amounts[spikes].tolist(), shares.tolist(), strict=True))


def minimum_payment(claims: Claims) -> tuple[float, int] | None:
    """The smallest recorded amount and its number of claims, if smaller losses were paid at it.

    The claims then pile up there, and go on directly above it. A standard fee has a gap above it,
    and a pile at the deductible is one of losses that only just reach the file.
    """
    if claims.settings.censored_below is not None or claims.settings.counts:
        return None
    smallest = float(claims.recorded.min())
    at_it = (claims.recorded == smallest) & claims.exact & (claims.loss > claims.seen.lower)
    pile, above = int(at_it.sum()), claims.recorded[claims.recorded > smallest]
    if pile < max(_FEWEST_FLAT, _FLAT * len(claims)) or smallest <= 0:
        return None
    near = np.unique(above[above < _JUST_ABOVE * smallest], return_counts=True)[1]
    goes_on = near.sum() >= max(_FEWEST_FLAT, pile / 10)
    return (smallest, pile) if goes_on and pile >= _PILE * near.max() else None


def standard_amounts(claims: Claims) -> dict[float, float]:
    """The `flat_candidates`, apart from a minimum payment."""
    found = flat_candidates(claims)
    if found and (minimum := minimum_payment(claims)):
        found.pop(round(minimum[0], 7), None)
    return found


def spike_warnings(claims: Claims) -> list[str]:
    chosen = claims.settings.flat_amounts
    found = {a: s for a, s in standard_amounts(claims).items() if not np.isclose(a, chosen).any()}
    if not found:
        return []
    return [
        f"{sum(found.values()):.0%} of the claims sit on flat amounts: "
        f"{listing(map(exact, found))}. No smooth distribution has such spikes, and a small δ can "
        "collapse φ onto them. Set them apart as flat amounts."
    ]


def likely_limit(claims: Claims) -> tuple[float, int] | None:
    """The largest recorded amount and its number of claims, if they pile up there as at a limit."""
    amounts = claims.recorded[claims.exact]
    pile = int(np.count_nonzero(amounts == amounts.max(initial=-np.inf)))
    if pile < _PILE or claims.settings.counts or amounts.max() in claims.settings.flat_amounts:
        return None
    # Rounding makes piles too, but of much the same height.
    below = np.unique(amounts, return_counts=True)[1][-6:-1]
    return (
        (float(amounts.max()), pile)
        if pile >= _PILE * np.median(below if below.size else 0)
        else None
    )


def limit_warnings(claims: Claims) -> list[str]:
    if (found := likely_limit(claims)) is None:
        return []
    return [
        f"{count(found[1], 'claim')} are at exactly {exact(found[0])} and none is above, which "
        "looks like a limit. If it is one, map it, or the tail will be fitted too light."
    ]

"""Which claims belong to the family, which to flat amounts and which to a Pareto tail."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import DataError
from swle_core.common.words import amount, count, exact
from swle_core.data.claims import Claims
from swle_core.data.design import Design
from swle_core.distributions.regression import Regression
from swle_core.families import TAIL_FAMILY
from swle_core.numerics.arrays import Array, Indices, Mask, Values, pick
from swle_core.options.settings import Settings

FEWEST_IN_TAIL = 10
_JUST_BELOW = 1 - 1e-6  # so that a loss equal to the threshold has an excess with a log


@dataclass(frozen=True)
class Tail:
    """The fitted excess of one risk over the threshold, from the claims at `rows`.

    `moves` is how far each of those claims moves its parameters.
    """

    threshold: float
    excess: Regression
    covariance: Array
    rows: Indices
    moves: Array


def flat_amounts(claims: Claims) -> tuple[Array, Indices]:
    """The amounts, and each claim's place among them or else −1."""
    kinds = np.full(len(claims), -1)
    for place, wanted in enumerate(claims.settings.flat_amounts):
        if not (rows := claims.on_amounts([wanted])).any():
            raise DataError(_no_such_amount(claims, wanted))
        kinds[rows] = place
    return np.array(claims.settings.flat_amounts), kinds


def _no_such_amount(claims: Claims, wanted: float) -> str:
    text = f"No claim has a ground-up loss of exactly {exact(wanted)}, so it is no flat amount."
    amounts, counts = claims.exact_amounts
    if (near := np.abs(amounts - wanted) <= 0.1 * wanted).any():
        best = np.flatnonzero(near)[np.argmax(counts[near])]
        return (
            f"{text} Try {exact(amounts[best])}, which is the loss of "
            f"{count(counts[best], 'claim')}."
        )
    return f"{text} Remove it. Claims at their limit, open or in a band do not count."


def snapped(claims: Claims) -> Claims:
    """With every loss or bound that is on a flat amount holding it exactly, despite rounding."""

    def snap(values: Values) -> Values:
        for flat in claims.settings.flat_amounts:
            place = flat * claims.factor
            values = np.where(np.isclose(values, place, rtol=1e-9, atol=0), place, values)
        return values

    return (
        replace(claims, seen=claims.seen.mapped(snap)) if claims.settings.flat_amounts else claims
    )


def tail_shift(claims: Claims) -> float:
    """A Pareto tail that starts at the deductible is the whole model, of the excess over this."""
    threshold = claims.settings.pareto_tail
    if threshold is None or threshold * _JUST_BELOW > claims.of_the_day(claims.seen.lower).min():
        return 0.0
    return float(min(threshold, claims.seen.lower.min()) * _JUST_BELOW)


def thresholds(claims: Claims) -> Values | None:
    """Where each claim's Pareto tail starts, if it has one above a body."""
    threshold = claims.settings.pareto_tail
    return None if threshold is None or tail_shift(claims) else threshold * claims.tail_scale


def rough_scales(claims: Claims, design: Design, x: Array) -> Array:
    """Each risk's scale over the base risk's, by least squares in logs. `x` is orthonormal."""
    base, offsets = design.base_variables(claims.variables), design.offsets(claims.variables)
    slopes = x @ (np.log(claims.loss) - offsets) / len(claims)
    at_base = slopes @ design.mean.matrix(base, 1) + design.offsets(base)
    return np.asarray(np.exp(slopes @ x + offsets - at_base))


def body_claims(claims: Claims) -> tuple[Indices, Claims]:
    """The claims that the family is fitted to, censored at any threshold, with their positions."""
    starts, kept = thresholds(claims), flat_amounts(claims)[1] < 0
    if starts is not None:
        _check_threshold(claims.take(np.flatnonzero(kept)))
        kept &= claims.seen.lower < starts
    rows = np.flatnonzero(kept)
    body = claims if kept.all() else claims.take(rows)
    if starts is not None:
        return rows, replace(body, seen=body.seen.capped(pick(starts, rows)))
    return rows, replace(body, seen=body.seen.less(shift)) if (
        shift := tail_shift(claims)
    ) else body


def _per_base_risk(claims: Claims) -> Claims:
    if not np.ndim(claims.tail_scale):
        return claims
    return replace(claims, seen=claims.seen.times(1 / claims.tail_scale), tail_scale=1.0)


def tail_claims(claims: Claims, threshold: float) -> tuple[Indices, Claims]:
    """The excesses over the threshold, each under what is left of its own cover."""
    smooth, claims = flat_amounts(claims)[1] < 0, _per_base_risk(claims)
    rows = np.flatnonzero(_in_tail(claims, threshold) & smooth)
    tail, own = claims.take(rows), claims.settings
    seen = tail.seen.truncated(threshold, np.inf).less(threshold)
    settings = Settings(own.loss, TAIL_FAMILY, covariance=own.covariance)
    return rows, replace(tail, settings=settings, seen=seen, variables={}, clusters=None)


def _in_tail(claims: Claims, threshold: float) -> Mask:
    seen = claims.seen
    in_band = (seen.least == threshold) & ~claims.exact & (seen.most < seen.upper)
    return np.asarray((seen.least > threshold) | in_band)


def _check_threshold(claims: Claims) -> None:
    if claims.settings.tail_by_risk and claims.seen.bands:
        raise DataError(
            "A tail by risk would start inside size bands. Use one threshold, at an edge of a band."
        )
    claims, threshold = _per_base_risk(claims), claims.settings.pareto_tail or 0.0
    seen, shown = claims.seen, amount(threshold)
    sized = claims.exact | (seen.most < seen.upper)
    if (across := sized & (seen.least < threshold) & (seen.most > threshold)).any():
        raise DataError(
            f"The Pareto tail cannot start at {shown}, inside the band or range of "
            f"{count(int(across.sum()), 'claim')}. Start it at an edge, such as "
            f"{exact(seen.least[across].min() or seen.most[across].max())}."
        )
    ordered = np.sort(claims.loss[sized])
    above = int(np.sum(sized & _in_tail(claims, threshold)))
    below = int(np.sum(sized & (seen.most <= threshold)))
    if min(above, below) >= FEWEST_IN_TAIL:
        return
    advice = "There are too few claims for a Pareto tail: choose a heavy-tailed family instead."
    if ordered.size >= 4 * FEWEST_IN_TAIL:
        proposal = ordered[-max(2 * FEWEST_IN_TAIL, ordered.size // 20)]
        advice = f"Try a threshold near {amount(float(f'{proposal:.2g}'))}."
    side, few = ("above", above) if above < FEWEST_IN_TAIL else ("below", below)
    raise DataError(
        f"A Pareto tail needs {FEWEST_IN_TAIL} claims of known size on each side of its threshold, "
        f"and {shown} has {few} {side} it. {advice}"
    )

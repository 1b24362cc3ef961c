"""Which claims belong to the family, which to flat amounts and which to a Pareto tail."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import DataError
from swle_core.common.words import amount, count, exact
from swle_core.data.claims import Claims
from swle_core.distributions.regression import Regression
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.options.settings import Settings

FEWEST_IN_TAIL = 10
_TAIL_FAMILY = "pareto"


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
    """The amounts as the claims hold them, and each claim's place among them or else −1."""
    kinds, found = np.full(len(claims), -1), []
    for place, wanted in enumerate(claims.settings.flat_amounts):
        rows = claims.exact & np.isclose(claims.loss, wanted, rtol=1e-9, atol=0)
        if not rows.any():
            raise DataError(_no_such_amount(claims, wanted))
        kinds[rows] = place
        found.append(claims.loss[rows][0])
    return np.array(found), kinds


def _no_such_amount(claims: Claims, wanted: float) -> str:
    text = f"No claim has a ground-up loss of exactly {exact(wanted)}, so it is no flat amount."
    amounts, counts = np.unique(claims.loss[claims.exact], return_counts=True)
    if (near := np.abs(amounts - wanted) <= 0.1 * wanted).any():
        best = np.flatnonzero(near)[np.argmax(counts[near])]
        return (
            f"{text} Try {exact(amounts[best])}, which is the loss of "
            f"{count(counts[best], 'claim')}."
        )
    return f"{text} Remove it. Claims at their limit, open or in a band do not count."


def snapped(claims: Claims) -> Claims:
    """With the claims on a flat amount all holding one number, however they were rounded."""
    amounts, kinds = flat_amounts(claims)
    if amounts.size == 0:
        return claims
    least, most = (
        np.where(kinds < 0, a, amounts[kinds]) for a in (claims.seen.least, claims.seen.most)
    )
    lower = np.minimum(claims.seen.lower, least)
    return replace(claims, seen=replace(claims.seen, least=least, most=most, lower=lower))


def body_claims(claims: Claims) -> tuple[Indices, Claims]:
    """The claims that the family is fitted to, censored at any threshold, with their positions."""
    threshold, kept = claims.settings.pareto_tail, flat_amounts(claims)[1] < 0
    if threshold is not None:
        _check_threshold(claims.take(np.flatnonzero(kept)), threshold)
        kept &= claims.seen.lower < threshold
    rows = np.flatnonzero(kept)
    body = claims if kept.all() else claims.take(rows)
    return rows, body if threshold is None else replace(body, seen=body.seen.capped(threshold))


def tail_claims(claims: Claims, threshold: float) -> tuple[Indices, Claims]:
    """The excesses over the threshold, each under what is left of its own cover."""
    rows = np.flatnonzero(_in_tail(claims, threshold) & (flat_amounts(claims)[1] < 0))
    tail, own = claims.take(rows), claims.settings
    seen = tail.seen.truncated(threshold, np.inf).less(threshold)
    settings = Settings(own.loss, _TAIL_FAMILY, covariance=own.covariance)
    return rows, replace(tail, settings=settings, seen=seen, variables={})


def _in_tail(claims: Claims, threshold: float) -> Mask:
    seen = claims.seen
    in_band = (seen.least == threshold) & ~claims.exact & (seen.most < seen.upper)
    return np.asarray((seen.least > threshold) | in_band)


def _check_threshold(claims: Claims, threshold: float) -> None:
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

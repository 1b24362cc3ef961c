"""Rows that are equal but for rounding, found without sorting them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Indices, Values, scattered

MANY_ROWS = 20_000  # with no more, merging claims saves less than it costs
_MOST_KINDS = 0.6  # as a share of the rows; with more, too little is saved
_ENDLESS = 1e99  # stands for infinity in a key
_KEY_DIGITS, _ROUNDING = 11, 1e-14


class Repeats(NamedTuple):
    firsts: Indices  # the first row of each kind, in ascending order
    kinds: Indices  # of each row


def repeats(amounts: Sequence[Values], designs: Sequence[Array] = ()) -> Repeats | None:
    """None unless most rows repeat another in all the `amounts`, and every line of the `designs`.

    Each row is reduced to one key: a sum of its values with unrelated weights, rounded. Rows (1, 2)
    and (2, 1) then get different keys, while (1, 2) and (1 + 10⁻¹⁵, 2) get the same. Amounts go
    through arcsinh first, which is like a log for large ones, so that rounding is relative.
    Different rows could still share a rounded key, so the kinds are checked at the end.
    """
    if any(map(scattered, amounts)):
        return None
    lines = np.array(
        [
            *(np.arcsinh(np.clip(a, -_ENDLESS, _ENDLESS)) for a in amounts if np.ndim(a)),
            *(_unrelated(len(design)) @ design / len(design) for design in designs),
        ]
    )
    keys = (_unrelated(len(lines)) @ lines).round(_KEY_DIGITS)
    if np.isnan(keys).any():
        return None
    kinds, distinct = pd.factorize(keys)
    if distinct.size > _MOST_KINDS * kinds.size:
        return None
    firsts = np.empty(distinct.size, dtype=np.intp)
    firsts[kinds[::-1]] = np.arange(kinds.size)[::-1]
    if np.abs(lines.take(firsts[kinds], axis=1) - lines).max() >= _ROUNDING:
        return None
    return Repeats(firsts, kinds)


@cache
def _unrelated(count: int) -> Array:
    """Fixed weights from 1 to 2, of which none is a simple combination of the others."""
    return np.random.default_rng(0).uniform(1, 2, count)

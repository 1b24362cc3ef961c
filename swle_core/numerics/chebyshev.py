"""A polynomial in up to three variables through the Chebyshev points of a box."""

from dataclasses import dataclass
from functools import cache, reduce
from math import prod

import numpy as np
from numpy.polynomial import chebyshev

from swle_core.common.caching import cached_property
from swle_core.numerics.arrays import Array

_TINY = 0.1  # of the allowed error


@cache
def unit_nodes(counts: tuple[int, ...]) -> Array:
    """Axes × nodes, from 0 to 1, with so many points along each axis, ends included."""
    points = [(chebyshev.chebpts2(count) + 1) / 2 for count in counts]
    return np.array(np.meshgrid(*points, indexing="ij")).reshape(len(counts), prod(counts))


@cache
def _to_terms(count: int) -> Array:
    values = chebyshev.chebvander(chebyshev.chebpts2(count), count - 1)
    return np.asarray(np.linalg.inv(values).T, dtype=float)


@dataclass(frozen=True)
class Polynomial:
    """`terms` is lines × a place for each axis. `sizes` is each term's largest over the lines."""

    terms: Array
    sizes: Array

    @classmethod
    def through(cls, values: Array, counts: tuple[int, ...], allowed: Array) -> "Polynomial":
        """`values` is lines × nodes. Sizes are in units of the error `allowed` on each line."""
        terms = values
        for count in counts:  # each axis in turn comes first, and then goes last
            terms = terms.reshape(len(values), count, -1).mT @ _to_terms(count)
        sizes = (np.abs(terms.reshape(values.shape)) / allowed[:, None]).max(axis=0)
        return cls(terms.reshape(-1, *counts), sizes.reshape(counts))

    @cached_property
    def errors(self) -> Array:
        """Along each axis: the size of the last two terms."""
        axes = range(self.sizes.ndim)
        return np.array([self.sizes.take([-2, -1], axis).max() for axis in axes])

    @cached_property
    def counts(self) -> list[int]:
        """How many terms matter along each axis."""
        return [int(index.max(initial=0)) + 1 for index in np.nonzero(self.sizes >= _TINY)]

    @cached_property
    def _kept(self) -> tuple[Array, list[int]]:
        """The terms that matter, and how many of the last axis go with each term of the others."""
        box = tuple(map(slice, self.counts))
        needed = self.sizes[box] >= _TINY
        needed = np.logical_or.accumulate(needed[..., ::-1], axis=-1)[..., ::-1]
        return self.terms[:, *box][:, needed], needed.sum(axis=-1).ravel().tolist()

    def at(self, places: Array) -> tuple[Array, Array]:
        """Lines × terms and terms × points, whose product is the values. Tiny terms are left out.

        `places` is axes × points, from −1 to 1.
        """
        if not len(places):
            return self.terms[:, None], np.ones((1, places.shape[1]))
        *others, last = map(_basis, places, self.counts)
        if not others:
            return self.terms[:, : len(last)], last
        terms, lengths = self._kept
        lead = reduce(lambda a, b: (a[:, None] * b).reshape(-1, b.shape[1]), others)
        basis, start = np.empty((terms.shape[1], last.shape[1])), 0
        for line, length in zip(lead, lengths, strict=True):
            np.multiply(last[:length], line, out=basis[start : start + length])
            start += length
        return terms, basis


def _basis(place: Array, count: int) -> Array:
    """T₀ to T_(count−1), many at a time from T_(m+k) = 2·T_m·T_k − T_(m−k)."""
    out = np.empty((max(count, 2), place.size))
    out[0], out[1], m = 1.0, place, 1
    while (more := min(m, count - 1 - m)) > 0:
        new = np.multiply(out[1 : more + 1], 2 * out[m], out=out[m + 1 : m + more + 1])
        new -= out[m - more : m][::-1]
        m += more
    return out[:count]

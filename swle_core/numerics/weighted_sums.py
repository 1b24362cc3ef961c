"""Weighted sums of products of covariates, which take most of the time of a large fit.

A matrix product first copies both factors into BLAS's own layout. With few coefficients that costs
more than the arithmetic, so there are three ways to the same sums.
"""

import math

import numpy as np

from swle_core.numerics.arrays import Array, strips

_STRIP, _LONG_STRIP = 4_096, 17_000  # rows at a time, for a matrix product and for the triangle
_FEW_COEFFICIENTS = 24  # with more, a matrix product is the quicker


def weighted_sums(
    a: Array, weights: Array, b: Array, others: Array | None = None
) -> tuple[Array, Array]:
    """Σ w·abᵀ over the rows for each line of `weights`, and Σ w·a for each line of `others`."""
    size = a.shape[1]
    others = np.empty((0, size)) if others is None else others
    lines, plain = (v.reshape(math.prod(v.shape[:-1]), size) for v in (weights, others))
    method, most = _by_product, _STRIP
    if a is b and len(lines) >= len(a):
        method = _by_pairs
    elif a is b and len(a) <= _FEW_COEFFICIENTS and size > _STRIP:
        method, most = _by_triangle, _LONG_STRIP
    total, sums = np.zeros((len(lines), len(a), len(b))), np.zeros((len(plain), len(a)))
    for s in strips(size, most):
        more, more_sums = method(a[:, s], lines[:, s], b[:, s], plain[:, s])
        total += more
        sums += more_sums
    return (
        total.reshape(*weights.shape[:-1], len(a), len(b)),
        sums.reshape(*others.shape[:-1], len(a)),
    )


def _by_product(a: Array, lines: Array, b: Array, plain: Array) -> tuple[Array, Array]:
    """Both come from one matrix product, so that `a` is copied only once."""
    first = len(lines) * len(b)
    block = np.empty((first + len(plain), a.shape[1]))
    np.multiply(lines[:, None], b, out=block[:first].reshape(len(lines), len(b), -1))
    block[first:] = plain
    found = block @ a.T
    return found[:first].reshape(len(lines), len(b), len(a)).mT, found[first:]


def _by_triangle(a: Array, lines: Array, b: Array, plain: Array) -> tuple[Array, Array]:
    """For b = a and few lines. A product with a vector copies nothing, and half of them suffice."""
    out = np.empty((len(lines), len(a), len(a)))
    for i, covariate in enumerate(b):
        out[:, i, i:] = out[:, i:, i] = (a[i:] @ (lines * covariate)[..., None])[..., 0]
    return out, (a @ plain[..., None])[..., 0]


def _by_pairs(a: Array, lines: Array, b: Array, plain: Array) -> tuple[Array, Array]:
    """For b = a and many lines. Each product of two covariates serves them all."""
    first, second = np.triu_indices(len(a))
    pairs = np.empty((first.size, a.shape[1]))
    for i, start in enumerate(np.flatnonzero(first == second)):
        np.multiply(a[i:], b[i], out=pairs[start : start + len(a) - i])
    out = np.empty((len(lines), len(a), len(a)))
    out[:, first, second] = out[:, second, first] = (pairs @ lines.T).T
    return out, plain @ a.T

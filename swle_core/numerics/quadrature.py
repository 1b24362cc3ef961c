"""The primitive by Gauss-Legendre quadrature, for a weight exp(b·z − a·z²/2) on a noise.

All rows share one set of panels, so their whole panels are a matrix product. The pieces from a
row's bounds to the nearest edges, and any tail beyond the panels, have nodes of their own.
"""

from functools import lru_cache
from itertools import pairwise, product
from typing import Literal

import numpy as np
from numpy.polynomial import legendre

from swle_core.numerics.arrays import Array, Indices, Mask, as_slice
from swle_core.numerics.noise import Noise

Want = Literal["mass", "covariance", "slope"]

_ORDER = 20
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2  # on (0, 1)
_LAST_TERMS = np.linalg.inv(legendre.legvander(2 * _NODES - 1, _ORDER - 1))[-2:]
_OUTWARDS = np.geomspace(0.1, 3_000, 56)
_AROUND = np.array([-9.0, -6, -3, 0, 3, 6, 9])
_NEGLIGIBLE = 34.0  # a fall in the log integrand beyond which nothing is left
_STEEPEST = 42.0  # the most that the log integrand may change within a panel
_MOST_PANELS = 300
_UNRESOLVED = 2e-7  # the last Legendre terms of the log density, above which a panel is halved
_MASKED = -1e300  # a log of 0 that, unlike −∞, gives no NaN when multiplied by 0
_SMALLEST_EXPONENT = -700.0  # exp is slow where it underflows


def integrate(noise: Noise, want: Want, b: Array, a: Array, lower: Array, upper: Array) -> Array:
    """Lines × rows: K; then, unless only the mass is wanted, m and C. Overflow gives NaN."""
    out = np.zeros((1 if want == "mass" else 1 + noise.size * (noise.size + 1), b.size))
    sound = np.isfinite(b + a) & ~np.isnan(lower) & ~np.isnan(upper)
    plain = not (a.any() or b.any())
    out[:, ~sound] = np.nan
    if plain and want != "covariance":  # a density integrates to 1 whatever its parameters
        sound &= (lower != -np.inf) | (upper != np.inf)
    rows = np.flatnonzero(sound)
    if rows.size:
        edges = _plain_panels(noise) if plain else _panels(noise, b[rows], a[rows], upper[rows])
        step = max(64, 400_000 // (_ORDER * (edges.size + noise.size**2 // 4)))
        for c in np.array_split(rows, -(-rows.size // step)):
            out[:, c] = _sum(noise, want, edges, b[c], a[c], lower[c], upper[c])
    return out


@lru_cache(maxsize=8)
def _plain_panels(noise: Noise) -> Array:
    return _panels(noise, np.zeros(1), np.zeros(1), np.array([np.inf]))


def _panels(noise: Noise, b: Array, a: Array, upper: Array) -> Array:
    """Edges that span the mass of the most extreme weights, and resolve it."""
    b, a = np.array(list(product({b.min(), b.max()}, {a.min(), a.max()}))).T[..., None]
    marks = noise.landmarks
    unit = (marks[-1] - marks[0]) / 2
    parts = [marks[0] - unit * _OUTWARDS, marks, marks[-1] + unit * _OUTWARDS]
    if weighted := a.min() > 0:
        parts.append((b / a + _AROUND / np.sqrt(a)).ravel())
    else:  # the weight may outgrow the density, and the mass then lies at the upper bounds
        b, a = np.append(b, 0.0)[:, None], np.append(a, 0.0)[:, None]
    z = np.unique(np.concatenate(parts))
    if not weighted and upper.max() < np.inf:
        z = z[: np.searchsorted(z, max(upper.max(), marks[-1])) + 1]
    height = noise.log_density(z) + z * (b - 0.5 * a * z)
    matters = np.flatnonzero((height > height.max(axis=1)[:, None] - _NEGLIGIBLE).any(axis=0))
    if matters.size == 0:
        return marks
    ends = z[max(int(matters[0]) - 1, 0)], z[min(int(matters[-1]) + 1, z.size - 1)]
    starts = np.concatenate(
        [marks[0] - unit * 3.0 ** np.arange(7), marks[-1] + unit * 3.0 ** np.arange(7), marks[::2]]
    )
    edges = np.unique(np.clip([*ends, *starts], *ends))
    done, left, width = [edges[-1:]], edges[:-1], np.diff(edges)
    while left.size and left.size + sum(map(len, done)) < _MOST_PANELS:
        z = left[:, None] + width[:, None] * _NODES
        g = _log_density(noise, z)
        change = np.ptp(g + z * (b[..., None] - 0.5 * a[..., None] * z), axis=2).max(axis=0)
        split = (change > _STEEPEST) | (np.abs(g @ _LAST_TERMS.T).sum(axis=1) > _UNRESOLVED)
        done.append(left[~split])
        left, width = left[split], width[split] / 2
        left, width = np.append(left, left + width), np.append(width, width)
    return np.sort(np.concatenate([*done, left]))


def _sum(
    noise: Noise, want: Want, edges: Array, b: Array, a: Array, lower: Array, upper: Array
) -> Array:
    whole = (edges[:-1, None] >= lower) & (edges[1:, None] <= upper)
    used = whole.any(axis=1)
    whole, left, width = whole[used], edges[:-1][used], np.diff(edges)[used]
    shared = left + width * _NODES[:, None]  # nodes × panels
    powers = np.array([shared, -0.5 * shared**2, _log_density(noise, shared)])
    factors = np.array([b, a, np.ones(b.size)])
    top = (powers[:, _ORDER // 2].T @ factors).max(axis=0, where=whole, initial=-np.inf)

    rows, start, length = _pieces(noise, edges, b, a, lower, upper, top)
    own = start + length * _NODES[:, None]  # nodes × pieces
    z = np.append(shared, own)
    g, u, h = (
        noise.score(z, slope=want == "slope")
        if want != "mass"
        else (noise.log_density(z), None, None)
    )
    own_terms = g[shared.size :].reshape(own.shape) + own * (b[rows] - 0.5 * a[rows] * own)
    np.maximum.at(top, rows, own_terms.max(axis=0))
    own_terms = np.exp(own_terms - top[rows]) * np.outer(_WEIGHTS, np.abs(length))

    terms = _on_whole_panels(powers, factors, whole, top)
    sums = _lines(u, h, slice(shared.size), np.outer(_WEIGHTS, width).reshape(1, -1)) @ terms
    on_own = _lines(u, h, slice(shared.size, None), own_terms)
    # No row comes twice in a rising run.
    for first, last in pairwise([0, *np.flatnonzero(np.diff(rows) <= 0) + 1, rows.size]):
        if last > first:
            sums[:, as_slice(rows[first:last])] += on_own[:, first:last]
    out = sums / sums[0]
    out[0] = np.log(sums[0]) + top
    if u is not None:
        mean = out[1 : 1 + len(u)]
        out[1 + len(u) :] -= (mean[:, None] * mean).reshape(-1, b.size)
    return np.asarray(out)


def _on_whole_panels(powers: Array, factors: Array, whole: Mask, top: Array) -> Array:
    """Each row's integrand over exp(`top`) at the shared nodes, as nodes × rows.

    It is 0, to all purposes, on the panels that are not wholly within the row's interval. The log
    integrand b·z − a·z²/2 + g(z) is the matrix product of `powers` and `factors`. Subtracting the
    top and masking would be two more passes over the largest array here, so they ride on the same
    product: each panel gets one more factor, which only its own nodes pick up. For a row that has
    the first of two panels and a top of 3, those factors are (−3, _MASKED).
    """
    panels = len(whole)
    own_panel = np.tile(np.eye(panels), _ORDER)
    by_node = np.vstack([powers.reshape(3, _ORDER * panels), own_panel])
    terms = by_node.T @ np.vstack([factors, np.where(whole, -top, _MASKED)])
    return np.exp(np.maximum(terms, _SMALLEST_EXPONENT, out=terms), out=terms)


def _log_density(noise: Noise, z: Array) -> Array:
    return np.reshape(noise.log_density(z.ravel()), z.shape)


def _lines(u: Array | None, h: Array | None, nodes: slice, weights: Array) -> Array:
    """The weighted sums of 1, u and uuᵀ + h over each piece. `weights` is nodes × pieces."""
    mass = weights.sum(axis=0, keepdims=True)
    if u is None:
        return np.asarray(mass)
    score = u[:, nodes].reshape(len(u), *weights.shape)
    weighted = score * weights
    second = np.einsum("inp,jnp->ijp", weighted, score)
    if h is not None:
        second += np.einsum(
            "ijnp,np->ijp", h[..., nodes].reshape(*h.shape[:2], *weights.shape), weights
        )
    return np.vstack([mass, weighted.sum(axis=1), second.reshape(len(u) ** 2, mass.size)])


def _pieces(
    noise: Noise, edges: Array, b: Array, a: Array, lower: Array, upper: Array, top: Array
) -> tuple[Indices, Array, Array]:
    """What the whole panels leave of each interval: its row, one end, and its signed length."""

    def height(z: Array, rows: Indices) -> Array:
        return np.asarray(noise.log_density(z) + z * (b[rows] - 0.5 * a[rows] * z))

    bounds = np.concatenate([[-np.inf], edges, [np.inf]])
    after = bounds[np.searchsorted(bounds, lower, side="left")]
    before = bounds[np.searchsorted(bounds, upper, side="right") - 1]
    # Four pieces at most: up to the first edge, from the last one, and the two outer tails
    starts = [
        lower,
        np.maximum(before, after),
        np.full(b.size, -np.inf),
        np.full(b.size, edges[-1]),
    ]
    ends = [np.minimum(after, upper), upper, np.full(b.size, edges[0]), np.full(b.size, np.inf)]
    present = np.array(starts) < np.array(ends)
    present[2] = np.isneginf(lower) & (upper >= edges[0])
    present[3] = np.isposinf(upper) & (lower <= edges[-1])
    rows = np.nonzero(present)[1]
    start, end = np.array(starts)[present], np.array(ends)[present]

    # Beyond the panels the integrand only falls, so a piece runs outwards until nothing is left.
    leftwards = end <= edges[0]
    start, length = np.where(leftwards, end, start), np.where(leftwards, start - end, end - start)
    keep = np.ones(rows.size, dtype=bool)
    if (outer := np.flatnonzero(leftwards | (start >= edges[-1]))).size:
        origin, sign = start[outer], np.sign(length[outer])
        here = height(origin, rows[outer])
        keep[outer] = ~(here < top[rows[outer]] - _NEGLIGIBLE + 3)
        nudge = 1e-6 * (edges[-1] - edges[0])
        fall = (here - height(origin + sign * nudge, rows[outer])) / nudge
        reach = _NEGLIGIBLE / np.maximum(fall, 1e-12)
        length[outer] = sign * np.minimum(np.abs(length[outer]), reach)
    return rows[keep], start[keep], length[keep]

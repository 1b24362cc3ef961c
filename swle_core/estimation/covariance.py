"""The joint covariance of several fits: Cov(θ̂_k, θ̂_l) = A_k⁻¹ Λ_kl A_l⁻ᵀ.

Λ_kl = Σ JᵀE[s_k s_lᵀ]J. The score has mean zero at every θ, so A_k is Λ between fit k and the
flat weight. With m = m_T[W] and m′ = m_T[W′],

    G(I) = M_I[WW′] / M_T[1] · (C_I[WW′] + (m_I[WW′] − m)(m_I[WW′] − m′)ᵀ)
    H(I) = M_I[W] M_I[W′] / (M_I[1] M_T[1]) · (m_I[W] − m)(m_I[W′] − m′)ᵀ
    E[s s′ᵀ] = G(T) + Σ_I (H(I) − G(I))

over the intervals in which the row could have been censored. The exact region is never integrated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.arrays import Array, Pair, Values, add_pairs, pick, pick_pair
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import FLAT, Weight
from swle_core.families.base import NO_TILT, Law, Moments

_HIGH_LEVERAGE = 0.09
_OUT_OF_REACH = -45.0  # the log chance of a censoring interval that changes no digit


@dataclass(frozen=True)
class Products:
    """A (fits × θ × θ) and Λ (fits × fits × θ × θ). Only `free` parameters vary."""

    slopes: Array
    meat: Array
    free: Array

    def take(self, fits: Sequence[int]) -> "Products":
        return Products(self.slopes[list(fits)], self.meat[np.ix_(fits, fits)], self.free)

    @property
    def covariance(self) -> Array:
        inverses = inverse(self.slopes, self.free)
        return np.asarray(inverses[:, None] @ self.meat @ inverses.swapaxes(1, 2)[None])


def inverse(slopes: Array, free: Array) -> Array:
    """A⁻¹ over the free parameters and 0 for the rest, or NaN if A is singular."""
    out, (i, j) = np.zeros_like(slopes), np.ix_(free, free)
    try:
        out[..., i, j] = np.linalg.inv(slopes[..., i, j])
    except np.linalg.LinAlgError:
        out[..., i, j] = np.nan
    return out


def model_products(
    sample: Sample, theta: Array, weights: Sequence[Weight], *, crossed: bool = True
) -> Products:
    """What the model expects when θ is true. Unless `crossed`, Λ between two weights is left 0."""
    stack = [FLAT, *(weight for weight in weights if not weight.flat)]
    wanted = [(k, j) for k in range(len(stack)) for j in range(k + 1) if crossed or j in (0, k)]
    if not any(weight.flat for weight in weights):
        wanted.remove((0, 0))
    found = _expected_products(sample, theta, stack, wanted)
    index = [0 if weight.flat else stack.index(weight) for weight in weights]
    return Products(found[index, 0], found[np.ix_(index, index)], sample.predictors.free(theta))


def empirical_products(
    sample: Sample, thetas: Sequence[Array], weights: Sequence[Weight]
) -> Products:
    """The same from observed scores and the observed Jacobian, with each fit at its own θ."""
    fits = list(zip(thetas, weights, strict=True))
    count, size = len(fits), thetas[0].size
    meat = np.zeros((count * size, count * size))
    with np.errstate(all="ignore"):
        for rows, block in sample.blocks:
            stacked = np.vstack([row_gradients(block, theta, w.take(rows)) for theta, w in fits])
            meat += stacked @ stacked.T
        slopes = np.array([score(sample, theta, w).information for theta, w in fits])
    by_fit = meat.reshape(count, size, count, size).swapaxes(1, 2)
    # The fit follows a claim that has a coefficient nearly to itself, so its score shows only
    # 1 − leverage of its variance. The model supplies the rest.
    leverage = sample.leverage
    if (rows := np.flatnonzero(leverage > _HIGH_LEVERAGE)).size:
        hidden = replace(sample.take(rows), frequency=leverage[rows])
        by_fit = by_fit + model_products(hidden, thetas[0], [w.take(rows) for w in weights]).meat
    return Products(slopes, by_fit, sample.predictors.free(thetas[0]))


def expected_information(sample: Sample, theta: Array, weight: Weight) -> Array:
    """A."""
    return np.asarray(_expected_products(sample, theta, [FLAT, weight], [(1, 0)])[1, 0])


def _expected_products(
    sample: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> Array:
    products = np.zeros((len(weights), len(weights), theta.size, theta.size))
    with np.errstate(all="ignore"):
        for rows, block in sample.blocks:
            _add_products(products, block, theta, [w.take(rows) for w in weights], wanted)
    for k, j in wanted:
        if j < k:
            products[j, k] = products[k, j].T
    return products


def _add_products(
    out: Array, block: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> None:
    """Add one block's Λ_kj to `out`, for each wanted (k, j). The first weight is flat."""
    law = block.predictors.law(theta)
    seen = [law.moments(weight.tau, block.lower, block.upper) for weight in weights]
    base = seen[0].k - np.log(block.frequency)
    intervals = [_Interval(law, weights, seen, *interval) for interval in block.intervals()]
    for k, j in wanted:
        both = add_pairs(weights[k].tau, weights[j].tau)
        log_scale = base + (weights[k].log_peak + weights[j].log_peak)
        if j == 0:  # the moments under W·1 are at hand, and the outer product vanishes
            v = seen[k].spread * np.exp(seen[k].k - log_scale)
        else:
            joint = law.moments(both, block.lower, block.upper)
            v = _g(joint, seen[k].mean, seen[j].mean, log_scale)
        for interval in intervals:
            interval.swap(v, k, j, both, log_scale)
        out[k, j] += block.predictors.gram(law.sandwich(v))


def _g(joint: Moments, first: Array, second: Array, log_scale: Values) -> Array:
    v = (joint.mean - first)[:, None] * (joint.mean - second)
    v += joint.spread
    v *= np.exp(joint.k - log_scale)
    return np.asarray(v)


class _Interval:
    """One censoring interval, on the rows that can fall in it."""

    def __init__(
        self,
        law: Law,
        weights: list[Weight],
        seen: list[Moments],
        rows: Array | slice,
        *bounds: Values,
    ) -> None:
        part = law if isinstance(rows, slice) else law.take(rows)
        if not law.family.closed_form:  # there the check would cost more than it saves
            near = ~(part.log_mass(NO_TILT, *bounds) - seen[0].k[rows] < _OUT_OF_REACH)
            rows, part = np.arange(law.location.size)[rows][near], part.take(near)
            bounds = pick_pair((bounds[0], bounds[1]), near)
        self._rows, self._law, self._bounds = rows, part, bounds
        self._centres = [moments.mean[:, rows] for moments in seen]
        self._inside = [part.moments(pick_pair(w.tau, rows), *bounds) for w in weights]

    def swap(self, v: Array, k: int, j: int, both: Pair, log_scale: Values) -> None:
        """Add H(I) − G(I) to `v`."""
        inside, centres, scale = self._inside, self._centres, pick(log_scale, self._rows)
        if j == 0:  # H cancels all but this
            lost = _g(inside[k], centres[k], inside[0].mean, scale)
        else:
            joint = self._law.moments(pick_pair(both, self._rows), *self._bounds)
            lost = _g(joint, centres[k], centres[j], scale)
            mass = np.exp(inside[k].k + (inside[j].k - inside[0].k) - scale)
            lost -= (mass * (inside[k].mean - centres[k]))[:, None] * (inside[j].mean - centres[j])
        v[..., self._rows] -= lost

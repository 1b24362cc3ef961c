"""What the model expects of the product of two weights' scores, s and s′.

With m = m_T[W] and m′ = m_T[W′],

    G(I) = M_I[WW′] / M_T[1] · (C_I[WW′] + (m_I[WW′] − m)(m_I[WW′] − m′)ᵀ)
    H(I) = M_I[W] M_I[W′] / (M_I[1] M_T[1]) · (m_I[W] − m)(m_I[W′] − m′)ᵀ
    E[s s′ᵀ] = G(T) + Σ_I (H(I) − G(I))

over the intervals in which the row could have been censored. The exact region is never integrated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from swle_core.estimation.merging import merged_risks
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.families.base import NO_TILT, Law, Moments
from swle_core.numerics.arrays import (
    Array,
    Pair,
    Values,
    add_pairs,
    crunching,
    pick,
    pick_pair,
    scattered,
    strips,
)
from swle_core.numerics.boxes import Piece
from swle_core.numerics.tabulation import table_pieces

_ROW_ERROR = 3e-6  # of a table's last terms. Errors change sign, so sums keep 8 or 9 digits.
_TABLE = 150_000  # rows to a table, and ten times that where its nodes need quadrature
_BLOCK = 400_000  # rows times the entries of their matrices
_OUT_OF_REACH = -45.0  # the log chance of a censoring interval that changes no digit


def expected_products(
    sample: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> Array:
    """Λ_kj for each wanted (k, j) and its mirror image. The first weight is flat."""
    if sample.guard:  # each product has the factor w_k·w_j, which is 1 on every row only for MLE²
        products = expected_products(sample.under(robust=True), theta, weights, wanted)
        if (0, 0) in wanted and (far := np.flatnonzero(~sample.guard.kept)).size:
            rest = replace(sample.take(far), guard=None)
            products[0, 0] += expected_products(rest, theta, weights[:1], [(0, 0)])[0, 0]
        return products
    order, sample = sample.ordered
    sample, weights = merged_risks(sample, [weight.take(order) for weight in weights])
    products = np.zeros((len(weights), len(weights), theta.size, theta.size))
    with crunching():
        for rows in strips(sample.y.size, _TABLE * (1 if sample.family.closed_form else 10)):
            parts = _sums(sample.take(rows), theta, [w.take(rows) for w in weights], wanted)
            products[*np.transpose(wanted)] += sum(parts)
    for k, j in wanted:
        if j < k:
            products[j, k] = products[k, j].T
    return products


def _sums(
    sample: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> Iterator[Array]:
    """The wanted products, over one piece of the table at a time."""
    model = sample.predictors
    law, counted = model.law(theta), np.any(sample.frequency != 1)
    for piece in _tabulated(law, weights, _cover(sample), wanted):
        # Few lines are quicker to form in full, unless they are constants.
        few = len(piece.terms) < 2 * model.n_mean and piece.terms.shape[1] > 1
        rows, terms, basis = Piece(piece.rows, piece.values) if few else piece
        if counted:
            (terms if basis is None else basis)[:] *= pick(sample.frequency, rows)
        yield model.take(rows).gram(terms.reshape(len(wanted), law.local, law.local, -1), basis)


def _cover(sample: Sample) -> list[Values]:
    """The ends of T, then of each censoring interval. All the empty intervals are made alike."""
    ends = [sample.lower, sample.upper]
    for start, end in sample.scheme or ():
        empty = start >= end
        ends += [np.where(empty, np.inf, a) if np.any(empty) else a for a in (start, end)]
    return ends


def _tabulated(
    law: Law, weights: list[Weight], cover: list[Values], wanted: list[tuple[int, int]]
) -> Iterator[Piece]:
    """A row's part depends only on its law, its weights and its cover, so many share a table."""
    family, local = law.family, law.local
    own = [part for weight in weights for part in (*weight.tau, weight.log_peak)]
    # A density's detail lies at set distances from its location, so a row's own bounds go by that.
    moving = [not family.closed_form and scattered(bound) for bound in cover]

    def each_row(location: Array, log_phi: Values, *rest: Values) -> Array:
        parts, places = rest[: len(own)], zip(rest[len(own) :], moving, strict=True)
        ends = [family.at_position(place + location if moves else place) for place, moves in places]
        return _row_products(
            replace(law, location=location, log_phi=log_phi),
            [Weight((parts[k], parts[k + 1]), parts[k + 2]) for k in range(0, len(parts), 3)],
            list(zip(ends[::2], ends[1::2], strict=True)),
            wanted,
        ).reshape(-1, location.size)

    def allowed(values: Array) -> Array:
        """A level's coefficient may rest on the least informative rows, and a shape on them all."""
        own = np.abs(np.diagonal(values.reshape(len(wanted), local, local, -1), axis1=1, axis2=2))
        is_shape = np.arange(local) >= local - len(law.shapes)
        root = np.sqrt(np.where(is_shape, own.mean(axis=1), own.min(axis=1)))
        return np.ravel(_ROW_ERROR * root[:, :, None] * root[:, None])

    places = [
        family.position(bound) - (law.location if moves else 0.0)
        for bound, moves in zip(cover, moving, strict=True)
    ]
    arguments = [law.location, law.log_phi, *own, *places]
    block = min(family.block, _BLOCK // local**2)
    return table_pieces(each_row, arguments, law.location.size, allowed, block)


def _row_products(
    law: Law, weights: list[Weight], cover: list[Pair], wanted: list[tuple[int, int]]
) -> Array:
    """JᵀE[s_k s_jᵀ]J for each wanted (k, j). The first weight is flat, and the first cover is T."""
    seen = [law.moments(weight.tau, *cover[0]) for weight in weights]
    intervals = [
        _Interval(law, weights, seen, *ends) for ends in cover[1:] if np.any(ends[0] < ends[1])
    ]
    out = np.empty((len(wanted), *seen[0].spread.shape))
    for v, (k, j) in zip(out, wanted, strict=True):
        both = add_pairs(weights[k].tau, weights[j].tau)
        log_scale = seen[0].k + (weights[k].log_peak + weights[j].log_peak)
        if j == 0:  # the moments under W·1 are at hand, and the outer product vanishes
            v[:] = seen[k].spread * np.exp(seen[k].k - log_scale)
        else:
            v[:] = _g(law.moments(both, *cover[0]), seen[k].mean, seen[j].mean, log_scale)
        for interval in intervals:
            interval.swap(v, k, j, both, log_scale)
        v[:] = law.sandwich(v)
    return out


def _g(joint: Moments, first: Array, second: Array, log_scale: Values) -> Array:
    v = (joint.mean - first)[:, None] * (joint.mean - second)
    v += joint.spread
    v *= np.exp(joint.k - log_scale)
    return np.asarray(v)


class _Interval:
    """One censoring interval, on the rows that can fall in it."""

    def __init__(
        self, law: Law, weights: list[Weight], seen: list[Moments], start: Values, end: Values
    ) -> None:
        near = np.broadcast_to(start < end, law.location.shape).copy()
        if not law.family.closed_form:  # there the check would cost more than it saves
            chance = law.take(near).log_mass(NO_TILT, *pick_pair((start, end), near))
            near[near] = ~(chance - seen[0].k[near] < _OUT_OF_REACH)
        rows = slice(None) if near.all() else np.flatnonzero(near)
        part, bounds = law.take(rows), pick_pair((start, end), rows)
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

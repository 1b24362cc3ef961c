"""From the parameters to each row's local ones.

θ = (β, α, ζ). The location is βᵀx + offset, log φ is αᵀz, and all rows share the shapes ζ. With no
dispersion covariates α is the single number log φ, or is absent if the family has no φ.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swle_core.families.base import Family, Law, Shape
from swle_core.families.links import Link
from swle_core.numerics.arrays import Array, Mask, Rows, Values, columns, pick
from swle_core.numerics.weighted_sums import weighted_sums


@dataclass(frozen=True)
class Predictors:
    """The regression. `x` and `z` are coefficients × rows.

    `x` starts with a line of ones, and so does `z` if the family has φ.
    """

    family: Family
    link: Link
    x: Array
    z: Array | None = None
    offset: Values = 0.0
    box: tuple[Shape, ...] = ()
    phi_offset: Values = 0.0
    least_level: float = -np.inf  # of the intercept, for a family that has a limit there

    @property
    def n_mean(self) -> int:
        return len(self.x)

    @property
    def first_shape(self) -> int:
        return self.n_mean + (int(self.family.has_phi) if self.z is None else len(self.z))

    @property
    def size(self) -> int:
        return self.first_shape + len(self.family.shape_names)

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the most that each parameter may be."""
        ends = [(-np.inf, np.inf)] * self.first_shape + [shape[1:] for shape in self.box]
        least, most = np.array(ends).T
        least[0] = self.least_level
        return least, most

    def free(self, theta: Array) -> Mask:
        """A shape on an end of its box is held fixed in errors and tests."""
        least, most = self.bounds
        return np.asarray((theta > least) & (theta < most))

    def ends(self, theta: Array) -> tuple[Mask, Mask]:
        """Which shapes are on the low end of their box, and which on the high end."""
        least, most = self.bounds
        return (theta <= least)[self.first_shape :], (theta >= most)[self.first_shape :]

    def mapped(self, function: Callable[[Values], Values]) -> "Predictors":
        """With `function` applied to everything that has a value for each row."""
        x, z = (
            None if lines is None else np.array([function(line) for line in lines])
            for lines in (self.x, self.z)
        )
        assert x is not None
        offset, phi_offset = function(self.offset), function(self.phi_offset)
        return replace(self, x=x, z=z, offset=offset, phi_offset=phi_offset)

    def take(self, rows: Rows) -> "Predictors":
        if isinstance(rows, slice) and rows == slice(0, self.x.shape[1]):
            return self
        x, z = (None if lines is None else columns(lines, rows) for lines in (self.x, self.z))
        assert x is not None
        offset, phi_offset = pick(self.offset, rows), pick(self.phi_offset, rows)
        return replace(self, x=x, z=z, offset=offset, phi_offset=phi_offset)

    def linear(self, theta: Array) -> tuple[Array, Values]:
        """What θ adds to the location and to log φ."""
        return theta[: self.n_mean] @ self.x, self._added_to_log_phi(theta)

    def _added_to_log_phi(self, theta: Array) -> Values:
        alpha = theta[self.n_mean : self.first_shape]
        log_phi: Values = alpha.sum() if self.z is None else alpha @ self.z
        return log_phi

    def tail_index(self, theta: Array) -> Values:
        """It does not depend on the location."""
        phi = np.exp(self._added_to_log_phi(theta) + self.phi_offset)
        return self.family.tail_index(phi, tuple(theta[self.first_shape :].tolist()))

    def law(self, theta: Array) -> Law:
        location, log_phi = self.linear(theta)
        shapes = theta[self.first_shape :]
        location += self.offset
        law = self.family.law(self.link, location, log_phi + self.phi_offset, shapes)
        return law if self.first_shape > self.n_mean else replace(law, phi_varies=False)

    def allows(self, theta: Array) -> bool:
        """Identity and canonical links must keep every mean positive."""
        free = self.link.power == 0 or self.family.floor < 0
        return free or bool((self.linear(theta)[0] + self.offset).min() > 0)

    def nudges(self, theta: Array, step: float) -> Iterator[tuple[dict[str, Any], Values]]:
        """For each local parameter, the predictors or θ that move it a little, and how far."""
        relative = self.family.floor == 0 and self.link.power
        size = step * (self.law(theta).location if relative else 1.0)
        yield {"predictors": replace(self, offset=self.offset + size)}, size
        if self.first_shape > self.n_mean:
            yield {"predictors": replace(self, phi_offset=self.phi_offset + step)}, step
        for line in np.eye(self.size)[self.first_shape :]:
            yield {"theta": theta + step * line}, step

    @property
    def _shared(self) -> slice:
        """The local parameters that are each one of θ."""
        return slice(len(self.designs), None)

    @property
    def designs(self) -> list[Array]:
        return [self.x] if self.z is None else [self.x, self.z]

    def rows(self, along: Array) -> Array:
        """Derivatives in the local parameters as derivatives in θ: parameters × rows."""
        return np.vstack([*(d * along[i] for i, d in enumerate(self.designs)), along[self._shared]])

    def total(self, along: Array) -> Array:
        """`rows(along)`, summed over the rows."""
        parts = [design @ along[i] for i, design in enumerate(self.designs)]
        return np.concatenate([*parts, along[self._shared].sum(axis=1)])

    def gram(self, v: Array, basis: Array | None = None) -> Array:
        """A matrix in the local parameters for each row, as their sum in θ. `v` may be a stack.

        With a `basis`, the rows' matrices are v @ basis, and few of their entries are formed.
        """
        designs, shared = self.designs, self._shared
        count = len(designs)
        own, corner = v[..., :count, :count, :], v[..., shared, shared, :]
        if basis is not None:
            own = (own.reshape(-1, len(basis)) @ basis).reshape(*own.shape[:-1], -1)
            corner = corner * basis.sum(axis=1)
        lines, last = [], []
        for i, a in enumerate(designs):
            sides = np.array([v[..., i, shared, :], v[..., shared, i, :]])
            square, sums = weighted_sums(a, own[..., i, i, :], a, sides if basis is None else basis)
            right, below = sums if basis is None else sides @ sums
            blocks = [
                square if i == j else weighted_sums(a, own[..., i, j, :], b)[0]
                for j, b in enumerate(designs)
            ]
            lines.append(np.concatenate([*blocks, right.mT], -1))
            last.append(below)
        return np.concatenate([*lines, np.concatenate([*last, corner.sum(axis=-1)], -1)], -2)

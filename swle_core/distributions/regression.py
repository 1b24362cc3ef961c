"""A family's distribution at given parameters and covariates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.distributions.base import Distribution, Figure
from swle_core.distributions.cells import FINE, Cells
from swle_core.distributions.predictors import Predictors
from swle_core.distributions.scale import Scale
from swle_core.families.base import Family, Law
from swle_core.families.links import Link
from swle_core.numerics.arrays import Array, Rows, Values, pick_pair, shared, strips
from swle_core.numerics.tabulation import tabulate

_AT_ONCE = 250_000  # risks. Each takes a dozen numbers of working memory.


@dataclass(frozen=True)
class Regression(Distribution):
    scale: Scale
    predictors: Predictors
    theta: Array

    @classmethod
    def checked(cls, scale: Scale, predictors: Predictors, theta: Array) -> "Regression":
        if not predictors.allows(theta):
            raise DataError(
                f"The {predictors.link.name} link gives one of these risks a mean below 0. "
                "Keep the covariates within the range of the claims, or use the log link."
            )
        return cls(scale, predictors, theta)

    @cached_property
    def law(self) -> Law:
        return self.predictors.law(self.theta)

    @property
    def size(self) -> int:
        return int(self.predictors.x.shape[1])

    @property
    def centre(self) -> Array:
        return np.asarray(self.scale.to_loss(self.law.typical))

    @property
    def tail_index(self) -> Array:
        return np.broadcast_to(self.predictors.tail_index(self.theta), self.size)

    def log_mass(self, lower: Values, upper: Values) -> Array:
        if self.size > _AT_ONCE:
            parts = strips(self.size, _AT_ONCE)
            return np.concatenate(
                [self.take(s).log_mass(*pick_pair((lower, upper), s)) for s in parts]
            )
        bounds = self.scale.to_working(shared(lower)), self.scale.to_working(shared(upper))
        if np.all(bounds[0] == self.scale.family.floor) and np.all(bounds[1] == np.inf):
            return np.zeros(self.size)
        if np.all(present := bounds[0] < bounds[1]):
            return self.law.log_chance(*bounds)
        out = np.full(self.size, -np.inf)
        if (rows := np.flatnonzero(np.broadcast_to(present, self.size))).size:
            out[rows] = self.law.take(rows).log_chance(*pick_pair(bounds, rows))
        return out

    def log_density(self, loss: Values) -> Array:
        y = self.scale.to_working(loss)
        return np.asarray(self.law.log_density(y) - self.law.log_total - self.scale.log_slope(y))

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        bounds = self.scale.to_working(lower), self.scale.to_working(upper)
        mean = self.law.mean_loss(*bounds, log_mass + self.law.log_total)
        return np.asarray(self.scale.to_money(mean))

    def draw(self, rng: np.random.Generator) -> Array:
        return np.asarray(self.scale.to_loss(self.law.draw(rng)))

    def take(self, rows: Rows) -> "Regression":
        return replace(self, predictors=self.predictors.take(rows))

    def moved(self, shift: Values) -> "Regression":
        predictors = replace(self.predictors, offset=self.predictors.offset + shift)
        return replace(self, predictors=predictors)

    def cells(self, *bounds: Values, weights: Values = 1.0, step: float = FINE) -> Cells:
        working = (self.scale.to_working(shared(bound)) for bound in bounds)
        return Cells.of(self.law, *working, weights=weights, step=step)

    def merged(self, cells: Cells) -> "Regression":
        return replace(self, predictors=self.predictors.mapped(cells.mean))

    def of_law(self, law: Law) -> "Regression":
        """Risks that have these local parameters, and no covariates."""
        return _known(self.scale, law.link, law.location, law.log_phi, law.shapes)

    def tabulated(
        self, figure: Callable[..., Array], amounts: Sequence[Values], error: Array
    ) -> Array:
        law = self.law

        def at(location: Array, log_phi: Values, *amounts: Values) -> Array:
            return figure(self.of_law(replace(law, location=location, log_phi=log_phi)), *amounts)

        return tabulate(at, [law.location, law.log_phi, *amounts], self.size, lambda _: error)

    def derivative(self, figure: Figure, value: Array) -> Array:
        """Every line of x is a multiple of the intercept's, so one difference serves them all."""
        model = self.predictors
        step = 1e-6 if model.family.closed_form else 1e-5
        with np.errstate(invalid="ignore"):
            nudges = model.nudges(self.theta, step)
            along = [(figure(replace(self, **moved)) - value) / size for moved, size in nudges]
            return model.rows(np.array(along))

    def textbook(self) -> dict[str, float]:
        law, scale = self.law, self.scale
        mu, phi = scale.shift + scale.unit * law.mu[0], np.ravel(law.phi)[0] * scale.phi_unit
        return law.family.textbook(mu, phi, law.shapes)


def simulated(family: Family, location: Array, phi: Values = 1.0, *shapes: float) -> Regression:
    """Risks with known parameters under the default link, from which examples are drawn."""
    return _known(Scale(family, 0.0, 1.0), family.links[0], location, np.log(phi), shapes)


def _known(
    scale: Scale, link: Link, location: Array, log_phi: Values, shapes: tuple[float, ...]
) -> Regression:
    x = np.ones((1, location.size))
    predictors = Predictors(scale.family, link, x, None, location, phi_offset=log_phi)
    return Regression(scale, predictors, np.append(np.zeros(predictors.first_shape), shapes))

"""What a family supplies, and the one primitive through which the estimator sees it.

Each row has local parameters: a location, a log dispersion log φ, and any shapes. Write u(y) for
the score of the density f in them. For an interval I and a weight V = exp(τ·t(y)), the primitive
is K = log ∫_I V·f, with the mean m and the covariance C of u under V·f on I.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from swle_core.families.links import Link
from swle_core.numerics.arrays import Array, Mask, Pair, Rows, Values, pick

NO_TILT: Pair = (0.0, 0.0)
LIGHT, MODERATE, HEAVY, MIXTURES, SIGNED = TAILS = (
    "Light tails",
    "Moderate tails",
    "Heavy tails",
    "Mixtures",
    "Not for losses",
)


class Moments(NamedTuple):
    """`mean` is local parameters × rows. `spread` is C, or ∂m/∂(local parameters) if asked."""

    k: Array
    mean: Array
    spread: Array

    def take(self, rows: Rows) -> "Moments":
        return Moments(*(part[..., rows] for part in self))


@dataclass(frozen=True)
class Law(ABC):
    """The distribution of y for each of some rows, in working units.

    Its density may lack a factor and its score a term, so long as neither depends on y. The score
    may be in coordinates of the law's own; J takes them to the local parameters.
    """

    family: "Family"
    link: Link
    location: Array  # the linear predictor
    log_phi: Values
    shapes: tuple[float, ...]
    phi_varies: bool = True  # otherwise log φ is no local parameter, and u has no line for it

    @property
    def local(self) -> int:
        """The number of local parameters."""
        return 1 + self.phi_varies + len(self.shapes)

    @abstractmethod
    def log_density(self, y: Values) -> Array: ...

    @abstractmethod
    def log_mass(self, tau: Pair, lower: Values, upper: Values) -> Array:
        """K. No interval may be empty."""

    @abstractmethod
    def moments(self, tau: Pair, lower: Values, upper: Values, *, slope: bool = False) -> Moments:
        """The primitive. With `slope`, C has the mean of ∂u/∂(local parameters) added."""

    @abstractmethod
    def at(self, y: Array, statistic: Array, *, slope: bool) -> tuple[Array, Array, Array | None]:
        """The log density, u, and with `slope` its derivative, unless that is free of y."""

    @abstractmethod
    def mean_loss(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        """E[loss | I], given the unweighted K of that interval."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array:
        """One ground-up y per row."""

    @abstractmethod
    def vector(self, s: Array) -> Array:
        """Jᵀs."""

    @abstractmethod
    def sandwich(self, v: Array) -> Array:
        """JᵀVJ, which may overwrite V."""

    def curvature(self, s: Array) -> Values:
        """Σ_j s_j ∂²(coordinate j): what J's own change adds to the derivative of Jᵀs."""
        return 0.0

    @property
    def log_total(self) -> Values:
        """K over the whole support, unweighted."""
        return 0.0

    def log_chance(self, lower: Values, upper: Values) -> Array:
        """The log probability of an interval, which may not be empty."""
        return np.asarray(self.log_mass(NO_TILT, lower, upper) - self.log_total)

    @property
    def mu(self) -> Array:
        return np.asarray(self.link.inverse(self.location))

    @property
    def position(self) -> Array:
        """μ on the position scale, which a log link gives as it is."""
        if self.link.power == 0:
            return self.location
        return np.asarray(self.family.position(self.mu))

    @property
    def phi(self) -> Values:
        return np.exp(self.log_phi)

    @property
    def log_variance(self) -> Values:
        """The log of the family's measure of dispersion, whichever parameters it rests on."""
        return self.log_phi

    @property
    def width(self) -> Values:
        """Roughly how far the distribution extends on the position scale, and at most 1."""
        return self.family.width(self.mu, np.exp(self.log_variance))

    @property
    def typical(self) -> Array:
        """The centre of each claim's own weight."""
        return np.asarray(self.family.typical(self.mu, self.phi))

    def take(self, rows: Rows) -> Self:
        return replace(self, location=self.location[rows], log_phi=pick(self.log_phi, rows))


class Shape(NamedTuple):
    """A parameter that all rows share. It is kept in a box, and reported as its exponential."""

    name: str
    least: float
    most: float


class Family(ABC):
    """Defaults suit a y that is the loss itself."""

    name: str
    label: str
    tail: str  # one of TAILS
    use: str  # one line on when to choose it
    formula: str  # in the parameters of `textbook`
    reported = ""  # what the reported parameters mean, where their names do not say
    links: tuple[Link, ...]  # the default comes first
    unit_powers: tuple[int, int]  # t scales as these powers of the unit of y
    hyperparameter_rule: str
    floor = 0.0  # the lower end of the support of y
    positive_losses = True
    deltas: tuple[float, ...] = (1.0, 0.5, 0.1, 0.01, 0.001)  # the default grid
    one_sided = False  # does the standard weight leave tiny losses their full pull?
    has_phi = True  # otherwise log φ has no intercept
    takes_dispersion = True
    averages = False  # is the average of n claims in the family, with φ/n?
    shape_names: tuple[str, ...] = ()
    components: int | None = None
    component_name = ""  # the family of one component
    component_range: tuple[int, int] | None = None
    closed_form = True
    precision = 1e-13  # of the primitive, relative
    block = 16_384  # rows whose integrals are taken together
    straight = False  # is the log-likelihood concave in (β/φ, 1/φ)?
    location_word = "mean"
    vanishing_scale = ""  # the limiting family above a threshold as the scale falls to 0, if any
    link_scale = ""
    endless_phi = "the dispersion φ runs to infinity"

    @property
    def size(self) -> int:
        """The number of parameters when there are no covariates."""
        return 1 + self.has_phi + len(self.shape_names)

    @abstractmethod
    def law(self, link: Link, location: Array, log_phi: Values, shapes: Array) -> Law: ...

    @abstractmethod
    def statistic(self, y: Values) -> Pair:
        """t(y), of which the log weight is a linear function."""

    @abstractmethod
    def weight(self, centre: Values, two_sided: bool) -> Pair:
        """τ of the standard weight at strength 1."""

    @abstractmethod
    def log_peak(self, tau: Pair) -> Values:
        """The largest value of τ·t(y)."""

    @abstractmethod
    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        """τ for the paper's (θ̃, φ̃), or None if that weight would be unbounded."""

    @abstractmethod
    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        """Rough μ and φ, given a location that is right up to a common factor."""

    @abstractmethod
    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        """One risk's parameters as Klugman, Panjer and Willmot write them, from those reported."""

    def tail_index(self, phi: Values, shapes: tuple[float, ...]) -> Values:
        """The order of the first moment that is infinite."""
        return np.inf

    def box(self, residual_sd: float) -> tuple[Shape, ...]:
        return ()

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        """The shapes from which to look for the MLE."""
        return [()]

    def tidy(self, shapes: Array) -> Array:
        """The standard one among the shapes that give the same distribution."""
        return shapes

    def limit(self, low: Mask, high: Mask) -> str | None:
        """What the fit amounts to, when the shapes so marked are on an end of the box."""
        return None

    def collapsed(self, law: Law, y: Array, low: Mask, high: Mask) -> bool:
        """Has a part of the distribution shrunk onto a claim or two, or onto nothing?"""
        return False

    def sized(self, components: int) -> "Family":
        """The same mixture with another number of components."""
        return self

    def variable(self, loss: Values) -> Values:
        """y for a loss."""
        return loss

    def loss(self, y: Values) -> Values:
        """The loss for a y."""
        return y

    def position(self, y: Values) -> Values:
        """y on a scale that covers the whole real line."""
        return np.log(y)

    def at_position(self, position: Values) -> Values:
        return np.exp(position)

    def width(self, mu: Values, phi: Values) -> Values:
        return np.sqrt(np.minimum(phi, 1.0))

    def typical(self, mu: Values, phi: Values) -> Values:
        return mu

    def weight_centre(self, y: Array) -> float:
        """The centre of the portfolio's weight."""
        return float(self.at_position(float(np.mean(self.position(y)))))


class OnTheLine(Family):
    """y takes any real value, and the weight is exp(−a(y − c)²/2)."""

    floor = -np.inf
    unit_powers = (1, 2)
    hyperparameter_rule = "φ̃ > 0"

    def statistic(self, y: Values) -> Pair:
        return y, -0.5 * y * y

    def weight(self, centre: Values, two_sided: bool) -> Pair:
        return centre, 1.0

    def log_peak(self, tau: Pair) -> Values:
        return 0.5 * tau[0] ** 2 / tau[1]

    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        return (theta / phi, 1 / phi) if phi > 0 else None

    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        return mu, float(np.mean((y - mu) ** 2))

    def position(self, y: Values) -> Values:
        return y

    def at_position(self, position: Values) -> Values:
        return position


class OnLogs(OnTheLine):
    """y is the log loss."""

    link_scale = " on the log loss"

    def variable(self, loss: Values) -> Values:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(loss, 0.0))

    def loss(self, y: Values) -> Values:
        return np.exp(y)

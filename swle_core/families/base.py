"""What a family supplies, and the interval primitive that is built from it."""

from abc import ABC, abstractmethod

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.families.links import Link
from swle_core.families.moments import Moments, piecewise

# An interval that holds less than this share of its tail is described by its midpoint: there,
# subtracting two tails would lose more digits than the midpoint rule does.
_NARROW = np.log(1e-5)
_TOLERATED = 1e3  # how much a difference of upper tails may magnify rounding


def _difference(wide: Moments, part: Moments) -> tuple[Array, Array, Array]:
    """What is left, how much the subtraction magnifies rounding, and the log of the share left."""
    rest = wide.without(part)
    share = rest.k - wide.k
    loss = np.exp(-share) * np.maximum(
        (wide.c11 + wide.m1**2) / np.abs(rest.c11), (wide.c22 + wide.m2**2) / np.abs(rest.c22)
    )
    return np.array(rest), np.where(np.isfinite(loss), loss, np.inf), share


class Family(ABC):
    """A two-parameter exponential family, f(y) = exp(η·t(y) + a(y) − κ(η)).

    In every family η = (coefficient · μ^mu_power · φ^(−phi_power), sign / φ).
    """

    name: str
    label: str
    links: tuple[Link, ...]  # the default comes first
    coefficient: float
    mu_power: float
    phi_power = 1.0
    sign = 1.0
    unit_powers: tuple[int, int]  # t scales as these powers of the unit of y
    floor = 0.0  # the lower end of the support of y
    positive_losses = True
    hyperparameter_rule: str

    @abstractmethod
    def statistic(self, y: Values) -> Pair:
        """t(y)."""

    @abstractmethod
    def log_base(self, y: Values) -> Values:
        """a(y)."""

    @abstractmethod
    def whole(self, eta1: Values, eta2: Values) -> Moments:
        """The moments over the whole support."""

    @abstractmethod
    def above(self, eta1: Values, eta2: Values, y: Array) -> Moments:
        """The moments over (y, ∞)."""

    @abstractmethod
    def below(self, eta1: Values, eta2: Values, y: Array) -> Moments:
        """The moments up to y."""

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
    def draw(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        """One ground-up y per row."""

    def natural(self, mu: Values, phi: Values) -> Pair:
        return self.coefficient * mu**self.mu_power / phi**self.phi_power, self.sign / phi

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

    def spread(self, mu: Values, phi: Values) -> Values:
        """Roughly how far the distribution extends on the position scale."""
        return np.sqrt(np.minimum(phi, 1.0))

    def typical(self, mu: Values, phi: Values) -> Values:
        """The centre of one claim's own weight."""
        return mu

    def weight_centre(self, y: Array) -> float:
        """The centre of the portfolio's weight."""
        return float(self.at_position(self.position(y).mean()))

    def mean_loss(self, eta: Pair, lower: Values, upper: Values, inside: Moments) -> Values:
        """E[loss | I], given the moments `inside` that interval."""
        return inside.m1

    def log_kernel(self, eta: Pair, y: Values) -> Values:
        """η·t(y) + a(y): the log density before it is normalised."""
        t1, t2 = self.statistic(y)
        return eta[0] * t1 + eta[1] * t2 + self.log_base(y)

    def moments(self, eta: Pair, lower: Values, upper: Values) -> Moments:
        """K, m and C over (lower, upper), row by row. No interval may be empty."""
        bounded_below, bounded_above = np.greater(lower, self.floor), np.less(upper, np.inf)
        with np.errstate(all="ignore"):
            if not bounded_above.any():
                if not bounded_below.any():
                    return self.whole(*eta)
                if bounded_below.ndim and bounded_below.all():
                    return self.above(*eta, lower)
            lower, upper, _, _ = np.broadcast_arrays(np.atleast_1d(lower), upper, *eta)
            return piecewise(
                np.broadcast_to(bounded_below + np.int8(2) * bounded_above, lower.shape),
                (
                    lambda e1, e2, _a, _b: self.whole(e1, e2),
                    lambda e1, e2, a, _b: self.above(e1, e2, a),
                    lambda e1, e2, _a, b: self.below(e1, e2, b),
                    self._between,
                ),
                *eta,
                lower,
                upper,
            )

    def _between(self, eta1: Values, eta2: Values, lower: Array, upper: Array) -> Moments:
        """A difference of upper tails or of lower tails, whichever loses fewer digits."""
        out, loss, share = _difference(self.above(eta1, eta2, lower), self.above(eta1, eta2, upper))
        if (rows := np.flatnonzero(loss > _TOLERATED)).size:
            eta = pick_pair((eta1, eta2), rows)
            other = _difference(self.below(*eta, upper[rows]), self.below(*eta, lower[rows]))
            out[:, rows] = np.where(loss[rows] < other[1], out[:, rows], other[0])
            share[rows] = np.fmax(share[rows], other[2])
        narrow = np.flatnonzero(~(share > _NARROW))
        if narrow.size:
            eta = pick_pair((eta1, eta2), narrow)
            out[:, narrow] = self._midpoint(eta, pick(lower, narrow), pick(upper, narrow))
        return Moments(*out)

    def _midpoint(self, eta: Pair, lower: Array, upper: Array) -> Moments:
        middle = (lower + upper) / 2
        d1, d2 = np.subtract(self.statistic(upper), self.statistic(lower))
        k = self.log_kernel(eta, middle) + np.log(upper - lower)
        return Moments(k, *self.statistic(middle), d1 * d1 / 12, d1 * d2 / 12, d2 * d2 / 12)

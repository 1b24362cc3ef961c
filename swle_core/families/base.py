"""What a family supplies, and the interval primitive that is built from it."""

from abc import ABC, abstractmethod

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.families.links import Link
from swle_core.families.moments import Moments, piecewise

# An interval that holds less than this share of its tail is described by its midpoint: there,
# subtracting two tails would lose more digits than the midpoint rule does.
_NARROW = np.log(1e-5)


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
        bounded_below, bounded_above = lower > self.floor, upper < np.inf
        with np.errstate(all="ignore"):
            if not (np.any(bounded_below) or np.any(bounded_above)):
                return self.whole(*eta)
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
        candidates, losses, shares = [], [], []
        for tail, outer, inner in ((self.above, lower, upper), (self.below, upper, lower)):
            wide = tail(eta1, eta2, outer)
            rest = wide.without(tail(eta1, eta2, inner))
            loss = np.exp(wide.k - rest.k) * np.maximum(
                (wide.c11 + wide.m1**2) / np.abs(rest.c11),
                (wide.c22 + wide.m2**2) / np.abs(rest.c22),
            )
            candidates.append(np.array(rest))
            losses.append(np.where(np.isfinite(loss), loss, np.inf))
            shares.append(rest.k - wide.k)
        out = np.where(losses[0] < losses[1], *candidates)
        narrow = np.flatnonzero(~(np.fmax(*shares) > _NARROW))
        if narrow.size:
            eta = pick_pair((eta1, eta2), narrow)
            out[:, narrow] = self._midpoint(eta, pick(lower, narrow), pick(upper, narrow))
        return Moments(*out)

    def _midpoint(self, eta: Pair, lower: Array, upper: Array) -> Moments:
        middle = (lower + upper) / 2
        d1, d2 = np.subtract(self.statistic(upper), self.statistic(lower))
        k = self.log_kernel(eta, middle) + np.log(upper - lower)
        return Moments(k, *self.statistic(middle), d1 * d1 / 12, d1 * d2 / 12, d2 * d2 / 12)

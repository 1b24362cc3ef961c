"""The generalised beta of the second kind, and the families inside it.

log loss = log θ + w/γ, where w = log(G_τ / G_α) for independent Gamma variables, so that

    log f(w) = τ·w − (τ + α)·log(1 + eʷ) − log B(τ, α)

U is w standardised. The distribution then has a limit as either shape runs to 0 or infinity.
"""

import numpy as np
from scipy.special import betainc, expit

from swle_core.families.base import HEAVY, Shape
from swle_core.families.location_scale import LogLocationScale
from swle_core.numerics import jets
from swle_core.numerics.arrays import Array, Mask, Values
from swle_core.numerics.jets import Jet, Number, as_array, as_jet, both_ways
from swle_core.numerics.noise import LogDensity

_BOX = np.log(0.05), np.log(1_000.0)
_FOR_BETA = 1_500  # points, beyond which a table is quicker than the incomplete beta function


class GB2(LogLocationScale):
    name = "gb2"
    label = "GB2"
    tail = HEAVY
    use = "The most flexible single curve: each tail has its own shape. Needs many claims."
    formula = "f(x) ∝ x^(γτ−1) / (1 + (x/θ)^γ)^(α+τ)"
    shape_names: tuple[str, ...] = ("alpha", "tau")

    def powers(self, *shapes: Number) -> tuple[Number, Number]:
        """(α, τ)."""
        return jets.exp(shapes[0]), jets.exp(shapes[1])

    def raw_moments(self, alpha: Number, tau: Number) -> tuple[Number, Number]:
        """w = mean + unit·U."""
        unit = jets.sqrt(jets.trigamma(tau) + jets.trigamma(alpha)) if self.has_phi else 1.0
        return jets.digamma(tau) - jets.digamma(alpha), unit

    def _constants(self, shapes: tuple[float, ...]) -> tuple[float, ...]:
        """α, τ, and the mean and the unit of w, as plain numbers."""
        powers = self.powers(*shapes)
        return tuple(float(as_array(part)) for part in (*powers, *self.raw_moments(*powers)))

    def density(self, *shapes: Number) -> LogDensity:
        alpha, tau = self.powers(*shapes)
        mean, unit = self.raw_moments(alpha, tau)
        both = alpha + tau
        constant = jets.gammaln(both) - jets.gammaln(alpha) - jets.gammaln(tau) + jets.log(unit)
        if isinstance(constant, Jet):
            return _QuickJet(tau, as_jet(-both), unit, as_jet(mean), constant)

        def log_density(z: Number) -> Number:
            w = unit * z + mean
            return tau * w - both * jets.softplus(w) + constant

        return log_density

    def survival(self, *shapes: Number) -> LogDensity | None:
        """With τ = 1, it is −α·log(1 + eʷ)."""
        alpha, tau = self.powers(*shapes)
        if isinstance(tau, Jet):
            return None
        mean, unit = self.raw_moments(alpha, tau)
        if isinstance(alpha, Jet):
            return _QuickJet(0.0, -alpha, unit, as_jet(mean), 0.0)
        return lambda z: -alpha * jets.softplus(unit * z + mean)

    def log_tail(self, z: Array, shapes: tuple[float, ...], *, upper: bool) -> Array | None:
        alpha, tau, mean, unit = self._constants(shapes)
        w = unit * z + mean
        if tau == 1:
            beyond = -alpha * jets.softplus(w)
            return np.asarray(beyond if upper else np.log(-np.expm1(beyond)))
        if z.size > _FOR_BETA:
            return None
        # The incomplete beta function keeps its digits only at the smaller of x and 1 − x.
        x, right = expit(-np.abs(w)), w > 0
        outer = betainc(np.where(right, alpha, tau), np.where(right, tau, alpha), x)
        found = np.where(
            right == upper, np.log(outer), np.where(outer < 0.999, np.log1p(-outer), np.nan)
        )
        return np.where(
            (np.abs(w) < 600) & ((outer > 1e-280) | (right != upper)) | np.isinf(w), found, np.nan
        )

    def draw_noise(self, rng: np.random.Generator, size: int, shapes: tuple[float, ...]) -> Array:
        alpha, tau, mean, unit = self._constants(shapes)
        # G_a = G_(a+1)·V^(1/a), which does not underflow when a is small
        top, bottom = (
            np.log(rng.gamma(a + 1, size=size)) - rng.exponential(size=size) / a
            for a in (tau, alpha)
        )
        return np.asarray((top - bottom - mean) / unit)

    def box(self, residual_sd: float) -> tuple[Shape, ...]:
        return tuple(Shape(name, *_BOX) for name in self.shape_names)

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        return [(0.0, 0.0), (-1.0, -0.5), (1.0, 2.5)]

    def limit(self, low: Mask, high: Mask) -> str | None:
        ends = {
            (1, 1): "the lognormal",
            (1, 0): "the transformed Gamma",
            (0, 1): "the inverse transformed Gamma",
            (1, -1): "a power function with an upper end",
            (-1, 1): "the single-parameter Pareto",
            (-1, -1): "the log-Laplace (double Pareto)",
        }
        alpha, tau = high.astype(int) - low
        return ends.get((alpha, tau), "the log-Laplace (double Pareto)")

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        alpha, tau, mean, unit = self._constants(shapes)
        gamma = unit / np.sqrt(phi)
        every = {"α": alpha, "θ": np.exp(mu - mean / gamma), "γ": gamma, "τ": tau}
        return {name: value for name, value in every.items() if name in self.formula}

    def tail_index(self, phi: Values, shapes: tuple[float, ...]) -> Values:
        alpha, _, _, unit = self._constants(shapes)
        return alpha * unit / np.sqrt(phi)


class _QuickJet:
    """τ·w + c·softplus(w) + constant with its derivatives, as constants times a few functions of z.

    General jets give the same, in four times as many operations on each point.
    """

    def __init__(self, tau: Number, c: Jet, unit: Number, mean: Jet, constant: Number) -> None:
        unit = 0.0 * c + unit
        w = unit * Jet.variable(0.0, 0, len(c.first)) + mean  # at z = 0
        level, rise = tau * w + constant, tau * unit
        self._line = w.value, unit.value
        self._value = np.hstack([level.value, rise.value, c.value])
        inner = [c.value * part.first for part in (w, unit)]
        self._first = np.hstack([level.first, rise.first, c.first, *inner])
        matrices = [part.hessian for part in (level, rise, c)]
        matrices += [c.value * part.hessian + both_ways(c, part) for part in (w, unit)]
        matrices += [
            c.value * both_ways(*pair) / n
            for *pair, n in ((w, w, 2), (w, unit, 1), (unit, unit, 2))
        ]
        self._second = np.concatenate(matrices, axis=2)

    def __call__(self, variable: Number) -> Jet:
        variable = as_jet(variable)
        z = variable.value
        w, lines = self._line[0] + self._line[1] * z, np.empty((8, z.size))
        lines[0], lines[1], lines[2] = 1.0, z, jets.softplus(w)
        np.exp(w - lines[2], out=lines[3])
        np.multiply(lines[3], z, out=lines[4])
        second = None
        if variable.second is not None:
            np.multiply(lines[3], np.exp(-lines[2]), out=lines[5])
            np.multiply(lines[5], z, out=lines[6])
            np.multiply(lines[6], z, out=lines[7])
            second = self._second @ lines
        return Jet(self._value @ lines[:3], self._first @ lines[:5], second)


class Burr(GB2):
    name = "burr"
    label = "Burr"
    use = "A power tail whose weight is set apart from the body. A good first heavy curve."
    formula = "S(x) = (1 + (x/θ)^γ)^(−α)"
    shape_names = ("alpha",)

    def powers(self, *shapes: Number) -> tuple[Number, Number]:
        return jets.exp(shapes[0]), 1.0

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        return [(0.0,), (-1.2,)]

    def limit(self, low: Mask, high: Mask) -> str | None:
        return "the Weibull" if high[0] else "the single-parameter Pareto"


class LogLogistic(GB2):
    name = "loglogistic"
    label = "Log-logistic"
    use = "Like the lognormal in the body, with a power tail at each end."
    formula = "S(x) = 1 / (1 + (x/θ)^γ)"
    shape_names = ()

    def powers(self, *shapes: Number) -> tuple[Number, Number]:
        return 1.0, 1.0

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        return [()]


class Pareto(Burr):
    name = "pareto"
    label = "Pareto"
    use = "The Lomax curve of reinsurance: the smaller a claim, the more common."
    formula = "S(x) = (θ / (x + θ))^α"
    has_phi = takes_dispersion = False
    vanishing_scale = "the single-parameter Pareto above each deductible d, S(x) = (d / x)^α"

    def noise_variance(self, shapes: tuple[float, ...]) -> float:
        alpha, tau, *_ = self._constants(shapes)
        return float(jets.trigamma(alpha) + jets.trigamma(tau))

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        return [(0.5,)]

    def limit(self, low: Mask, high: Mask) -> str | None:
        return "the exponential" if high[0] else "a Pareto whose α is held at 0.05"

"""A set of risks under one fit, and the expected cost of a layer of their losses."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.diagnostics.wald import Z95
from swle_core.errors import DataError
from swle_core.estimation.cells import Cells
from swle_core.estimation.predictors import Predictors
from swle_core.estimation.units import Scale
from swle_core.families.distribution import log_mass
from swle_core.model.fits import Fit
from swle_core.pricing.estimate import Estimate

_STEP = 1e-6


def layer_cost(
    scale: Scale, eta: Pair, start: Values, end: Values, given: Pair = (-np.inf, np.inf)
) -> Array:
    """E[min(loss, end) − start; loss > start | the loss lies in `given`], all in currency.

    A start of −∞ asks for E[min(loss, end)] itself.
    """
    family = scale.family
    lower, upper, low, high = map(scale.to_working, (*given, start, end))
    total = family.moments(eta, lower, upper).k
    origin = np.where(np.isfinite(start), start, 0.0)
    full = np.exp(log_mass(family, eta, np.maximum(high, lower), upper) - total)
    cost = full * np.where(np.isfinite(end), end - origin, 0.0)
    low, high, _ = np.broadcast_arrays(np.maximum(low, lower), np.minimum(high, upper), cost)
    if (rows := np.flatnonzero(low < high)).size:
        part = pick_pair(eta, rows), low[rows], high[rows]
        inside = family.moments(*part)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = scale.to_money(family.mean_loss(*part, inside))
            share = np.exp(inside.k - pick(total, rows))
            cost[rows] += np.where(np.isinf(mean), mean, share * (mean - pick(origin, rows)))
    return cost


@dataclass(frozen=True)
class Risks:
    """`x` and `z` are the derivatives of each risk's position and log φ in θ."""

    scale: Scale
    fit: Fit
    mu: Array
    phi: Values
    x: Array
    z: Array
    share: Array

    @classmethod
    def of(cls, scale: Scale, fit: Fit, predictors: Predictors) -> "Risks":
        if not predictors.allows(fit.theta):
            raise DataError(
                f"The {predictors.link.name} link gives one of these risks a mean below 0. "
                "Keep the covariates within the range of the claims, or use the log link."
            )
        mu, phi = predictors.mu_phi(fit.theta)
        x = predictors.x
        if scale.family.floor == 0 and predictors.link.power:
            x = x / (predictors.link.power * predictors.linear(fit.theta)[0])
        z = np.ones((1, mu.size)) if predictors.z is None else predictors.z
        return cls(scale, fit, mu, phi, x, z, np.full(mu.size, 1 / mu.size))

    @property
    def eta(self) -> Pair:
        return self.scale.family.natural(self.mu, self.phi)

    def merged(self) -> "Risks":
        """Near-identical risks as one. Averages then keep about five digits."""
        cells = Cells.of(self.scale.family, self.mu, self.phi)
        x, z = (np.array([cells.mean(line) for line in part]) for part in (self.x, self.z))
        mu, phi = cells.mean(self.mu), cells.mean(self.phi)
        return replace(self, mu=mu, phi=phi, x=x, z=z, share=cells.share)

    def each(self, figure: Callable[[Pair], Array], value: Array | None = None) -> Estimate:
        """A function of η for each risk, differentiated forwards from `value` if that is known."""
        family = self.scale.family
        value = figure(self.eta) if value is None else value
        moved = family.at_position(family.position(self.mu) + _STEP)
        with np.errstate(invalid="ignore"):
            by_mu = (figure(family.natural(moved, self.phi)) - value) / _STEP
            by_phi = (figure(family.natural(self.mu, self.phi * np.exp(_STEP))) - value) / _STEP
            return Estimate(value, np.vstack([self.x * by_mu, self.z * by_phi]))

    def average(self, each: Estimate) -> Estimate:
        with np.errstate(invalid="ignore"):
            gradient = each.gradient @ self.share[:, None]
        return Estimate(np.array([each.value @ self.share]), gradient, np.any(each.unbounded))

    def layer(self, start: float, end: float) -> Estimate:
        """Each risk's expected cost of a ground-up layer."""
        found = self.each(lambda eta: layer_cost(self.scale, eta, start, end))
        return replace(found, unbounded=self._may_have_no_mean()) if end == np.inf else found

    def _may_have_no_mean(self) -> Values:
        if self.scale.family.name != "inverse_gamma":
            return False
        block = self.fit.covariance[len(self.x) :, len(self.x) :]
        return np.log(self.phi) + Z95 * np.sqrt(np.sum(self.z * (block @ self.z), axis=0)) >= 0

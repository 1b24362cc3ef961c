"""The losses, the weights and the fitted densities along one axis, ready to be drawn."""

from dataclasses import dataclass

import numpy as np

from swle_core.arrays import Array, pick_pair
from swle_core.data.claims import Claims
from swle_core.estimation.weights import Weight
from swle_core.families import FAMILIES
from swle_core.families.distribution import log_position_density
from swle_core.model.build import Model
from swle_core.model.fits import Fit

_BINS = 60
_TYPICAL_ROWS = 300


@dataclass(frozen=True)
class Histogram:
    """Claim counts in bins of equal width in the log loss (in the response, for `normal`)."""

    edges: Array
    exact: Array
    censored: Array
    log: bool

    @classmethod
    def of(cls, claims: Claims) -> "Histogram":
        log = FAMILIES[claims.settings.family].positive_losses
        place = np.log(claims.loss) if log else claims.loss
        edges = np.histogram_bin_edges(place, int(min(_BINS, 8 + np.sqrt(place.size))))
        exact, censored = (
            np.histogram(place[rows], edges)[0] for rows in (claims.exact, ~claims.exact)
        )
        return cls(np.exp(edges) if log else edges, exact, censored, log)

    @property
    def grid(self) -> Array:
        return (np.geomspace if self.log else np.linspace)(self.edges[0], self.edges[-1], 240)


def weight_curve(model: Model, weight: Weight, losses: Array) -> Array:
    """W along the losses. With per-claim centres it is the weight of the median risk."""
    if np.ndim(weight.tau[0]):
        weight = weight.take(np.argsort(weight.tau[0])[[weight.tau[0].size // 2]])
    return np.asarray(weight(model.family.statistic(model.scale.to_working(losses))))


def density_curves(model: Model, fit: Fit, histogram: Histogram) -> tuple[Array, Array]:
    """The observed claims' fitted density f, and the weighted f* ∝ W·f, in claims per bin.

    Both average over claims spread evenly through the fitted means, each under its own truncation.
    """
    assert fit.weight is not None
    sample, family = model.sample, model.family
    mu, phi = sample.predictors.mu_phi(fit.theta)
    rows = np.argsort(mu)
    if rows.size > _TYPICAL_ROWS:
        rows = rows[((np.arange(_TYPICAL_ROWS) + 0.5) * rows.size / _TYPICAL_ROWS).astype(int)]
    eta = family.natural(*pick_pair((mu, phi), rows))
    lower, upper = pick_pair((sample.lower, sample.upper), rows)
    weight = fit.weight.take(rows)
    total = family.moments(eta, lower, upper).k
    tilted = family.moments((eta[0] + weight.tau[0], eta[1] + weight.tau[1]), lower, upper).k

    y = model.scale.to_working(histogram.grid)[:, None]
    density = np.exp(log_position_density(family, eta, family.position(y)) - total)
    density *= (y >= lower) & (y <= upper)
    weighted = (
        density * weight(family.statistic(y)) / np.exp(tilted - total - weight.log_peak).mean()
    )
    per_bin = mu.size * np.diff(family.position(model.scale.to_working(histogram.edges[:2])))
    return per_bin * density.mean(axis=1), per_bin * weighted.mean(axis=1)


def fitted_values(model: Model, fit: Fit) -> Array:
    """Each claim's fitted centre in currency: the mean, or the geometric mean for the two
    families that are modelled on the log or the scale."""
    return np.asarray(
        model.scale.to_loss(model.family.typical(*model.sample.predictors.mu_phi(fit.theta)))
    )

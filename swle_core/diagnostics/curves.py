"""The losses, the weights and the fitted densities along one axis, ready to be drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.data.claims import Claims
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.estimation.weights import Weight
from swle_core.model.build import Model
from swle_core.model.parts import flat_amounts
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, Indices, spaced
from swle_core.numerics.ranks import ascending, even_sample

_BINS = 60
_TYPICAL_ROWS = 300


@dataclass(frozen=True)
class Histogram:
    """Claim counts in bins of equal width in the log loss, or in a response that has no log."""

    edges: Array
    exact: Indices
    censored: Indices
    log: bool
    flat: tuple[float, ...]  # the amounts whose claims are set apart, and not counted

    @classmethod
    def of(cls, claims: Claims) -> "Histogram":
        log = claims.settings.chosen_family().positive_losses
        place = np.log(claims.loss) if log else claims.loss
        edges = np.histogram_bin_edges(place, int(min(_BINS, 8 + np.sqrt(place.size))))
        smooth = claims.exact & (flat_amounts(claims)[1] < 0)
        exact, censored = (np.histogram(place[rows], edges)[0] for rows in (smooth, ~claims.exact))
        return cls(
            np.exp(edges) if log else edges, exact, censored, log, claims.settings.flat_amounts
        )

    @property
    def grid(self) -> Array:
        return spaced(self.edges[0], self.edges[-1], 240, log=self.log)


def weight_curve(model: Model, weight: Weight, losses: Array) -> Array:
    """W along the losses. With per-claim centres it is the weight of the median risk."""
    if np.ndim(weight.tau[0]):
        order = np.argsort(weight.tau[0])
        weight = weight.take(order[[order.size // 2]])
    return np.asarray(weight(model.family.statistic(model.scale.to_working(losses - model.shift))))


def density_table(diagnosis: Diagnosis, delta: float, histogram: Histogram) -> pd.DataFrame:
    """The MLE's density, a robust fit's, and that fit's after weighting, by loss."""
    curves, fit = {}, diagnosis.fit(delta)
    if diagnosis.has_mle:
        curves["Fitted, MLE"] = density_curves(diagnosis.severity(), histogram)[0]
    if fit.delta != 1:
        fitted, weighted = density_curves(diagnosis.severity(delta), histogram)
        curves |= {f"Fitted, {fit.label}": fitted, f"Weighted, {fit.label}": weighted}
    return pd.DataFrame(curves, pd.Index(histogram.grid, name="loss"))


def density_curves(severity: Severity, histogram: Histogram) -> tuple[Array, Array]:
    """The observed claims' fitted density f, and the weighted f* ∝ W·f, in claims per bin.

    Both average over claims spread evenly through the fitted centres, each as it is truncated.
    """
    model, weight, grid = severity.model, severity.fit.weight, histogram.grid
    assert weight is not None
    centres, lowest = severity.fitted.place[model.rows], model.sample.lower
    places = even_sample(ascending(centres, lowest), _TYPICAL_ROWS)
    rows, scale = model.rows[places], model.scale
    lower, upper = model.claims.seen.lower[rows], model.claims.seen.upper[rows]
    total = severity.fitted.take(rows).log_mass(lower, upper)
    each = severity.fitted.take(np.tile(rows, grid.size)).log_density(np.repeat(grid, rows.size))
    loss = grid[:, None]
    density = np.exp(each.reshape(grid.size, -1) - total) * scale.stretch(loss)
    density *= (loss >= lower) & (loss <= upper)
    weighted = density * weight.take(places)(
        model.family.statistic(scale.to_working(loss - model.shift))
    )
    per_bin = len(model.claims) * np.diff(scale.position(histogram.edges[:2]))
    fitted, weighted = density.mean(axis=1), weighted.mean(axis=1)
    return per_bin * fitted, per_bin * weighted * fitted.sum() / weighted.sum()

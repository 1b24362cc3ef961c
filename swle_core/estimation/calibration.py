"""From δ to a weight: the strength at which E[W | Y > q] / E[W] = δ under the MLE."""

import numpy as np

from swle_core.distributions.quantiles import mixture_quantile, upper_quantiles
from swle_core.distributions.regression import Regression
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.families.base import NO_TILT, Law
from swle_core.numerics.arrays import Array, Pair, Values, pick
from swle_core.numerics.roots import falling_root

_SLIGHT = 1e-5  # a strength at which the log ratio is still linear


class Calibration:
    """The fitted portfolio and its α-quantile q, against which weights are measured.

    In the tail, each row counts by its probability of exceeding q; with `row_average`, all rows
    count equally. With `per_claim`, each row has its own q, and its own centre for `centre`.
    """

    def __init__(
        self,
        sample: Sample,
        fitted: Regression,
        alpha: float,
        centre: Values,
        *,
        two_sided: bool = False,
        per_claim: bool = False,
        row_average: bool = False,
    ) -> None:
        self.family, scale = sample.family, fitted.scale
        centre = fitted.law.typical if per_claim else centre
        self._unit_tau = self.family.weight(centre, two_sided)

        cells = fitted.cells(scale.to_loss(sample.lower), scale.to_loss(sample.upper))
        merged = fitted.of_law(cells.law(fitted.law))
        lower = cells.mean(sample.lower)
        upper = cells.mean(sample.upper)
        self._cell_weight = Weight.of(
            self.family, self.family.weight(cells.mean(centre), two_sided)
        )
        self._law, self._seen = merged.law, (lower, upper)
        seen = scale.to_loss(lower), scale.to_loss(upper)
        self.quantile: Values  # in currency
        if per_claim:
            self.quantile = upper_quantiles(merged, *seen, 1 - alpha)
        else:
            guess = float(scale.to_loss(float(np.quantile(sample.y, alpha))))
            self.quantile = mixture_quantile(merged, *seen, cells.share, 1 - alpha, guess)

        start = np.broadcast_to(np.maximum(scale.to_working(self.quantile), lower), merged.size)
        self._tail_rows = rows = np.flatnonzero(start < upper)
        self._tail_law, self._tail = self._law.take(rows), (start[rows], pick(upper, rows))
        seen_mass = self._law.log_mass(NO_TILT, lower, upper)
        tail_mass = self._tail_law.log_mass(NO_TILT, *self._tail)
        log_share = np.log(cells.share[rows]) + (
            0.0 if row_average else tail_mass - seen_mass[rows]
        )
        self._seen_offset = np.log(cells.share) - seen_mass
        self._tail_offset = log_share - np.logaddexp.reduce(log_share) - tail_mass
        # The last point of log(−log ratio) against log strength, which is nearly a line of slope 1
        self._last: Pair | None = None

    def weight(self, delta: float) -> Weight | None:
        """The standard weight that meets δ, or None if no strength does."""
        if self._tail_rows.size == 0:
            return None
        goal = np.log(-np.log(delta))

        def shortfall(log_strength: Array) -> Pair:
            """With the slope of the secant from the point before."""
            height = np.log(-self._log_ratio(self._cell_weight, np.exp(log_strength)))
            if not np.isfinite(height):
                return 1.0, np.nan
            before, self._last = self._last, (log_strength, height)
            apart = before is not None and before[0] != log_strength
            slope = (height - before[1]) / (log_strength - before[0]) if before and apart else 1.0
            return goal - height, -slope

        if self._last is None:
            shortfall(np.log(np.array(_SLIGHT)))
        start = self._last[0] + goal - self._last[1] if self._last else 0.0
        strength = float(np.exp(falling_root(shortfall, start, 1e-7)))
        if strength > 0:
            return Weight.of(self.family, self._unit_tau, strength)
        self._last = None
        return None

    def delta(self, weight: Weight) -> float:
        """The δ that a portfolio-wide weight achieves."""
        return float(np.exp(self._log_ratio(weight, 1.0)))

    def _log_ratio(self, unit: Weight, strength: Values) -> float:
        """log(E[W | Y > q] / E[W]) for W = unit^strength."""
        own = unit.take(self._tail_rows)
        tail = _log_mean(self._tail_law, self._tail, self._tail_offset, own, strength)
        return tail - _log_mean(self._law, self._seen, self._seen_offset, unit, strength)


def _log_mean(law: Law, bounds: Pair, offset: Array, unit: Weight, strength: Values) -> float:
    tau = strength * unit.tau[0], strength * unit.tau[1]
    terms = law.log_mass(tau, *bounds) + offset - strength * unit.log_peak
    top = terms.max()
    return float(top + np.log(np.exp(terms - top).sum()))

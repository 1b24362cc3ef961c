"""From δ to a weight: the strength at which E[W | Y > q] / E[W] = δ under the MLE."""

import numpy as np

from swle_core.arrays import Array, Pair, Values, add_pairs, pick, pick_pair
from swle_core.estimation.cells import Cells
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.families.distribution import falling_root, mixture_quantile, upper_quantiles


class Calibration:
    """The fitted portfolio and its α-quantile q, against which weights are measured.

    In the tail, each row counts by its probability of exceeding q; with `row_average`, all rows
    count equally. With `per_claim`, each row has its own q, and its own centre for `centre`.
    """

    def __init__(
        self,
        sample: Sample,
        mle: Array,
        alpha: float,
        centre: Values,
        *,
        two_sided: bool = False,
        per_claim: bool = False,
        row_average: bool = False,
    ) -> None:
        self.family = family = sample.family
        mu, phi = sample.predictors.mu_phi(mle)
        centre = family.typical(mu, phi) if per_claim else centre
        self._unit_tau = family.weight(centre, two_sided)

        cells = Cells.of(family, mu, phi, sample.lower, sample.upper)
        mu, phi, lower, upper = map(cells.mean, (mu, phi, sample.lower, sample.upper))
        self._cell_weight = Weight.of(family, family.weight(cells.mean(centre), two_sided))
        self._eta = eta = family.natural(mu, phi)
        self._seen = lower, upper
        self.quantile: Values
        if per_claim:
            self.quantile = upper_quantiles(family, eta, lower, upper, 1 - alpha, mu)
        else:
            guess = float(np.quantile(sample.y, alpha))
            self.quantile = mixture_quantile(
                family, eta, lower, upper, cells.share, 1 - alpha, guess
            )

        start = np.broadcast_to(np.maximum(self.quantile, lower), mu.shape)
        self._tail_rows = rows = np.flatnonzero(start < upper)
        self._tail = start[rows], pick(upper, rows)
        seen_mass = family.moments(eta, lower, upper).k
        tail_mass = family.moments(pick_pair(eta, rows), *self._tail).k
        share = cells.share[rows] * (1.0 if row_average else np.exp(tail_mass - seen_mass[rows]))
        with np.errstate(divide="ignore"):
            self._seen_offset = np.log(cells.share) - seen_mass
            self._tail_offset = np.log(share / share.sum()) - tail_mass

    def weight(self, delta: float) -> Weight | None:
        """The standard weight that meets δ, or None if no strength does."""
        if self._tail_rows.size == 0:
            return None

        def shortfall(log_strength: Array) -> Pair:  # nearly linear on these scales
            strength = np.exp(log_strength)
            value, slope = self._log_ratio(self._cell_weight, strength)
            if not value < 0:
                return 1.0, np.nan
            return np.log(np.log(delta) / value), -strength * slope / value

        slope = self._log_ratio(self._cell_weight, 0.0)[1]
        start = np.log(np.log(delta) / slope) if slope < 0 else 0.0
        strength = float(np.exp(falling_root(shortfall, start, 1e-5)))
        return Weight.of(self.family, self._unit_tau, strength) if strength > 0 else None

    def delta(self, weight: Weight) -> float:
        """The δ that a portfolio-wide weight achieves."""
        return float(np.exp(self._log_ratio(weight, 1.0)[0]))

    def _log_ratio(self, unit: Weight, strength: Values) -> Pair:
        """log(E[W | Y > q] / E[W]) for W = unit^strength, and its derivative in the strength."""
        rows = self._tail_rows
        tail = self._log_mean(
            pick_pair(self._eta, rows), self._tail, self._tail_offset, unit.take(rows), strength
        )
        whole = self._log_mean(self._eta, self._seen, self._seen_offset, unit, strength)
        return tail[0] - whole[0], tail[1] - whole[1]

    def _log_mean(
        self, eta: Pair, bounds: Pair, offset: Array, unit: Weight, strength: Values
    ) -> Pair:
        tau1, tau2 = unit.tau
        tilted = self.family.moments(add_pairs(eta, (strength * tau1, strength * tau2)), *bounds)
        terms = tilted.k + offset - strength * unit.log_peak
        top = terms.max()
        shares = np.exp(terms - top)
        slope = shares @ (tau1 * tilted.m1 + tau2 * tilted.m2 - unit.log_peak) / shares.sum()
        return top + np.log(shares.sum()), slope

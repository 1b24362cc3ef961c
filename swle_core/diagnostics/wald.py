"""Wald tests of whether differently weighted fits estimate the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from swle_core.common.caching import cached_property
from swle_core.common.thresholds import Z95
from swle_core.estimation.parameters import Parameters
from swle_core.estimation.sample import Sample
from swle_core.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Wald:
    statistic: float
    df: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.df, self.statistic)) if self.df else float("nan")

    @property
    def figures(self) -> dict[str, float]:
        return {"statistic": self.statistic, "df": self.df, "p_value": self.p_value}


@dataclass(frozen=True)
class Residuals:
    """Standardised parameter deviance residuals with their 95% bands: fits × parameters."""

    value: Array
    lower: Array
    upper: Array

    @property
    def drifts(self) -> Mask:
        return (self.lower > 0) | (self.upper < 0)

    def most_moved(self) -> list[int]:
        """The places of the parameters, by how far each moves against its band."""
        with np.errstate(invalid="ignore", divide="ignore"):
            reach = np.nan_to_num(np.abs(self.value) / (self.upper - self.lower)).max(axis=0)
        return list(np.argsort(-reach, kind="stable").tolist())


def simes(p_values: Sequence[float]) -> float:
    """Simes' combination, min_j n·p_(j)/j, of the tests that could be made."""
    ordered = np.sort([p for p in p_values if not np.isnan(p)])
    if ordered.size == 0:
        return float("nan")
    return float(np.min(ordered * ordered.size / np.arange(1, ordered.size + 1)))


def wald(estimates: Array, covariance: Array, precision: float = 1e-13) -> Wald:
    """Are all the fits equal? `covariance` is fits × fits × parameters × parameters."""
    difference = np.diff(estimates, axis=0).ravel()
    spread = np.diff(np.diff(covariance, axis=0), axis=1).swapaxes(1, 2)
    spread = spread.reshape(difference.size, difference.size)
    own = np.einsum("kkpp->kp", covariance)
    return chi_square(difference, spread, (own[1:] + own[:-1]).ravel(), precision)


def chi_square(difference: Array, spread: Array, size: Array, precision: float) -> Wald:
    """differenceᵀ·spread⁻¹·difference, on the numerical rank of `spread`.

    That is a difference of covariances with the variances `size` and this relative precision. A
    contrast with less variance than ten times their error is rounding.
    """
    noise = 10 * precision
    keep = np.flatnonzero(np.diag(spread) > noise * size)
    if keep.size == 0 or not np.isfinite(spread).all():
        return Wald(float("nan"), 0)
    sd = np.sqrt(np.diag(spread)[keep])
    values, vectors = np.linalg.eigh(spread[np.ix_(keep, keep)] / np.outer(sd, sd))
    real = values > noise * ((size[keep] / sd**2) @ vectors**2)
    along = (difference[keep] / sd) @ vectors[:, real]
    return Wald(float(np.sum(along**2 / values[real])), int(real.sum()))


@dataclass(frozen=True)
class Comparison:
    """Converged fits and their joint covariance, in the coordinates of `Parameters.comparable`."""

    parameters: Parameters
    estimates: Array
    covariance: Array
    precision: float

    @classmethod
    def of(
        cls, sample: Sample, parameters: Parameters, thetas: Array, covariance: Array, at: Array
    ) -> "Comparison":
        """`covariance` is that of θ, and `at` holds the θ at which each fit's part was taken."""
        slopes = parameters.slopes(at)
        scaled = covariance * slopes[:, None, :, None] * slopes[None, :, None, :]
        return cls(parameters, parameters.comparable(thetas), scaled, sample.family.precision)

    @property
    def count(self) -> int:
        return len(self.estimates)

    @cached_property
    def reported(self) -> tuple[Array, Array]:
        """The estimates in the user's units, and for each parameter its covariance between fits."""
        matrix = self.parameters.matrix
        between = np.sum(matrix @ self.covariance * matrix, axis=-1)
        return self.parameters.shift + self.estimates @ matrix.T, between

    @property
    def standard_errors(self) -> Array:
        variances = np.einsum("kkp->kp", self.reported[1])
        return np.sqrt(np.where(variances > 0, variances, np.nan))

    def test(self, fits: Sequence[int], parameter: int | None = None) -> Wald:
        """The meta test (all fits) or a pairwise one, on all parameters or on one."""
        index = np.ix_(fits, fits)
        if parameter is None:
            return wald(self.estimates[list(fits)], self.covariance[index], self.precision)
        values, between = self.reported
        return wald(
            values[fits, parameter, None],
            between[..., parameter][index][..., None, None],
            self.precision,
        )

    def meta(self, parameter: int | None = None) -> Wald:
        return self.test(range(self.count), parameter)

    def pairwise(self, parameter: int | None = None) -> tuple[Array, Array]:
        """Statistics and p-values, fits × fits."""
        statistic, p_value = np.zeros((self.count,) * 2), np.ones((self.count,) * 2)
        if parameter is not None:  # one number to each test, so all pairs are taken at once
            values, between = (part[..., parameter] for part in self.reported)
            size = np.add.outer(np.diag(between), np.diag(between))
            spread = np.where(
                size - 2 * between > 10 * self.precision * size, size - 2 * between, np.nan
            )
            statistic = np.subtract.outer(values, values) ** 2 / spread
            np.fill_diagonal(statistic, 0.0)
            return statistic, chdtrc(1, statistic)
        for k, j in combinations(range(self.count), 2):
            result = self.test((k, j))
            statistic[k, j] = statistic[j, k] = result.statistic
            p_value[k, j] = p_value[j, k] = result.p_value
        return statistic, p_value

    def residuals(self, benchmark: int) -> Residuals:
        """r = (Ψ̂_k − Ψ̂_k0) / SE(Ψ̂_k0), ± 1.96·SE(Ψ̂_k − Ψ̂_k0) / SE(Ψ̂_k0)."""
        values, between = self.reported
        own = np.einsum("kkp->kp", between)
        spread = np.sqrt(np.maximum(own + own[benchmark] - 2 * between[:, benchmark], 0.0))
        unit = self.standard_errors[benchmark]
        value, half = (values - values[benchmark]) / unit, Z95 * spread / unit
        return Residuals(value, value - half, value + half)

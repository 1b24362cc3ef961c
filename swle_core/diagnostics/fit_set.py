"""Several fits of one model side by side, with their tests as tables."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from swle_core.arrays import Array
from swle_core.diagnostics.wald import Comparison, Residuals, Wald
from swle_core.errors import DataError
from swle_core.estimation.covariance import joint_covariance
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import Fit, is_empirical
from swle_core.words import quoted


class FitSet:
    """Every table has a place for every fit. A fit that failed holds NaN there."""

    def __init__(self, model: Model, anchor: Anchor, fits: Sequence[Fit], index: pd.Index) -> None:
        self.model = model
        self.anchor = anchor
        self.fits = tuple(fits)
        self.index = index
        self.converged = tuple(fit for fit in fits if fit.converged)
        thetas = [fit.theta for fit in self.converged]
        weights = [fit.weight for fit in self.converged if fit.weight is not None]
        covariance, at = joint_covariance(
            model.sample, anchor.theta, thetas, weights, is_empirical(model)
        )
        self.comparison = Comparison.of(
            model.sample, model.parameters, np.array(thetas), covariance, at
        )
        self._places = np.flatnonzero([fit.converged for fit in fits])

    @property
    def parameters(self) -> list[str]:
        return list(self.model.parameters.names)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, one row per fit."""
        return self._by_fit(self.comparison.reported[0])

    @property
    def bse(self) -> pd.DataFrame:
        """Standard errors, each at its own fit's estimate."""
        errors = self.model.parameters.standard_errors
        return self._by_fit(np.array([errors(f.theta, f.covariance) for f in self.converged]))

    @property
    def bse_at_mle(self) -> pd.DataFrame:
        """Standard errors from the joint covariance that the tests use."""
        return self._by_fit(self.comparison.standard_errors)

    @cached_property
    def meta_test(self) -> Wald:
        return self.comparison.meta()

    def meta_tests(self) -> pd.DataFrame:
        """The test that all fits agree: on all parameters, then on each."""
        tests = [self.meta_test, *map(self.comparison.meta, range(len(self.parameters)))]
        return pd.DataFrame(
            [(test.statistic, test.df, test.p_value) for test in tests],
            index=pd.Index(["All parameters", *self.parameters], name="parameter"),
            columns=["statistic", "df", "p_value"],
        )

    def pairwise(self, parameter: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Wald statistics and p-values for each pair of fits, on all parameters or on one."""
        if parameter is not None and parameter not in self.parameters:
            raise DataError(f"There is no parameter '{parameter}'. Try {quoted(self.parameters)}.")
        position = None if parameter is None else self.parameters.index(parameter)
        out = np.full((2, len(self.fits), len(self.fits)), np.nan)
        out[:, self._places[:, None], self._places] = self.comparison.pairwise(position)
        statistic, p_value = (pd.DataFrame(part, self.index, self.index) for part in out)
        return statistic, p_value

    def residuals_from(self, benchmark: Fit) -> Residuals:
        """Standardised parameter deviance residuals, as fits × parameters arrays."""
        found = self.comparison.residuals(self.converged.index(benchmark))
        return Residuals(*(self._spread(part) for part in (found.value, found.lower, found.upper)))

    def _spread(self, values: Array) -> Array:
        out = np.full((len(self.fits), values.shape[1]), np.nan)
        out[self._places] = values
        return out

    def _by_fit(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(self._spread(values), self.index, self.parameters)

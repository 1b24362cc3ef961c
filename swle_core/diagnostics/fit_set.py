"""Several fits of one model side by side, with their tests as tables."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import quoted
from swle_core.diagnostics.readable import readable
from swle_core.diagnostics.score_test import ScoreTests
from swle_core.diagnostics.wald import Comparison, Residuals, Wald
from swle_core.estimation.covariance import Products, empirical_products, model_products
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import Fit, is_empirical
from swle_core.numerics.arrays import Array

FORMS = ("wald", "score")


class FitSet:
    """Every table has a place for every fit. A fit that failed holds NaN there."""

    def __init__(self, model: Model, anchor: Anchor, fits: Sequence[Fit], index: pd.Index) -> None:
        self.model = model
        self.anchor = anchor
        self.fits = tuple(fits)
        self.index = index
        self.converged = tuple(fit for fit in fits if fit.converged)
        self.robust = tuple(fit for fit in self.converged if fit.delta != 1)
        self.testable = tuple(fit for fit in fits if fit.testable)
        self._weights = [fit.weight for fit in self.testable if fit.weight is not None]
        self._places = np.flatnonzero([fit.converged for fit in fits])
        self._score_tests: dict[Fit, ScoreTests] = {}

    @cached_property
    def _at_anchor(self) -> Products:
        return model_products(self.model.sample, self.anchor.theta, self._weights)

    @cached_property
    def joint(self) -> tuple[Array, Array]:
        """The converged fits' joint covariance, and the θ at which each one's part is taken."""
        thetas = [fit.theta for fit in self.converged]
        chosen = [self.testable.index(fit) for fit in self.converged]
        if is_empirical(self.model):
            weights = [self._weights[k] for k in chosen]
            return empirical_products(self.model.sample, thetas, weights).covariance, np.array(
                thetas
            )
        return self._at_anchor.take(chosen).covariance, np.tile(self.anchor.theta, (len(chosen), 1))

    @cached_property
    def comparison(self) -> Comparison:
        thetas = np.array([fit.theta for fit in self.converged])
        return Comparison.of(self.model.sample, self.model.parameters, thetas, *self.joint)

    @cached_property
    def readable(self) -> Comparison:
        """What the drift panels draw: the parameters, unless some of them are shapes."""
        if not self.model.family.shape_names:
            return self.comparison
        with np.errstate(all="ignore"):
            return readable(
                self.model.robust, np.array([fit.theta for fit in self.converged]), *self.joint
            )

    def score_tests(self, fit: Fit) -> ScoreTests:
        """At a converged fit. The weights are numbered as in `testable`."""
        if fit not in self._score_tests:
            sample = self.model.sample
            shared = sample.model_covariance_holds and np.array_equal(fit.theta, self.anchor.theta)
            self._score_tests[fit] = ScoreTests.at(
                sample,
                fit.theta,
                self._weights,
                self.testable.index(fit),
                self._at_anchor if shared else None,
            )
        return self._score_tests[fit]

    def agreement(self, fit: Fit) -> float:
        """The p-value of the score tests of a fit against every later weight."""
        later = range(self.testable.index(fit) + 1, len(self.testable))
        return self.score_tests(fit).agreement(later) if later else float("nan")

    @property
    def parameters(self) -> list[str]:
        return list(self.model.parameters.names)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, one row per fit."""
        thetas = np.array([fit.theta for fit in self.converged])
        return self._by_fit(self.model.parameters.report(thetas))

    @property
    def bse(self) -> pd.DataFrame:
        """Standard errors, each at its own fit's estimate."""
        errors = self.model.parameters.standard_errors
        return self._by_fit(np.array([errors(f.theta, f.covariance) for f in self.converged]))

    @property
    def bse_at_mle(self) -> pd.DataFrame:
        """Standard errors from the joint covariance that the Wald tests use."""
        return self._by_fit(self.comparison.standard_errors)

    @cached_property
    def meta_test(self) -> Wald:
        return self.comparison.meta()

    def meta_tests(self) -> pd.DataFrame:
        """The test that all fits agree: on all parameters, then on each."""
        tests = [self.meta_test, *map(self.comparison.meta, range(len(self.parameters)))]
        return pd.DataFrame(
            [test.figures for test in tests],
            index=pd.Index(["All parameters", *self.parameters], name="parameter"),
        )

    def pairwise(
        self, parameter: str | None = None, form: str = "wald"
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        parts = self.pairs(parameter, form)
        statistic, p_value = (pd.DataFrame(part, self.index, self.index) for part in parts)
        return statistic, p_value

    def pairs(self, parameter: str | None = None, form: str = "wald") -> Array:
        """The statistics and then the p-values, each as fits × fits."""
        if parameter is not None and parameter not in self.parameters:
            raise DataError(f"There is no parameter '{parameter}'. Try {quoted(self.parameters)}.")
        if form not in FORMS:
            raise DataError(f"form cannot be {form!r}. Choose from {quoted(FORMS)}.")
        position = None if parameter is None else self.parameters.index(parameter)
        out = np.full((2, len(self.fits), len(self.fits)), np.nan)
        if form == "wald":
            out[:, self._places[:, None], self._places] = self.comparison.pairwise(position)
        else:
            out[:, self._places, self._places] = [[0.0], [1.0]]
            self._fill_scores(out, position)
        return out

    def _fill_scores(self, out: Array, position: int | None) -> None:
        """The later weight at the earlier estimate, or the other way round if that has none."""
        line = None if position is None else self.model.parameters.matrix[[position]]
        for pair in combinations(self.testable, 2):
            at, other = pair if pair[0].converged else pair[::-1]
            if at.converged:
                found = self.score_tests(at).test(self.testable.index(other), line)
                k, j = self.fits.index(at), self.fits.index(other)
                out[:, k, j] = out[:, j, k] = found.statistic, found.p_value

    @property
    def usual_form(self) -> str:
        """The paper's Wald form in the closed-form families, where it holds its level.

        It needs both estimates of a pair, so the score form also serves if the first fit has none.
        """
        return "wald" if self.model.family.closed_form and self.fits[0].converged else "score"

    def forms_disagree(self, parameter: str | None = None) -> int:
        """The number of pairs with the first fit that one form rejects and the other does not."""
        position = None if parameter is None else self.parameters.index(parameter)
        line = None if position is None else self.model.parameters.matrix[[position]]
        first, wald = self.converged[0], self.pairs(parameter)[1]
        pairs = [
            (
                wald[self.fits.index(first), self.fits.index(fit)],
                self.score_tests(first).test(self.testable.index(fit), line).p_value,
            )
            for fit in self.converged[1:]
        ]
        return sum(min(pair) < LEVEL <= max(pair) for pair in pairs if np.isfinite(pair).all())

    def residuals_from(self, benchmark: Fit, comparison: Comparison | None = None) -> Residuals:
        """Standardised parameter deviance residuals, as fits × parameters arrays."""
        found = (comparison or self.comparison).residuals(self.converged.index(benchmark))
        return Residuals(*(self._spread(part) for part in (found.value, found.lower, found.upper)))

    def _spread(self, values: Array) -> Array:
        out = np.full((len(self.fits), values.shape[1]), np.nan)
        out[self._places] = values
        return out

    def _by_fit(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(self._spread(values), self.index, self.parameters)

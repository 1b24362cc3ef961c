"""The tail scan: five weights that peak from small to large losses show which tail misfits."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from swle_core.common.caching import cached_property
from swle_core.common.errors import FitError
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import p_equals
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import simes
from swle_core.estimation.weights import Weight
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import fit_weight
from swle_core.numerics.arrays import Array

_LABELS = ("Smallest", "Small", "Middle", "Large", "Largest")
_MIDDLE = 2


class TailScan(FitSet):
    """Two-sided weights at m + (k − 3)s/2 with strength 1/s², against the middle one.

    m and s are the mean and standard deviation of the log losses (of y, for the normal family).
    """

    def __init__(self, model: Model, anchor: Anchor, residuals: Array) -> None:
        """`residuals` are the MLE's quantile residuals."""
        family, self._residuals = model.family, residuals
        position = np.asarray(family.position(anchor.ordinary(model.sample.y)))
        mean, sd = position.mean(), position.std(ddof=1)
        centres = np.asarray(family.at_position(mean + (np.arange(5) - _MIDDLE) * sd / 2))
        self.peaks = model.scale.to_loss(centres) + model.shift
        weights = [Weight.of(family, family.weight(c, True), sd**-2) for c in centres]
        fits = [
            fit_weight(model, anchor, label, np.nan, weight, anchor.theta)
            for label, weight in zip(_LABELS, weights, strict=True)
        ]
        self.benchmark = fits[_MIDDLE]
        if not self.benchmark.converged:
            raise FitError(
                f"The tail scan has no benchmark, because {self.benchmark.problem} under its "
                "middle weight. Read the Q-Q plot instead, or try another family."
            )
        super().__init__(model, anchor, fits, pd.Index(_LABELS, name="weight on"))

    def meta_tests(self) -> pd.DataFrame:
        """Parameter by parameter only, as in the paper.

        The five weights are nearly linearly dependent, so the test on all parameters at once
        divides second-order errors by almost nothing, and is huge even under a true model.
        """
        return super().meta_tests().iloc[1:]

    @cached_property
    def p_value(self) -> float:
        """Simes' combination of the middle fit against each other fit."""
        tests = self.score_tests(self.benchmark)
        return tests.agreement(k for k in range(len(self.testable)) if k != tests.own)

    @cached_property
    def tails(self) -> dict[str, str]:
        """'heavier' or 'lighter' than the MLE's, for each tail that the scan singles out.

        The fits say only that a tail departs, since a spike can pull their dispersions either way.
        The outermost 1% of the residuals say in which direction, and count alone when they are
        far off.
        """
        found: dict[str, str] = {}
        if not self.p_value < LEVEL:
            return found
        scores, size = self.score_tests(self.benchmark), self._residuals.size
        few = max(5, size // 100)
        expected = -ndtri((np.arange(few) + 0.625) / (size + 0.25)).mean()
        for side, sign, fits in (
            ("left", -1, self.fits[:_MIDDLE]),
            ("right", 1, self.fits[_MIDDLE + 1 :]),
        ):
            tests = [
                scores.dispersion_test(self.testable.index(fit)).p_value
                for fit in fits
                if fit.testable
            ]
            excess = np.sort(sign * self._residuals)[-few:].mean() - expected
            z = excess * expected * np.sqrt(few / 2)  # that mean has an SD near √(2/few) / expected
            if abs(z) > (1 if simes(tests) < LEVEL else 3):
                found[side] = "heavier" if z > 0 else "lighter"
        return found

    @property
    def text(self) -> str:
        if np.isnan(self.p_value):
            return "Only the middle weight gave an estimate, so the tails cannot be compared."
        result = p_equals(self.p_value)
        missing = "" if len(self.converged) == 5 else " Some of the five fits have no estimate."
        if self.p_value >= LEVEL:
            return f"Neither tail departs clearly from the model ({result}).{missing}"
        if not self.tails:
            return (
                f"The coefficients differ between small and large claims ({result}), while the "
                f"dispersion singles out neither tail.{missing}"
            )
        size = {"left": "small", "right": "large"}
        parts = [f"the {s} tail ({size[s]} claims) is {how}" for s, how in self.tails.items()]
        return f"{' and '.join(parts).capitalize()} than the model allows ({result}).{missing}"

"""The score form of the paper's tests: another weight's score, at one fit's estimate.

With everything at θ̂_k, S_l = Σ Jᵀs_l and B = A_l·A_k⁻¹,

    S_lᵀ V⁻¹ S_l ~ χ²(rank V),   V = Λ_ll − B·Λ_kl − Λ_lk·Bᵀ + B·Λ_kk·Bᵀ

For some of the parameters, that block of A_l⁻¹S_l is tested. It agrees with the Wald test in large
samples, but needs no root under weight l, and does not take the estimate to be linear in the data.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from swle_core.diagnostics.wald import Wald, chi_square, simes
from swle_core.estimation.covariance import Products, empirical_products, inverse, model_products
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import gradient
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array, crunching


@dataclass(frozen=True)
class ScoreTests:
    """Tests at the root of weight number `own`. `scores` holds each weight's S there."""

    sample: Sample
    own: int
    products: Products
    scores: Array

    @classmethod
    def at(
        cls,
        sample: Sample,
        theta: Array,
        weights: Sequence[Weight],
        own: int,
        products: Products | None = None,
    ) -> "ScoreTests":
        """Under the hypothesis the model is true, so its own covariance serves wherever it is
        known. Outliers cannot inflate that one, and so hide in it."""
        if products is None and not sample.model_covariance_holds:
            products = empirical_products(sample, [theta] * len(weights), weights)
        with crunching():
            scores = [
                0 * theta if k == own else gradient(sample, theta, weight)
                for k, weight in enumerate(weights)
            ]
        return cls(
            sample, own, products or model_products(sample, theta, weights), np.array(scores)
        )

    def test(self, other: int, combinations: Array | None = None) -> Wald:
        """On all the parameters, or on these combinations of them, one to a line."""
        slopes, meat, free = self.products.slopes, self.products.meat, self.products.free
        k, j = self.own, other
        view = np.eye(free.size)[free]
        with np.errstate(all="ignore"):
            if combinations is not None:
                view = combinations @ inverse(slopes[j], free)
            carried = view @ slopes[j] @ inverse(slopes[k], free)
            both = view @ meat[j, j] @ view.T + carried @ meat[k, k] @ carried.T
            cross = carried @ meat[k, j] @ view.T
            spread = both - cross - cross.T
        return chi_square(
            view @ self.scores[j], spread, np.diag(both), self.sample.family.precision
        )

    def dispersion_test(self, other: int) -> Wald:
        """On φ, any dispersion terms and the shapes, as one block."""
        return self.test(other, np.eye(self.products.free.size)[self.sample.predictors.n_mean :])

    def agreement(self, others: Iterable[int]) -> float:
        """Simes' p-value against each of these weights, on all parameters and on that block."""
        return simes(
            [test(j).p_value for j in others for test in (self.test, self.dispersion_test)]
        )

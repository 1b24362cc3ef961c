"""A parametric bootstrap of the meta test, whose χ² p-value is too small in modest samples."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import DataError, FitError
from swle_core.common.parallel import Progress, run_tasks
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import Comparison
from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import Regression
from swle_core.estimation.covariance import empirical_products, model_products
from swle_core.estimation.parameters import Parameters
from swle_core.estimation.sample import Sample
from swle_core.estimation.solver import solve
from swle_core.estimation.weights import Weight
from swle_core.model.fits import is_empirical
from swle_core.numerics.arrays import Array

_BATCH = 5


@dataclass(frozen=True)
class Bootstrap:
    """`failed` replications had a fit with no root. They are left out of the p-value."""

    p_value: float
    replications: int
    failed: int
    seed: int


def bootstrap_meta_test(
    fits: FitSet, replications: int, seed: int, jobs: int | None, progress: Progress | None
) -> Bootstrap:
    """Simulate from the MLE under each row's own cover, keep τ fixed, and refit."""
    model = fits.model
    if not model.claims.seen.stated:
        raise DataError(
            "The bootstrap must know where each claim would be censored, which open claims and "
            "loss ranges do not show. Turn it off, and rely on the overall test."
        )
    if model.claims.clusters is not None:
        raise DataError(
            "The bootstrap simulates independent claims, so it cannot allow for clusters. Turn it "
            "off, and rely on the overall test."
        )
    if fits.meta_test.df == 0:
        raise FitError("The bootstrap needs at least one robust fit to compare with the MLE.")
    weights = [fit.weight for fit in fits.converged if fit.weight is not None]
    # Only the design and the cover go to the workers: the claims' own amounts are not needed.
    blank = np.zeros(model.sample.y.size)
    sample = replace(model.sample, y=blank, least=blank, most=blank, frequency=1.0)
    shared = (
        sample,
        model.parameters,
        model.body(fits.anchor.theta),
        weights,
        is_empirical(model),
        seed,
    )
    batches = [range(i, min(i + _BATCH, replications)) for i in range(0, replications, _BATCH)]
    statistics: list[float] = []
    for batch in run_tasks(_replicate, [(*shared, batch) for batch in batches], jobs):
        statistics += batch
        if progress:
            progress(len(statistics), replications)
    usable = np.array(statistics)[~np.isnan(statistics)]
    if usable.size < replications / 2:
        raise FitError(
            f"Only {usable.size} of {replications} bootstrap samples could be fitted at every δ. "
            "Remove the smallest δ, or rely on the overall test."
        )
    p_value = (1 + np.sum(usable >= fits.meta_test.statistic)) / (1 + usable.size)
    return Bootstrap(float(p_value), replications, replications - usable.size, seed)


def _replicate(
    sample: Sample,
    parameters: Parameters,
    fitted: Regression,
    weights: list[Weight],
    empirical: bool,
    seed: int,
    numbers: range,
) -> list[float]:
    scale, free = fitted.scale, sample.predictors.free(fitted.theta)
    bounds = scale.to_loss(sample.lower), scale.to_loss(sample.upper)

    def statistic(rng: np.random.Generator) -> float:
        drawn = sample.observing(scale.to_working(draw_between(fitted, rng, *bounds)))
        thetas: list[Array] = []
        for weight in weights:
            solution = solve(drawn, weight, thetas[-1] if thetas else fitted.theta, free)
            if solution.failure:
                return np.nan
            thetas.append(solution.theta)
        at = np.array(thetas if empirical else thetas[:1] * len(thetas))
        products = (
            empirical_products(drawn, thetas, weights)
            if empirical
            else model_products(drawn, thetas[0], weights)
        )
        compared = Comparison.of(drawn, parameters, np.array(thetas), products.covariance, at)
        return compared.meta().statistic

    # Each replication has its own stream, so the result does not depend on who runs which.
    return [statistic(np.random.default_rng([seed, i])) for i in numbers]

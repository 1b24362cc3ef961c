"""The figures whose drift people can read. Shapes move together, so quantiles stand for them."""

import numpy as np

from swle_core.diagnostics.wald import Comparison
from swle_core.distributions.base import Distribution
from swle_core.distributions.quantiles import quantile_and_rate
from swle_core.estimation.parameters import Parameters
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array
from swle_core.numerics.ranks import ascending, even_sample

QUANTILES = {"median loss": 0.5, "90% quantile": 0.1, "99% quantile": 0.01}
_RISKS = 200


def readable(model: Model, thetas: Array, covariance: Array, at: Array) -> Comparison:
    """The slopes and the log quantiles of the claims seen, with `covariance` taken at `at`."""
    own, sample = model.parameters, model.sample
    slopes = [i for i in range(1, model.predictors.first_shape) if not own.logged[i]]
    slopes = [i for i in slopes if not own.names[i].endswith(":Intercept")]
    rows = even_sample(ascending(model.body(at[0]).place, sample.lower), _RISKS)
    seen = sample.take(rows)
    bounds = (model.scale.to_loss(seen.lower), model.scale.to_loss(seen.upper))
    share = np.full(rows.size, 1 / rows.size)

    def quantile(risks: Distribution, tail: float) -> tuple[float, Array]:
        loss, rate = quantile_and_rate(risks, share, tail, bounds)

        def beyond(moved: Distribution) -> Array:
            return np.exp(
                moved.log_mass(np.maximum(loss, bounds[0]), bounds[1]) - moved.log_mass(*bounds)
            )

        return loss, risks.derivative(beyond, beyond(risks)) @ share * rate

    def figures(theta: Array) -> tuple[Array, Array]:
        risks = model.body(theta).take(rows)
        found = [quantile(risks, tail) for tail in QUANTILES.values()]
        values = np.append(own.report(theta)[slopes], [np.log(q) for q, _ in found])
        return values, np.vstack([own.matrix[slopes], *(line / q for q, line in found)])

    cache = {theta.tobytes(): theta for theta in (*at, *thetas)}
    found = {key: figures(theta) for key, theta in cache.items()}
    values = np.array([found[theta.tobytes()][0] for theta in thetas])
    lines = np.array([found[theta.tobytes()][1] for theta in at])
    names = (*(own.names[i] for i in slopes), *QUANTILES)
    size = len(names)
    plain = Parameters(names, len(slopes), np.eye(size), np.zeros(size), np.zeros(size, dtype=bool))
    between = lines[:, None] @ covariance @ lines.swapaxes(1, 2)[None]
    return Comparison(plain, values, between, model.family.precision)

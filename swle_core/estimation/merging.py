"""Claims on the same risk and cover, merged into one row with no change to any sum.

What the model expects of a claim depends only on its risk. Under an exponential family, so does
its score, but for the statistic t(y), in which the score is linear. A large book with few rating
cells then costs little more than a small one.
"""

from dataclasses import replace

import numpy as np

from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array, sums_by


def merged_risks(sample: Sample, weights: list[Weight]) -> tuple[Sample, list[Weight]]:
    """For sums that do not depend on the losses."""
    if sample.alike is None:
        return sample, weights
    found, risks = sample.alike
    return risks, [weight.take(found.firsts) for weight in weights]


def merged_claims(sample: Sample, weight: Weight) -> tuple[Sample, Weight]:
    """For the score under this weight. A row has its claims' total weight and their mean t(y)."""
    if sample.alike is None:
        return sample, weight
    (firsts, kinds), risks = sample.alike
    own = weight.take(firsts)
    each = _of_exact(weight, sample.statistic, sample) * sample.frequency
    total = sums_by(kinds, each)
    means = np.array([_quotient(sums_by(kinds, each * line), total) for line in sample.statistic])
    frequency = _quotient(total, _of_exact(own, means, risks))
    squares = _quotient(sums_by(kinds, each**2), total**2)
    return replace(risks, frequency=frequency, means=means, squares=squares), own


def _of_exact(weight: Weight, statistic: Array, sample: Sample) -> Array:
    """W(y). The weight of a censored claim depends on θ, so the score supplies it."""
    found = weight(statistic)
    found[sample.censored] = 1.0
    return found


def _quotient(top: Array, bottom: Array) -> Array:
    """0 where a wild claim's weight has underflowed."""
    return np.asarray(top / np.maximum(bottom, np.finfo(float).smallest_subnormal))

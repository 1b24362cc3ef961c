"""Quantiles and random draws of any distribution inside an interval."""

import numpy as np

from swle_core.distributions.base import EVERYWHERE, Distribution
from swle_core.numerics.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.numerics.roots import falling_root


def upper_quantiles(risks: Distribution, lower: Values, upper: Values, tail: Values) -> Array:
    """For each risk, the loss that is exceeded with probability `tail`, given the interval."""
    goal, scale = risks.log_mass(lower, upper) + np.log(tail), risks.scale

    def excess(position: Array) -> Pair:
        loss = scale.at_position(position)
        beyond = risks.log_mass(np.maximum(loss, lower), upper)
        return beyond - goal, -np.exp(risks.log_density(loss) - beyond) * scale.stretch(loss)

    start = scale.position(np.clip(risks.centre, lower, upper))
    return np.asarray(np.clip(scale.at_position(falling_root(excess, start, 1e-9)), lower, upper))


def mixture_quantile(
    risks: Distribution, lower: Values, upper: Values, share: Array, tail: float, start: float
) -> float:
    """The loss that a share-weighted mix of the risks exceeds with probability `tail`."""
    total, scale = risks.log_mass(lower, upper), risks.scale

    def excess(position: Array) -> Pair:
        loss = scale.at_position(position)
        beyond = share @ np.exp(risks.log_mass(np.maximum(loss, lower), upper) - total)
        density = np.exp(risks.log_density(loss) - total) * scale.stretch(loss)
        inside = (loss > lower) & (loss < upper)
        return np.log(beyond / tail), -(share @ np.where(inside, density, 0.0)) / beyond

    return float(scale.at_position(falling_root(excess, scale.position(start), 1e-9)))


def draw_between(
    risks: Distribution, rng: np.random.Generator, lower: Values, upper: Values
) -> Array:
    """One loss per risk, given that it lies in (lower, upper)."""
    loss, rows = np.empty(risks.size), np.arange(risks.size)
    for _ in range(12):
        loss[rows] = risks.take(rows).draw(rng)
        rows = rows[(loss[rows] <= pick(lower, rows)) | (loss[rows] >= pick(upper, rows))]
        if rows.size == 0:
            return loss
    # What rejection has not reached lies far out, so invert the distribution there.
    bounds = pick_pair((lower, upper), rows)
    loss[rows] = upper_quantiles(risks.take(rows), *bounds, 1 - rng.random(rows.size))
    return loss


def quantile_and_rate(
    risks: Distribution, share: Array, tail: float, given: Pair = EVERYWHERE
) -> tuple[float, float]:
    """`mixture_quantile`, and how far it moves for a unit of probability added beyond it."""
    start = max(float(np.median(risks.centre)), float(np.min(given[0])))
    loss = mixture_quantile(risks, *given, share, tail, start)
    for atom in risks.atoms:  # there it stays put
        if np.isclose(loss, atom, rtol=1e-7):
            return float(atom), 0.0
    density = np.exp(risks.log_density(loss) - risks.log_mass(*given))
    inside = (loss > given[0]) & (loss < given[1])
    return loss, float(1 / (share @ np.where(inside, density, 0.0)))

"""Values of a covariate that lie far from all the others, such as the year 2014 for a car's age.

A value is far out if a wide gap parts it from the bulk. In a skewed covariate, such as a sum
insured, the largest values are often far apart, so the gap must also be too wide for that tail.
"""

import numpy as np

from swle_core.data.claims import Variables
from swle_core.data.design import Design
from swle_core.data.terms import Numeric
from swle_core.numerics.arrays import Array, Mask

_FEW = 0.05  # a larger group is a kind of risk, and no accident
_WIDE = 4  # the far values are this many times as far from the median as the bulk reaches
# In a smooth tail, k·log(gap below the k-th value) over the Hill estimate from m values exceeds t
# with the chance (1 + t/m)^−m. A gap is too wide if that is below this level.
_LEVEL = 1e-4
_HILL_VALUES = (10, 50)  # the tail is a tenth of the values, but no fewer and no more than these


def far_out(values: Array) -> Mask:
    """Which of these values a wide gap parts from the rest, at either end.

    >>> far_out(np.append(np.arange(18.0, 80), 2015)).nonzero()[0].tolist()
    [62]
    """
    ordered, few = np.sort(values), max(1, int(_FEW * values.size))
    middle, spread = ordered[values.size // 2], ordered[-1 - few] - ordered[few]
    if not spread > 0:
        return np.zeros(values.size, dtype=bool)
    low = _beyond_the_gap(middle - ordered, few, spread)
    high = _beyond_the_gap(ordered[::-1] - middle, few, spread)
    return np.asarray((values < ordered[low]) | (values > ordered[-1 - high]))


def _beyond_the_gap(distances: Array, few: int, spread: float) -> int:
    """How many are far out. `distances` from the median are in descending order."""
    gaps = distances[:few] / np.maximum(distances[1 : few + 1], spread)
    for count in 1 + np.flatnonzero(gaps >= _WIDE)[::-1]:
        below = distances[count : count + np.clip(distances.size // 10, *_HILL_VALUES)]
        below = below[below > 0]
        hill_sum = float(np.sum(np.log(below / below[-1]))) if below.size else 0.0
        enough = hill_sum * (_LEVEL ** (-1 / max(below.size - 1, 1)) - 1)
        if count * np.log(gaps[count - 1]) > enough:
            return int(count)
    return 0


def far_cells(design: Design, variables: Variables) -> dict[str, Mask]:
    """For each numeric covariate that has any, the claims whose value is far out.

    A covariate is judged as it enters the model, so by its log if it is logged. The deductible and
    the limit are not judged, since they come in tiers.
    """
    numbers = (e for e in design.effects.values() if isinstance(e, Numeric) and not e.of_cover)
    found = {effect.column: far_out(effect.values(variables)) for effect in numbers}
    return {name: rows for name, rows in found.items() if rows.any()}

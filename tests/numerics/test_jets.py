"""Jets against mpmath's derivatives."""

import mpmath
import numpy as np
import pytest
from pytest import approx

from swle_core.numerics.jets import Jet

FORMULAS = {
    "by a number": lambda x, y: x / 2 - y,
    "by a jet": lambda x, y: (x + 1) / (x * y),
    "into a number": lambda x, y: 3 / (x + y),
    "powers": lambda x, y: x**2 * y**-1.5 + (x - y) ** 3 + (x - 0.7) ** 1 + (y - 2.5) ** 0,
    "a jet as the power": lambda x, y: x**y + 2**x,
}


@pytest.mark.parametrize("name", FORMULAS)
def test_division_and_powers(name):
    formula, at = FORMULAS[name], (0.7, 2.5)
    found = formula(*(Jet.variable(value, k, 2) for k, value in enumerate(at)))
    orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (1, 1), (0, 2)]
    expected = [float(mpmath.diff(formula, at, order)) for order in orders]
    assert np.concatenate([found.value, found.first.ravel(), found.second.ravel()]) == approx(
        expected
    )

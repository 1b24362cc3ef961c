"""The primitive by quadrature against brute force, and its tables against the function itself."""

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from swle_core.families import FAMILIES
from swle_core.families.base import NO_TILT
from swle_core.numerics.tabulation import tabulate

INF = np.inf
NOISES = [
    ("weibull", ()),
    ("loglogistic", ()),
    ("pareto", (-1.0,)),
    ("burr", (-2.9,)),
    ("burr", (6.9,)),
    ("gb2", (-2.9, -2.9)),
    ("gb2", (0.3, 6.9)),
    ("gb2", (6.9, 6.9)),
    ("lognormal_mixture", (2.0, -1.0, -1.2, 0.3)),
    ("exponential_mixture", (4.0, -3.0)),
]
INTERVALS = [(-INF, INF), (0.5, INF), (4, INF), (-INF, -5), (-1, 2), (3, 3.5), (1, 1 + 1e-8)]


def law(name, shapes, location=(0.0,), log_phi=0.0):
    family = FAMILIES[name]
    return family.law(family.links[0], np.array(location), log_phi, np.array(shapes))


def brute_force(noise, tau, lower, upper):
    """Twelve Gauss-Legendre nodes on each of some thousands of panels."""
    nodes, sizes = np.polynomial.legendre.leggauss(12)
    far, near = np.geomspace(12, 3000, 600), np.geomspace(1e-7, 0.1, 100)
    ends = [end + near * side for end in (lower, upper) if np.isfinite(end) for side in (-1, 1)]
    edges = np.unique(
        np.clip(np.concatenate([np.linspace(-12, 12, 2401), far, -far, *ends]), lower, upper)
    )
    half = np.diff(edges)[:, None] / 2
    z = (edges[:-1, None] + half * (1 + nodes)).ravel()
    g, u, _ = noise.score(z, slope=False)
    height = g + tau[0] * z - tau[1] * z * z / 2
    mass = np.exp(height - height.max()) * (half * sizes).ravel()
    mean = u @ mass / mass.sum()
    spread = (u - mean[:, None]) * mass @ (u - mean[:, None]).T / mass.sum()
    return np.log(mass.sum()) + height.max(), mean, spread


@pytest.mark.parametrize(("name", "shapes"), NOISES)
def test_moments_have_nine_digits(name, shapes):
    one = law(name, shapes)
    for tau in (NO_TILT, (0.2, 0.1), (-3.0, 2.0)):
        for bounds in INTERVALS:
            k, mean, spread = brute_force(one.noise, tau, *bounds)
            if k > -3000:
                found = one.moments(tau, *bounds)
                assert found.k[0] == approx(
                    k, rel=1e-9, abs=2e-8 if bounds[1] == 1 + 1e-8 else 1e-9
                )
                assert one.log_mass(tau, *bounds)[0] == approx(found.k[0], rel=1e-9, abs=1e-9)
                assert found.mean[:, 0] == approx(mean, rel=1e-9, abs=1e-9)
                assert found.spread[..., 0] == approx(
                    spread, rel=1e-8, abs=1e-9 * (1 + mean @ mean)
                )


@pytest.mark.parametrize(("name", "shapes"), NOISES)
def test_the_score_is_the_derivative_of_the_log_density(name, shapes):
    y, local = np.array([-1.7, -0.2, 0.45, 1.9]), np.array([0.1, 0.2, *shapes])

    def at(point):
        one = law(name, point[2:], np.full(4, point[0]), point[1])
        g, u, h = one.at(y, y, slope=True)
        return one.log_density(y), g, one.vector(u), one.sandwich(h)

    density, g, u, h = at(local)
    assert g == approx(density)
    for j, step in enumerate(1e-5 * np.eye(local.size)):
        up, down = at(local + step), at(local - step)
        assert (up[0] - down[0]) / 2e-5 == approx(u[j], rel=1e-5, abs=1e-6)
        assert (up[2] - down[2]) / 2e-5 == approx(h[:, j], rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(("name", "shapes"), NOISES)
def test_unweighted_slopes_in_closed_form_are_those_of_quadrature(name, shapes):
    one = law(name, shapes, (-0.4, 0.0, 0.7))
    for bounds in INTERVALS[:6]:
        found = one.moments(NO_TILT, *bounds, slope=True)
        lines = np.vstack([found.k, found.mean, found.spread.reshape(-1, 3)])
        expected = one._integrals("slope", NO_TILT, *bounds)
        seen = expected[0] > -100
        assert lines[:, seen] == approx(expected[:, seen], rel=1e-7, abs=1e-7)


def test_a_far_tail_where_the_closed_form_underflows():
    one = law("gb2", (np.log(3), np.log(2)))
    mean, unit = one.family.raw_moments(3.0, 2.0)
    expected = mp.log(mp.betainc(3, 2, 0, 1 / (1 + mp.exp(mean + 400 * unit)), regularized=True))
    assert one.log_mass(NO_TILT, 400.0, INF)[0] == approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_a_table_keeps_nine_digits_for_a_fraction_of_the_work(axes):
    rng, calls = np.random.default_rng(0), []

    def function(a, b, c):
        calls.append(a.size)
        return np.array([np.logaddexp(0, 3 * a + b) * np.cos(c), np.exp(a - c) + 1 / (2 + b)])

    arguments = [rng.uniform(-2, 2, 40_000), *rng.random((2, 40_000))][:axes] + [0.3] * (3 - axes)
    found = tabulate(function, arguments, 40_000)
    assert sum(calls) < (4_000 if axes < 3 else 60_000)
    assert found == approx(function(*np.broadcast_arrays(*arguments)), rel=1e-9, abs=1e-9)

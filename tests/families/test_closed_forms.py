"""The interval primitive against mpmath, far tails included."""

from functools import cache

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from swle_core.distributions.quantiles import draw_between, upper_quantiles
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES

INF = np.inf
with mp.workdps(30):
    RULE = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)
    LOG_ROOT = mp.log(2 * mp.pi) / 2
# t(y) and a(y) + log dy/du on the position scale u, written from the textbook densities
KERNELS = {
    "normal": lambda u: (u, -u * u / 2, 0),
    "gamma": lambda u: (mp.exp(u), u, 0),
    "inverse_gamma": lambda u: (mp.exp(-u), u, 0),
    "inverse_gaussian": lambda u: (mp.exp(u), -mp.exp(-u) / 2, -u / 2 - LOG_ROOT),
}


def quadrature(name, eta, lower, upper):
    """K, m and C by Gauss-Legendre panels, each short enough for the density to be smooth."""
    with mp.workdps(30):
        ends = [mp.mpf(y) if name == "normal" else mp.log(y) for y in (lower, upper)]

        kernel, eta = cache(KERNELS[name]), [mp.mpf(float(part)) for part in eta]

        @cache
        def log_f(u):
            t1, t2, base = kernel(u)
            return eta[0] * t1 + eta[1] * t2 + base

        left, right = max(ends[0], -300), min(ends[1], 300)
        for _ in range(70):  # the log density is concave
            a, b = left + (right - left) / 3, right - (right - left) / 3
            left, right = (a, right) if log_f(a) < log_f(b) else (left, b)
        top, nodes = log_f(left), []
        for end, sign in zip(ends, (-1, 1), strict=True):
            u, step = left, mp.mpf(1)
            while u != end and log_f(u) > top - 90:
                step = min(2 * step, max(0.5, abs(u) / 8))
                while abs(log_f(u + sign * step) - log_f(u)) > 3:
                    step /= 2
                v = end if step >= abs(end - u) else u + sign * step
                nodes += [((u + v) / 2 + (v - u) / 2 * x, abs(v - u) / 2 * w) for x, w in RULE]
                u = v
        masses = [w * mp.exp(log_f(u) - top) for u, w in nodes]
        mass, t = mp.fsum(masses), [[kernel(u)[i] for u, _ in nodes] for i in (0, 1)]
        m = [mp.fdot(masses, line) / mass for line in t]
        gaps = [[value - mean for value in line] for line, mean in zip(t, m, strict=True)]
        pulls = [[p * gap for p, gap in zip(masses, line, strict=True)] for line in gaps]
        c = [mp.fdot(pulls[i], gaps[j]) / mass for i, j in ((0, 0), (0, 1), (1, 1))]
        return np.array([top + mp.log(mass), *m, *c], dtype=float)


def error(got, want):
    """The worst error, with each moment judged against its own natural size."""
    sd1, sd2 = np.sqrt(want[3]), np.sqrt(want[5])
    size = [1 + abs(want[0]) / 1e3, abs(want[1]) + sd1, abs(want[2]) + sd2]
    size += [want[3], sd1 * sd2, want[5]]
    return np.max(np.abs(np.array([np.ravel(part)[0] for part in got]) - want) / size)


POSITIVE = [(0, INF), (1e-4, INF), (0.3, INF), (1.2, INF), (6, INF), (40, INF), (1500, INF)]
POSITIVE += [(0, 0.004), (0, 0.5), (0, 9), (0.2, 1.5), (5, 9), (0.01, 0.03)]
REAL = [
    (-INF, INF),
    (-40, INF),
    (-1, INF),
    (1, INF),
    (5.2, INF),
    (7.39, INF),
    (7.41, INF),
    (45, INF),
]
REAL += [(-INF, -30), (-INF, 0.2), (-1, 2), (8, 9), (-12, -11)]
CASES = [("normal", 0.4, phi, *bounds) for phi in (0.2, 1.0, 30.0) for bounds in REAL]
CASES += [
    (name, 1.3, phi, *bounds)
    for name in ("gamma", "inverse_gaussian", "inverse_gamma")
    for phi in (0.01, 0.45, 2.0, 12.0)
    for bounds in POSITIVE
]
CASES += [("gamma", 1e-6, 1e6, y, INF) for y in (0.001, 0.5, 1.99, 7)]
CASES += [("inverse_gaussian", mu, 1e4, y, INF) for mu in (0.01, 50) for y in (0.5, 5, 30)]


@pytest.mark.parametrize(("name", "mu", "phi", "lower", "upper"), CASES)
@pytest.mark.long
def test_moments_have_nine_digits(name, mu, phi, lower, upper):
    family = FAMILIES[name]
    want = quadrature(name, family.natural(mu, phi), lower, upper)
    # A shared φ and a φ per row take different routes.
    for dispersion in (phi, np.array([phi])):
        got = family.moments(family.natural(np.array([mu]), dispersion), lower, upper)
        assert error(got, want) < 1e-9


@pytest.mark.parametrize("name", KERNELS)
def test_a_sliver_of_an_interval_keeps_its_mass(name):
    family = FAMILIES[name]
    eta = family.natural(np.array([1.3]), 0.5)
    want = quadrature(name, family.natural(1.3, 0.5), 2.0, 2.0 + 1e-10)
    got = family.moments(eta, 2.0, 2.0 + 1e-10)
    assert np.ravel(got[:3]) == pytest.approx(want[:3], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "mu", "phi", "loss", "log_survival"),
    [
        ("gamma", 2000, 0.5, 5e4, -46.0681743673),
        ("gamma", 2000, 0.5, 1e6, -993.0912452207),
        ("inverse_gaussian", 1000, 1e-6, 1200, -19.4650416150),
        ("inverse_gaussian", 1000, 1 / 2000, 1e7, -10012.3881254647),
    ],
)
def test_log_survival_where_scipy_underflows(name, mu, phi, loss, log_survival):
    family = FAMILIES[name]
    eta = family.natural(np.array([float(mu)]), phi)
    got = family.moments(eta, loss, INF).k - family.moments(eta, 0.0, INF).k
    assert got[0] == pytest.approx(log_survival, abs=1e-9)


SCIPY = {
    "normal": stats.norm(1.3, np.sqrt(0.4)),
    "gamma": stats.gamma(2.5, scale=1.3 * 0.4),
    "inverse_gaussian": stats.invgauss(1.3 * 0.4, scale=2.5),
    "inverse_gamma": stats.invgamma(2.5, scale=1.3),
}


def risks(name, size):
    family = FAMILIES[name]
    return simulated(family, family.links[0](np.full(size, 1.3)), 0.4)


@pytest.mark.parametrize("name", SCIPY)
def test_mixed_rows_get_the_same_moments_as_each_alone(name):
    family = FAMILIES[name]
    lower, upper = np.array(REAL if name == "normal" else POSITIVE, dtype=float).T
    mu, phi = np.linspace(0.5, 3, lower.size), np.geomspace(0.05, 9, lower.size)
    together = np.array(family.moments(family.natural(mu, phi), lower, upper))
    for i in range(lower.size):
        alone = family.moments(family.natural(mu[[i]], phi[[i]]), lower[i], upper[i])
        assert together[:, i] == pytest.approx(np.hstack(alone), rel=1e-12)


@pytest.mark.parametrize("name", SCIPY)
def test_truncated_quantiles_match_scipy(name):
    tails = np.array([0.9, 0.5, 0.01, 1e-6])
    got = upper_quantiles(risks(name, 4), 1.0, INF, tails)
    assert got == pytest.approx(SCIPY[name].isf(tails * SCIPY[name].sf(1.0)), rel=1e-7)


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("bounds", [(0.5, 2.0), (4.0, INF)])
def test_truncated_draws_follow_the_distribution(name, bounds):
    rng = np.random.default_rng(1)
    draws = draw_between(risks(name, 4000), rng, *bounds)
    top, bottom = SCIPY[name].sf(bounds)
    assert stats.kstest((SCIPY[name].sf(draws) - bottom) / (top - bottom), "uniform").pvalue > 1e-3

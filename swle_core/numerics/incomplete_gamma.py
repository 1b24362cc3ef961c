"""PairMoments of (X, log X) in the tails of a unit-rate Gamma variable X with shape a.

K is the log incomplete gamma function, and the moments of log X are its derivatives in a. They
come from differentiating its power series and its continued fraction term by term.
"""

import numpy as np
from scipy.special import digamma, gammaincc, gammaln, hyp1f1, zeta

from swle_core.numerics.arrays import Array, Values, pick
from swle_core.numerics.closed_form import Descent, PairMoments, piecewise

_SMALL_SHAPE = 0.25  # below it, "whole minus lower tail" cancels: log X has variance 1/a²
_PIVOT = 2.0
_UNDERFLOW = -600.0  # a log probability below which SciPy's tail soon loses its digits


def whole(a: Values) -> PairMoments:
    return PairMoments(gammaln(a), a, digamma(a), a, 1.0, zeta(2, a))


def upper(a: Values, x: Array) -> PairMoments:
    """Over (x, ∞). Valid for any a > −1."""
    near = x <= _switch(a)
    return piecewise(
        near * np.where(a < _SMALL_SHAPE, 2, 1),
        (_fraction, lambda a, x: whole(a).without(_series(a, x)), _small_shape),
        a,
        x,
    )


def lower(a: Values, x: Array) -> PairMoments:
    """Over (0, x)."""
    far = x > _switch(a)
    return piecewise(far, (_series, lambda a, x: whole(a).without(_fraction(a, x))), a, x)


def log_survival(a: Values, x: Array) -> tuple[Array]:
    """log P(X > x) alone, for a > 0."""
    if np.ndim(a):  # SciPy is the slower for many rows
        return (np.asarray(upper(a, x).k - gammaln(a)),)
    with np.errstate(divide="ignore"):
        out = np.log(gammaincc(a, x))
    if (far := np.flatnonzero(out < _UNDERFLOW)).size:
        out[far] = upper(a, x[far]).k - gammaln(a)
    return (out,)


def _switch(a: Values) -> Values:
    """Where the continued fraction becomes quicker than the series."""
    return np.where(a < _SMALL_SHAPE, _PIVOT, a + 2 + np.sqrt(np.abs(a)))


def _series(a: Values, x: Array) -> PairMoments:
    """γ(a, x) = xᵃ e⁻ˣ S₁ / a, where S_j = 1 + x·S_(j+1) / (a + j)."""
    geometric = 4 + 42 / np.log(np.maximum((a + 1) / x, 1 + 1e-9))
    descent = Descent(np.minimum(geometric, np.maximum(x - a, 0) + 9 * np.sqrt(x) + 14))
    shape, point = pick(a, descent.order), x[descent.order]
    s, ds, dds = np.ones(x.size), np.zeros(x.size), np.zeros(x.size)
    last = []
    for j, rows in descent.steps(1):
        if j <= 2:
            last.append(s.copy())
        r = 1 / (pick(shape, rows) + j)
        factor = point[rows] * r
        slope = ds[rows] - r * s[rows]
        dds[rows] = factor * (dds[rows] - 2 * r * slope)
        ds[rows] = factor * slope
        s[rows] = 1 + factor * s[rows]
    s3, s2, s, ds, dds = descent.restore(*last, s, ds, dds)
    log_x, slope = np.log(x), ds / s
    mean = x * a / (a + 1) * s2 / s
    return PairMoments(
        a * log_x - x + np.log(s / a),
        mean,
        log_x + slope - 1 / a,
        x * x * a / (a + 2) * s3 / s - mean * mean,
        mean / a + a * slope / s,
        dds / s - slope * slope + 1 / (a * a),
    )


def _fraction(a: Values, x: Array) -> PairMoments:
    """Γ(a, x) = xᵃ e⁻ˣ / f₀, where f_(j−1) = x + 2j − 1 − a − j(j − a) / f_j."""
    size = np.maximum(a, 0.0)
    z = (x - size) / np.sqrt(size + 1)
    descent = Descent(7 + 110 / x + np.minimum(11 * np.cbrt(size), 350 / (z * z) + 30 / z))
    shape, gap = pick(a, descent.order), (x - a)[descent.order]
    # g = 1/f_j, and the first two derivatives of f_j in a
    g, df, ddf = np.zeros(x.size), np.zeros(x.size), np.zeros(x.size)
    for j, rows in descent.steps(2):
        inverse = g[rows]
        term = (j * (j - pick(shape, rows))) * inverse
        relative = df[rows] * inverse
        slope = j * inverse + term * relative
        ddf[rows] = term * inverse * ddf[rows] - 2 * relative * slope
        df[rows] = slope - 1
        g[rows] = 1 / (gap[rows] + (2 * j - 1) - term)
    g, df, ddf = descent.restore(g, df, ddf)
    term, relative = (1 - a) * g, df * g
    covariance = g + term * relative
    hazard = x + 1 - a - term
    log_x, log_excess = np.log(x), (1 - covariance) / hazard
    return PairMoments(
        a * log_x - x - np.log(hazard),
        x + 1 - term,
        log_x + log_excess,
        x * term + (1 - term) * (term + a),
        covariance,
        log_excess**2 - (term * g * ddf - 2 * relative * covariance) / hazard,
    )


def _small_shape(a: Values, x: Array) -> PairMoments:
    """The tail beyond the pivot, plus the stretch from x to it integrated term by term."""
    pivot = np.full(np.size(a), _PIVOT)
    far = _fraction(a, pivot)
    beyond = np.exp(far.k) * np.array([np.ones_like(far.m2), far.m2, far.c22 + far.m2**2])
    mass, first, second = beyond + _antiderivatives(a, pivot) - _antiderivatives(a, x)
    log_x, mean_log = np.log(x), first / mass
    hazard = np.exp(a * log_x - x) / mass
    mean = a + hazard
    return PairMoments(
        np.log(mass),
        mean,
        mean_log,
        mean + hazard * (x - mean),
        1 + hazard * (log_x - mean_log),
        second / mass - mean_log**2,
    )


def _antiderivatives(a: Values, x: Array) -> Array:
    """∫ x^(a−1) e⁻ˣ (log x)ⁱ dx for i = 0, 1, 2, from the power series of e⁻ˣ."""
    u = np.log(x)
    term = np.exp(a * u)
    s1, s2, s3 = np.zeros((3, x.size))
    for j in range(1, 25):
        term = term * x / -j
        r = 1 / (a + j)
        s1 += term * r
        s2 += term * r**2
        s3 += term * r**3
    leading = np.array([u**i / i * hyp1f1(i, i + 1, a * u) for i in (1, 2, 3)])
    return leading + np.array([s1, u * s1 - s2, u * u * s1 - 2 * u * s2 + 2 * s3])

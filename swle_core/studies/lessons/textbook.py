"""The textbooks' robust estimators of the mean and spread of log losses, made consistent.

Each raw statistic moves with the location and scale of its sample. So what it gives on a standard
normal, cut off below or not, tells how to correct it. That is the usual constant for consistency.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from swle_core.numerics.arrays import Array
from swle_core.studies.lessons.book import even_levels

END = 0.1  # the share that is trimmed or winsorised, at each end
_CUTS = np.linspace(-3.0, 1.5, 19)  # deductibles, in standard deviations from the mean


def _trimmed(logs: Array) -> tuple[float, float]:
    ends = round(END * logs.size)
    middle = np.sort(logs)[ends:-ends]
    return middle.mean(), middle.std()


def _winsorised(logs: Array) -> tuple[float, float]:
    pulled_in = np.clip(logs, *np.quantile(logs, [END, 1 - END]))
    return pulled_in.mean(), pulled_in.std()


def _m_estimate(logs: Array, *, redescending: bool) -> tuple[float, float]:
    """Tukey's or Huber's, with their usual constants for 95% efficiency.

    Huber's takes the scale from his second proposal, and Tukey's holds it at the median absolute
    deviation from the median. Both start from the median: RLM's own start is the mean, which
    outliers can carry to a wrong root.
    """
    from statsmodels.robust import norms, robust_linear_model, scale  # slow to import

    norm, spread = norms.TukeyBiweight(), {"update_scale": False}
    if not redescending:
        norm = norms.HuberT()
        spread = {"scale_est": scale.HuberScale(d=norm.t, maxiter=200)}
    model = robust_linear_model.RLM(logs, np.ones(logs.size), M=norm)
    fit = model.fit(start_params=[np.median(logs)], conv="coefs", tol=1e-7, **spread)
    return fit.params[0], fit.scale


STATISTICS: dict[str, Callable[[Array], tuple[float, float]]] = {
    "Trimmed": _trimmed,
    "Winsorised": _winsorised,
    "Huber": partial(_m_estimate, redescending=False),
    "Tukey": partial(_m_estimate, redescending=True),
}


@cache
def _on_a_standard_normal(name: str, cut: float) -> tuple[float, float]:
    return STATISTICS[name](ndtri(ndtr(cut) + ndtr(-cut) * even_levels(4_000)))


def estimate(name: str, logs: Array, above: float = -np.inf) -> tuple[float, float]:
    """The mean and standard deviation of the normal, of which only `logs` over `above` are seen."""
    centre, spread = STATISTICS[name](logs)
    usual_centre, usual_spread = _on_a_standard_normal(name, -np.inf)
    if above > -np.inf:
        # The centre's distance from the cut, in spreads, falls as the cut rises, and so finds it.
        usual = np.array([_on_a_standard_normal(name, cut) for cut in _CUTS[::-1]])
        distances, distance = (usual[:, 0] - _CUTS[::-1]) / usual[:, 1], (centre - above) / spread
        if distance < distances[0]:
            return np.nan, np.nan
        if distance < distances[-1]:  # further off, the cut hides next to nothing
            usual_centre, usual_spread = PchipInterpolator(distances, usual)(distance)
    scale = spread / usual_spread
    return centre - scale * usual_centre, scale

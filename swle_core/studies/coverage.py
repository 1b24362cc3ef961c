"""Do intervals hold the truth when the model was chosen by a search, or claims come in clusters?"""

import numpy as np
import pandas as pd
from scipy import integrate, special

from swle_core.common.thresholds import LEVEL, Z95
from swle_core.numerics.arrays import Values
from swle_core.result.fitting import analyze
from swle_core.search.find import find_model
from swle_core.studies.trials import Record

TRUTHS = ("log-gamma", "lognormal with a Pareto top 2%", "lognormal")
_LAYERS = {"high layer": (0.005, 0.0005), "working layer": (0.5, 0.1)}  # chances of being exceeded
_TOP, _TOP_INDEX = 0.02, 1.5
_EVENTS, _CORRELATION = 40, 0.3


def _quantile(truth: str, tail: Values) -> Values:
    """The loss that is exceeded with this chance."""
    if truth == "log-gamma":
        return 10 * np.exp(0.2 * special.gammainccinv(25, tail))
    if truth == "lognormal":
        return np.exp(7 - special.ndtri(tail))
    return np.exp(7 - special.ndtri(np.maximum(tail, _TOP))) * np.maximum(_TOP / tail, 1) ** (
        1 / _TOP_INDEX
    )


def after_a_search(rng: np.random.Generator, truth: str, size: int) -> Record:
    claims = pd.DataFrame({"loss": _quantile(truth, 1 - rng.random(size))})
    best = find_model(claims, "loss", deltas=[1], jobs=1).best
    alone, record = analyze(claims, settings=best.settings, rivals=()), {}
    for name, (first, last) in _LAYERS.items():
        start, end = (float(_quantile(truth, tail)) for tail in (first, last))
        true = (
            last * (end - start)
            + integrate.quad(lambda p, a=start: _quantile(truth, p) - a, last, first)[0]
        )
        found, own = (result.layer_cost(start, end - start) for result in (best, alone))
        record[f"{name} covered"] = float(found["lower"] <= true <= found["upper"])
        record[f"{name} covered by the winner alone"] = float(own["lower"] <= true <= own["upper"])
        record[f"{name}, times as wide"] = (found["upper"] - found["lower"]) / (
            own["upper"] - own["lower"]
        )
    return record


def in_clusters(rng: np.random.Generator, family: str, allowed_for: bool, size: int) -> Record:
    """Lognormal losses in 40 events, with a covariate of the event that has no effect."""
    event = np.arange(size) % _EVENTS
    shared, x = rng.standard_normal((2, _EVENTS))[:, event]
    logs = (
        7 + np.sqrt(_CORRELATION) * shared + np.sqrt(1 - _CORRELATION) * rng.standard_normal(size)
    )
    claims = pd.DataFrame({"loss": np.exp(logs), "event": event, "x": x})
    result = analyze(claims, "loss", family, ["x"], cluster="event" if allowed_for else None)
    price = result.recommended_price(np.inf)
    return {
        "figure covered": float(price["lower"] <= np.exp(7.5) <= price["upper"]),
        "useless factor is significant": float(
            abs(result.params["x"].iloc[0]) > Z95 * result.bse["x"].iloc[0]
        ),
        "Wald test rejects": float(result.pairwise()[1].iloc[0, 1] < LEVEL),
        "overall test rejects": float(result.overall_p_value < LEVEL),
        "not ready": float(result.checks["fit"].status == "fails"),
    }

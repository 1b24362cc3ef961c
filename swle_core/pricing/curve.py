"""One risk's curve as the textbooks write it, so that it can be typed into another system."""

import numpy as np
import pandas as pd

from swle_core.common.words import exact
from swle_core.distributions.base import Distribution
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array
from swle_core.pricing.risks import Risks


def curve_table(risk: Risks) -> pd.DataFrame:
    """The parameters and the tail index, with standard errors. A shape on its bound has none."""

    def figures(losses: Distribution) -> Array:
        return np.array([*losses.textbook().values(), losses.tail_index[0]])

    with np.errstate(all="ignore"):
        found = risk.each(figures)
        errors = found.errors(risk.covariance)
    index = pd.Index([*risk.losses.textbook(), "tail index"], name="parameter")
    return pd.DataFrame({"estimate": found.value, "error": errors}, index)


def curve_formula(model: Model) -> str:
    text = model.family.formula
    if model.tail is not None:
        u = exact(model.tail.threshold)
        text += f"; above u = {u}, S(x) = S(u)·(tail θ / (x − u + tail θ))^(tail α)"
        if model.settings.tail_by_risk:
            text += "; u and tail θ are the base risk's, and scale with each risk's relativity"
    if model.shift:
        text += f", where x is the excess over {exact(round(model.settings.pareto_tail or 0, 2))}"
    if model.settings.flat_amounts:
        text += "; the flat amounts take their shares first"
    if model.claims.lags is not None:
        text += "; these hold at the median lag to settlement, and prices average over all lags"
    return text

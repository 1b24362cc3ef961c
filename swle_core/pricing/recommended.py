"""The one figure to adopt: the MLE's expected payment per claim, under the book's own cover."""

import numpy as np
import pandas as pd

from swle_core.pricing import tables
from swle_core.pricing.pricer import Pricer

_OPEN_ENDED = 1.5  # upper end ÷ estimate beyond which an unlimited figure is of no use


def suited_cap(pricer: Pricer) -> float:
    """None, unless the tail leaves the figure all but unbounded: then the largest claim, rounded up."""
    found = tables.limited_means(pricer.own_cover, [np.inf]).iloc[0]
    if not pricer.severity.claims.positive or found["upper"] < _OPEN_ENDED * found["estimate"]:
        return np.inf
    unit = 10 ** np.floor(np.log10(largest := pricer.claims.loss.max()))
    return float(np.ceil(largest / unit) * unit)


def recommended_price(pricer: Pricer, cap: float | None) -> pd.Series:
    """`checked` is the part of it that lies below the ceiling."""
    cap, basis = suited_cap(pricer) if cap is None else cap, pricer.own_cover
    found = tables.limited_means(basis, [cap]).iloc[0].astype(float)
    checked = np.nan
    if pricer.check.cuts.size:
        checked = basis.fitted(-np.inf, min(cap, pricer.check.ceiling)).value[0]
    return pd.concat([found, pd.Series({"cap": cap, "checked": checked})]).rename("per claim")

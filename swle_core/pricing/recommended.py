"""The one figure to adopt: the MLE's expected payment per claim, under the book's own cover."""

import numpy as np
import pandas as pd

from swle_core.common.thresholds import BEYOND_CEILING
from swle_core.pricing import tables
from swle_core.pricing.pricer import Pricer

_SAMPLE = 2_000  # claims, which are enough for an average of expected costs


def recommended_price(pricer: Pricer, cap: float | None) -> pd.Series:
    """The expected payment per claim with its interval, the observed one, and its `cap`.

    By default no loss is capped. If much of the figure would be extrapolation, or it has no upper
    end, the cap is the ceiling, rounded down. `checked` is the part that lies below the ceiling.
    """
    basis, ceiling = pricer.own_cover, pricer.check.ceiling
    found = tables.limited_means(basis, [np.inf if cap is None else cap]).iloc[0].astype(float)
    checked = np.nan if np.isnan(ceiling) else basis.value(-np.inf, min(found.name, ceiling))
    if cap is None and ceiling > 0:
        whole = np.nanmax([found["estimate"], found["observed"]])
        if checked < (1 - BEYOND_CEILING) * whole or found["upper"] == np.inf:
            return recommended_price(pricer, round_amount(ceiling, up=False))
    return pd.concat([found, pd.Series({"cap": found.name, "checked": checked})]).rename(
        "per claim"
    )


def round_amount(amount: float, *, up: bool) -> float:
    """To two digits."""
    unit = 10 ** (np.floor(np.log10(amount)) - 1)
    return float((np.ceil if up else np.floor)(round(amount / unit, 9)) * unit)


def excess_price(pricer: Pricer, cap: float, top: float) -> tuple[float, float]:
    """What the losses between a cap and `top` add to each claim: fitted, and observed if known."""
    observed = pricer.own_cover.observed(cap, top)
    return pricer.own_cover.value(cap, top), observed.value[0] if observed else np.nan


def cost_above_ceiling(pricer: Pricer) -> tuple[float, float]:
    """What all the claims cost above the ceiling: as recorded, and as the model expects."""
    claims, ceiling = pricer.claims, pricer.check.ceiling
    rows = claims.order[:: max(1, len(claims) // _SAMPLE)]
    seen, cap = claims.seen.take(rows), claims.cap[rows]
    start = np.minimum(np.maximum(ceiling, seen.lower), cap)
    each = pricer.severity.claims.take(rows).layer_cost(start, cap, (seen.lower, seen.upper))
    paid = np.minimum(claims.seen.least, claims.cap) - np.maximum(ceiling, claims.seen.lower)
    return float(np.maximum(paid, 0).sum()), float(each.mean() * len(claims))

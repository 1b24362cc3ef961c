"""The sizes of the claims: their histogram, the amounts worth marking on it, and their tail."""

import numpy as np
import pandas as pd

from swle_core.data.claims import Claims
from swle_core.explore.summaries import Sorted
from swle_core.numerics.arrays import Array

_MOST_BINS = 60
_REPEATED, _REPEATED_SHARE, _MOST_REPEATED = 5, 0.005, 12  # claims, their share, and amounts listed
_MOST_COVER = 4  # deductibles, and limits: the commonest
_TAIL_POINTS, _FOR_A_MEAN_EXCESS = 120, 5  # and the claims that must lie above a threshold


def histogram(book: Sorted) -> pd.DataFrame:
    """The positive amounts, in bins of equal width on a log scale. Each holds its lower end."""
    positive = book.amounts > 0
    amounts, counts = book.amounts[positive], book.counts[positive]
    if amounts.size == 0:
        return pd.DataFrame(columns=["from", "to", "claims"], dtype=float)
    bins = int(min(_MOST_BINS, 8 + np.sqrt(amounts.size)))
    edges = np.geomspace(amounts[0], max(amounts[-1], 1.01 * amounts[0]), bins + 1)
    claims = np.histogram(amounts, edges, weights=counts)[0]
    return pd.DataFrame({"from": edges[:-1], "to": edges[1:], "claims": claims})


def marks(claims: Claims) -> pd.DataFrame:
    """Amounts that are often repeated, and the commonest cover, with the claims that have each.

    Cover is marked where it would show among the recorded amounts: a payment shows no deductible.
    """
    payments = claims.settings.amounts == "payment"
    limits = (claims.cap - claims.deductible).round(6) if payments else claims.cap
    repeated = _commonest(claims.recorded, _MOST_REPEATED)
    found = {
        "repeated": repeated[repeated >= max(_REPEATED, _REPEATED_SHARE * len(claims))],
        "deductible": _commonest(claims.deductible[: 0 if payments else None], _MOST_COVER),
        "limit": _commonest(limits, _MOST_COVER),
    }
    return pd.concat(found, names=["kind", "amount"]).rename("claims").reset_index()


def _commonest(amounts: Array, most: int) -> pd.Series:
    values, counts = np.unique(amounts[(amounts > 0) & (amounts < np.inf)], return_counts=True)
    return pd.Series(counts, values).nlargest(most)


def tail(claims: Claims) -> pd.DataFrame:
    """At ground-up losses spread evenly on a log scale, up to the largest."""
    curve, losses = claims.product_limit(), np.sort(claims.loss)
    points = curve.points[curve.points > 0]
    if points.size > _TAIL_POINTS:
        spread = np.searchsorted(points, np.geomspace(points[0], points[-1], _TAIL_POINTS))
        points = points[np.unique(np.minimum(spread, points.size - 1))]
    above = losses.size - np.searchsorted(losses, points, "right")
    # The area under the curve beyond each of its points
    areas = np.cumsum(curve.areas(curve.points.min(initial=np.inf), np.inf)[::-1])[::-1]
    survival = curve.beyond(points)
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = areas[np.searchsorted(curve.points, points, "right")] / survival
    table = {
        "claims_above": above,
        "share_above": above / losses.size,
        "survival": survival,
        "mean_excess": np.where(above >= _FOR_A_MEAN_EXCESS, excess, np.nan),
    }
    return pd.DataFrame(table, pd.Index(points, name="loss"))[above > 0]

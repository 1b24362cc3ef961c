"""Where a Pareto tail might start: the mean excess and the tail index, threshold by threshold.

Both allow for each claim's deductible and limit. Under a Pareto tail the mean excess rises along a
line, and the tail index holds still.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from swle_core.common.errors import SwleError
from swle_core.common.thresholds import Z95
from swle_core.data.claims import Claims
from swle_core.data.design import build_design
from swle_core.model.parts import FEWEST_IN_TAIL, rough_scales
from swle_core.model.standard import fit_tail

_POINTS = 12
_ENOUGH = 50  # claims above a proposed threshold, if the book allows


def as_base_risks(claims: Claims) -> Claims:
    """Roughly what each claim would have been on the base risk, for choosing a tail by risk."""
    design, x, _ = build_design(claims)
    seen = claims.seen.times(1 / rough_scales(claims, design, x))
    smooth = np.flatnonzero(~claims.on_amounts(claims.settings.flat_amounts))
    return replace(claims, seen=seen, settings=claims.settings.revised(flat_amounts=())).take(
        smooth
    )


def can_go_by_risk(claims: Claims) -> bool:
    return bool(claims.settings.covariates) and not claims.seen.bands


def threshold_table(claims: Claims) -> pd.DataFrame:
    """By threshold: claims above, their mean excess, and ξ = 1 / tail index with an interval."""
    claims = replace(claims, settings=claims.settings.revised(pareto_tail=None), tail_scale=1.0)
    sizes = np.sort(claims.loss[claims.exact | (claims.seen.most < claims.seen.upper)])
    columns, rows = ["claims", "mean_excess", "xi", "lower", "upper"], {}
    if sizes.size >= 4 * FEWEST_IN_TAIL:
        observed = claims.product_limit()
        above = np.geomspace(min(sizes.size / 2, 5_000), 1.5 * FEWEST_IN_TAIL, _POINTS).astype(int)
        for threshold in np.unique([_edge(claims, size) for size in sizes[-above]]):
            try:
                tail = fit_tail(claims, threshold)
            except SwleError:
                continue
            xi = 1 / tail.excess.tail_index
            slope = tail.excess.derivative(lambda moved: 1 / moved.tail_index, xi)[:, 0]
            # At ξ = 0 the shape is held fixed, and the error is the known one of that case.
            half = Z95 * np.sqrt(slope @ tail.covariance @ slope or 1 / tail.rows.size)
            excess = observed.mean_excess(threshold)
            rows[threshold] = tail.rows.size, excess, xi[0], xi[0] - half, xi[0] + half
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("threshold")


def proposed_threshold(table: pd.DataFrame, claims: int) -> float | None:
    """The lowest threshold in the top tenth of the claims whose ξ agrees with the higher ones."""
    usable = table[table["claims"] <= max(claims / 10, 2 * _ENOUGH)]
    usable = usable[usable["claims"] >= min(_ENOUGH, usable["claims"].max())]
    for threshold, xi in usable["xi"].items():
        higher = usable[usable.index > threshold]
        if ((higher["lower"] <= xi) & (xi <= higher["upper"])).all():
            return float(threshold)
    return None


def round_threshold(claims: Claims, share_above: float) -> float:
    return _edge(claims, float(np.quantile(claims.loss, 1 - share_above)))


def _edge(claims: Claims, amount: float) -> float:
    """A round amount near this one, which no claim's band or range straddles."""
    amount, seen = float(f"{amount:.2g}"), claims.seen
    across = (seen.least < amount) & (amount < seen.most) & (seen.most < seen.upper)
    return float(seen.least[across].min() or seen.most[across].max()) if across.any() else amount

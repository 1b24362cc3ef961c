"""Banding risks so that one column of factors serves each band."""

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Indices
from swle_core.pricing.tariff import group_of

_GOAL = 0.05
_ERRORS = (0.03, 0.047, 0.08, 0.15, 0.3, 1.0, np.inf)  # within a group, from the most wanted
_SPREAD_BANDS = (1, 3, 6, 12)
FEW_GROUPS, MOST_GROUPS = 25, 80


def severity_groups(
    relativity: Array, spread: Array, logs: Array, most: int
) -> tuple[pd.DataFrame, bool]:
    """The fewest groups that keep each line of `logs` nearly level, and whether they meet the goal.

    `logs` is covers × risks: the log of the factor that each risk would need.
    """
    best: tuple[float, pd.DataFrame] | None = None
    for bands in _SPREAD_BANDS if np.ptp(spread) else (1,):
        edges = _spread_edges(spread, bands)
        band = np.searchsorted(edges, spread, "right") - 1
        for error in _ERRORS:
            starts = [
                (edge, start)
                for k, edge in enumerate(edges)
                for start in _starts(relativity[band == k], logs[:, band == k], error, most)
            ]
            if len(starts) <= most and (error != _ERRORS[0] or len(starts) <= FEW_GROUPS):
                break
        groups = pd.DataFrame(
            starts,
            pd.RangeIndex(1, len(starts) + 1, name="group"),
            ["spread from", "relativity from"],
        )
        worst = float(
            np.abs(np.expm1(levelled(logs, group_of(groups, relativity, spread))[1])).max()
        )
        if best is None or worst < best[0]:
            best = worst, groups
        if worst <= _GOAL:
            break
    assert best is not None
    return best[1], best[0] <= _GOAL


def levelled(logs: Array, group: Indices) -> tuple[Array, Array]:
    """Each group's middle value on each line, and how far that is above each risk's own."""
    grouped = pd.DataFrame(logs.T).groupby(group)
    middle = ((grouped.min() + grouped.max()) / 2).to_numpy().T
    return middle, middle[:, group] - logs


def _spread_edges(spread: Array, bands: int) -> Array:
    values = np.unique(spread.round(9))
    cuts = np.searchsorted(values, np.geomspace(values[0], values[-1], bands + 1)[1:-1], "right")
    cuts = np.arange(1, values.size) if values.size <= bands else np.unique(cuts)
    return np.array([0.0, *(_between(values[k - 1], values[k]) for k in cuts)])


def _starts(relativity: Array, logs: Array, error: float, most: int) -> list[float]:
    """Going up the relativities, a new group starts when the last would grow too wide."""
    grouped = pd.DataFrame(logs.T).groupby(relativity.round(9))
    low, high = grouped.min(), grouped.max().to_numpy()
    values, starts, first = low.index.to_numpy(), [0.0], 0
    while len(starts) <= most:
        width = np.maximum.accumulate(high[first:]) - np.minimum.accumulate(low.to_numpy()[first:])
        too_wide = np.flatnonzero(width[1:].max(axis=1) > 2 * np.log1p(error))
        if too_wide.size == 0:
            break
        first += 1 + int(too_wide[0])
        starts.append(_between(values[first - 1], values[first]))
    return starts


def _between(low: float, high: float) -> float:
    """A round number that parts these two."""
    middle = np.sqrt(low * high)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(2, 10))
    return next((one for one in rounded if low * (1 + 1e-8) < one < high * (1 - 1e-8)), middle)

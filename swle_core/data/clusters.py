"""Claims that share an event or a policy are alike, so their errors add up before squaring."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.events import busy_runs
from swle_core.numerics.arrays import Array, Indices, Mask, sums_by
from swle_core.reading.columns import BLANK, read_levels
from swle_core.reading.numbers import MISSING

_FEWEST = 5


def read_clusters(column: pd.Series, used: Mask, dates: Array | None = None) -> Indices:
    """A code for each row. A claim with a blank is a cluster of its own.

    If the column holds these `dates`, a run of busy days is one cluster.
    """
    levels = read_levels(column)
    blank = np.array([is_missing(label) for label in levels.labels])[levels.codes]
    codes = np.where(blank, len(levels.labels) + np.arange(len(column)), levels.codes)
    if dates is not None:
        runs = busy_runs(np.where(used, dates, np.nan))
        codes = np.where(runs >= 0, -1 - runs, codes)
    if (found := np.unique(codes[used]).size) < _FEWEST and used.any():
        raise DataError(
            f"'{column.name}' puts the claims into only {found} clusters, and their spread cannot "
            f"be measured from fewer than {_FEWEST}. Use it as a covariate instead."
        )
    return np.asarray(pd.factorize(codes)[0])


def is_missing(label: str) -> bool:
    return label == BLANK or label.lower() in (*MISSING, "none")


def design_effect(clusters: Indices | None, values: Array) -> float:
    """How many times the variance of a sum exceeds that of independent claims. At least 1."""
    apart = values - values.mean()
    return 1 + float(shared_variance(clusters, apart)[0] / (apart @ apart or 1.0))


def shared_variance(
    clusters: Indices | None, residuals: Array, groups: Indices | None = None, size: int = 1
) -> Array:
    """What sharing a cluster adds to the variance of the residuals' sum, in each group."""
    if clusters is None:
        return np.zeros(size)
    groups = np.zeros(clusters.size, dtype=np.intp) if groups is None else groups
    cells, found = pd.factorize(clusters * size + groups)
    together = sums_by(found % size, sums_by(cells, residuals) ** 2, size)
    return np.maximum(together - sums_by(groups, residuals**2, size), 0.0)

"""The claims of a book's last year, whose mix of risks may be the one to price."""

import numpy as np

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array, Mask


def latest_year(dates: Array) -> Mask:
    """The claims of the twelve months up to the latest."""
    return np.asarray(dates > np.nanmax(dates) - 1 + 1e-6)


def in_latest_year(dates: Array) -> Array:
    """Weights that leave the other claims all but out, since a cell of risks needs some weight."""
    if np.isnan(dates).all():
        raise DataError("No claim has a date, so there is no latest mix. Check the column.")
    return np.where(latest_year(dates), 1.0, 1e-12)

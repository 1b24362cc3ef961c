"""The base risk, and risks that differ from it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.model.build import Model


def base_profile(model: Model) -> dict[str, Any]:
    """The base level of each category, and the median of each number."""
    return model.design.base_risk(model.claims.variables)


def profile_frame(model: Model, values: Mapping[str, Any], rows: int = 1) -> pd.DataFrame:
    base = base_profile(model)
    if unknown := [name for name in values if name not in base]:
        raise DataError(f"The model has no covariate {quoted(unknown)}. It has {quoted(base)}.")
    return pd.DataFrame(base | dict(values), index=range(rows))

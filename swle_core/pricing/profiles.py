"""The base risk, and risks that differ from it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.data.terms import Factor
from swle_core.model.build import Model
from swle_core.numerics.ranks import lower_quantiles


def base_profile(model: Model) -> dict[str, Any]:
    """The base level of each category, and the median of each number."""
    design, variables = model.design, model.claims.variables
    return {
        effect.column: effect.levels[0]
        if isinstance(effect, Factor)
        else float(lower_quantiles(effect.filled(variables), 0.5))
        for effect in filter(None, [*design.effects.values(), design.offset])
    }


def profile_frame(model: Model, values: Mapping[str, Any], rows: int = 1) -> pd.DataFrame:
    base = base_profile(model)
    if unknown := [name for name in values if name not in base]:
        raise DataError(f"The model has no covariate {quoted(unknown)}. It has {quoted(base)}.")
    return pd.DataFrame(base | dict(values), index=range(rows))

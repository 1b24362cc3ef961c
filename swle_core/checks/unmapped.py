"""The columns that the mapping leaves out, where the checks look for what it may have missed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.data.claims import Claims, mapped_columns
from swle_core.data.guess import amount_columns, status_column
from swle_core.data.status import read_open
from swle_core.numerics.arrays import Array, Mask

_SAMPLE = 5_000  # claims


@dataclass(frozen=True)
class Unmapped:
    claims: Claims

    @cached_property
    def names(self) -> list[str]:
        taken = mapped_columns(self.claims.settings)
        return [name for name in self.claims.audit.source.columns if str(name) not in taken]

    @cached_property
    def sample(self) -> pd.DataFrame:
        """Those columns, for a sample of the claims."""
        places = self.claims.places[self.claims.sample(_SAMPLE)]
        return self.claims.audit.source[self.names].iloc[places]

    @property
    def recorded(self) -> Array:
        """The amounts of the claims in the sample."""
        return self.claims.recorded[self.claims.sample(_SAMPLE)]

    @cached_property
    def amounts(self) -> dict[str, Array]:
        """The sample's columns of numbers."""
        return amount_columns(self.sample)

    def flags(self, name: str) -> Mask | None:
        """The claims that a column of two states marks, or None if its states are not clear."""
        column = self.claims.column(name)
        clear = status_column(column.to_frame(), ".")
        return read_open(column, (), np.ones(len(column), dtype=bool)) if clear else None

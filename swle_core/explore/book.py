"""The claims that a description rests on: read once, with no model, and sorted by amount."""

import numpy as np
import pandas as pd

from swle_core.common.caching import Memo
from swle_core.data.claims import read_claims, with_table_names
from swle_core.explore.column import Column
from swle_core.explore.summaries import Sorted
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic
from swle_core.options.settings import Settings
from swle_core.reading.columns import get_column

_CAP_PERCENTILE = 99
ANY_POSITIVE = "gamma"  # a family that takes every mapping of positive amounts, averages too
_RULINGS = {"real_rows", "ruled_claims", "ruled_by"}
_FOR_THE_FIT = {"trend", "trend_to", "index_cover", "flat_amounts", "cluster", "mix", "develop"}


def without_the_model(settings: Settings) -> Settings:
    """Of the family, all that stays is whether an amount can be negative."""
    names = {*options_on(Topic.CLAIMS), *_RULINGS} - _FOR_THE_FIT
    family = ANY_POSITIVE if settings.chosen_family().positive_losses else settings.family
    return Settings.of(**{name: getattr(settings, name) for name in names}, family=family)


class Book:
    """What the filtered descriptions of one book share. Its claims are in ascending order."""

    def __init__(self, table: pd.DataFrame, settings: Settings) -> None:
        self.table, self.settings = table, with_table_names(table, settings)
        claims = read_claims(table, without_the_model(self.settings))
        self.claims = claims.take(np.argsort(claims.recorded, kind="stable"))
        self.sorted = Sorted(self.claims.recorded, self.claims.counts * np.ones(len(claims)))
        self.cap = float(np.percentile(self.sorted.amounts, _CAP_PERCENTILE))
        self.memo = Memo()

    def column(self, name: str) -> Column:
        """The loss column stands for each claim's amount, whatever went into that."""
        if name == self.settings.loss:
            return Column(name, "number", self.sorted.amounts)
        return self.memo.get(
            ("column", name),
            lambda: Column.read(get_column(self.table, name), self.settings).take(
                self.claims.places
            ),
        )

"""Which claims a column marks as open, or as having reached their limit."""

import re

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.numerics.arrays import Array, Mask
from swle_core.reading import names
from swle_core.reading.columns import BLANK, fold_level, present_levels, read_levels
from swle_core.reading.names import suggests

_MOST_CAPPED, _NEARLY_ALL = 0.7, 0.9
_YES, _NO = r"1|true|t|yes|y", rf"0|false|f|no|n|{re.escape(BLANK)}"
_OPEN = r"(?:re-? ?)?open(?:ed)?|censored|pending|outstanding|active"
_OPEN += r"|(?:non|not|un)[-_ ]?(?:settled|closed|finali[sz]ed)"
_CLOSED = r"(?:re-?)?closed|settled|uncensored|final(?:i[sz]ed)?"


def open_by_name(label: str, column: str = "") -> bool | None:
    """A yes means open, unless the column is named for being closed."""
    word = fold_level(label)
    if re.fullmatch(_YES, word) or re.fullmatch(_NO, word):
        return bool(re.fullmatch(_YES, word)) != suggests(column, names.CLOSED)
    return True if re.fullmatch(_OPEN, word) else False if re.fullmatch(_CLOSED, word) else None


def says_open_in_words(label: str) -> bool:
    return bool(re.fullmatch(_OPEN, fold_level(label)))


def reached_limit(column: pd.Series, recorded: Array) -> Mask | None:
    """The capped rows, if the column repeats the loss in those and is blank in the others."""
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        return None
    values = column.to_numpy(float, na_value=np.nan)
    filled = ~np.isnan(values)
    if not 3 <= filled.sum() < _MOST_CAPPED * filled.size:
        return None
    same = np.isclose(values[filled], recorded[filled], rtol=1e-9, atol=0.005)
    return filled if same.mean() >= _NEARLY_ALL else None


def read_open(column: pd.Series, open_levels: tuple[str, ...], used: Mask) -> Mask:
    """A word that is not known is asked about, since either guess would bend every price."""
    levels = read_levels(column)
    if open_levels:
        keys = [fold_level(label) for label in levels.labels]
        if unknown := [level for level in open_levels if fold_level(level) not in keys]:
            raise DataError(
                f"'{column.name}' has no level {quoted(unknown)}. It has "
                f"{quoted(present_levels(column), 12)}."
            )
        return np.isin(keys, [fold_level(level) for level in open_levels])[levels.codes]
    meanings = [open_by_name(label, str(column.name)) for label in levels.labels]
    present = np.unique(levels.codes[used])
    if unclear := [levels.labels[code] for code in present if meanings[code] is None]:
        raise DataError(
            f"In '{column.name}', it is not clear whether {quoted(unclear)} means open or closed. "
            f"Say which of {quoted((levels.labels[code] for code in present), 12)} are open "
            "(open_levels)."
        )
    return np.array([bool(meaning) for meaning in meanings])[levels.codes]


def closed_levels(column: pd.Series, open_levels: tuple[str, ...], used: Mask) -> list[str]:
    """The labels that the closed claims among those used have in this column."""
    return present_levels(column[used & ~read_open(column, open_levels, used)])

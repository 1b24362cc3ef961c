"""Finding a table's columns, and reading them as numbers, levels or flags."""

import difflib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from swle_core.arrays import Array
from swle_core.errors import DataError
from swle_core.reading.numbers import among, matches, scan
from swle_core.words import quoted

BLANK = "(blank)"
NO_LIMIT = ("unlimited", "none", "no limit", "nolimit", "unl", "nil", "open", "no")

_YES = {"1", "true", "t", "yes", "y", "open", "reopened", "censored"}
_NO = {"0", "false", "f", "no", "n", "closed", "settled", "uncensored", BLANK}


def fold(name: object) -> str:
    """A name without regard to case or padding."""
    return " ".join(str(name).split()).casefold()


def find_column(table: pd.DataFrame, name: str) -> str:
    """The table's own spelling of a column name."""
    names = [str(column) for column in table.columns]
    found = [n for n in names if n == name] or [n for n in names if fold(n) == fold(name)]
    if len(found) > 1:
        raise DataError(f"'{name}' could be any of the columns {quoted(found)}. Rename one.")
    if not found:
        close = difflib.get_close_matches(name, names, n=1)
        hint = f" Did you mean '{close[0]}'?" if close else ""
        raise DataError(f"There is no column '{name}'.{hint} The table has {quoted(names, 25)}.")
    return found[0]


def get_column(table: pd.DataFrame, name: str) -> pd.Series:
    position = [str(column) for column in table.columns].index(find_column(table, name))
    return table.iloc[:, position]


@dataclass(frozen=True)
class Numbers:
    values: Array  # NaN where a cell is blank or is text
    blank: Array

    @property
    def text(self) -> Array:
        return np.isnan(self.values) & ~self.blank


def _holds_numbers(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column)


def _cells(column: pd.Series) -> pa.Array:
    text = column.astype("string").fillna("").str.strip()
    cells = pa.array(text, pa.string())
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def read_numbers(column: pd.Series, blank_words: tuple[str, ...] = ()) -> Numbers:
    if _holds_numbers(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
        return Numbers(values, np.isnan(values))
    cells = _cells(column)
    numbers = scan(cells)
    decimal = numbers.own_decimal()
    if decimal is None and (unclear := np.flatnonzero(numbers.mark == -ord(","))).size:
        raise DataError(
            f"'{cells[int(unclear[0])].as_py()}' in column '{column.name}' is ambiguous: the comma "
            "may be the decimal mark or separate thousands. Convert the column to numbers, or "
            "read the file with the decimal mark set."
        )
    blank = numbers.missing | among(cells, blank_words) if blank_words else numbers.missing
    return Numbers(numbers.settled(decimal or "."), blank)


def is_numeric(column: pd.Series) -> bool:
    """Is it a quantity? A few words among many different numbers do not make it a category."""
    if pd.api.types.is_bool_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    if _holds_numbers(column):
        return True
    inferred = pd.api.types.infer_dtype(column, skipna=True)
    if inferred in ("floating", "integer", "mixed-integer-float", "decimal"):
        return True
    distinct = _cells(pd.Series(_factorize(column)[1]))
    numbers = scan(distinct)
    found = int(numbers.numeric.sum())
    mostly = found > 10 and found >= 0.7 * (~numbers.missing).sum()
    return mostly and not matches(distinct, r"^0[0-9]+$").any()


@dataclass(frozen=True)
class Levels:
    codes: Array
    labels: tuple[str, ...]
    respelled: tuple[str, ...] = ()  # labels that stand for several spellings

    def __getitem__(self, rows: Array) -> "Levels":
        return Levels(self.codes[rows], self.labels, self.respelled)


def level_label(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return " ".join(str(value).split()) or BLANK


def _factorize(column: pd.Series) -> tuple[Array, pd.Index]:
    try:
        return pd.factorize(column)
    except TypeError:  # cells that hold lists
        return pd.factorize(column.astype(str))


def read_levels(column: pd.Series, most: int | None = None) -> Levels:
    """Levels that differ only by case or padding are one, under their most common spelling."""
    codes, distinct = _factorize(column)
    if most is not None and len(distinct) > most:
        raise too_many_levels(str(column.name), len(distinct), len(column))
    spellings = [*map(level_label, distinct), BLANK]
    counts = np.bincount(codes % len(spellings), minlength=len(spellings))
    chosen: dict[str, str] = {}
    respelled = set()
    for _, spelling in sorted(zip(-counts, spellings, strict=True)):
        if chosen.setdefault(fold(spelling), spelling) != spelling:
            respelled.add(chosen[fold(spelling)])
    position = {key: i for i, key in enumerate(chosen)}
    recode = np.array([position[fold(spelling)] for spelling in spellings])
    return Levels(recode[codes], tuple(chosen.values()), tuple(sorted(respelled)))


def too_many_levels(name: str, levels: int, rows: int) -> DataError:
    return DataError(
        f"'{name}' has {levels:,} levels in {rows:,} rows, too many to estimate; it may be an "
        "identifier or a date. Group rare levels, or leave the column out."
    )


def read_flags(column: pd.Series) -> Array:
    """1 for a censored claim, 0 for a settled one, and NaN for anything else."""
    levels = read_levels(column)
    words = map(fold, levels.labels)
    return np.array([1 if w in _YES else 0 if w in _NO else np.nan for w in words])[levels.codes]

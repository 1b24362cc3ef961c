"""Finding a table's columns, and reading them as numbers, levels or flags."""

import difflib
import unicodedata
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.words import listing, quoted
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.reading.numbers import among, matches, scan
from swle_core.reading.source import Source

Coded: TypeAlias = tuple[Indices, pd.Index]  # each row's code, and the distinct values

BLANK = "(blank)"
NO_LIMIT = ("unlimited", "none", "no limit", "nolimit", "unl", "nil", "open", "no")

_FEW_NUMBERS = 10
_NUMBER_OBJECTS = ("floating", "integer", "mixed-integer-float", "decimal")


def fold(name: object) -> str:
    """A name without regard to case, padding or the way its accents are composed."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).split()).casefold()


def fold_level(label: str) -> str:
    """A level also ignores a stray full stop."""
    return fold(label).rstrip(". ") or fold(label)


def find_column(table: pd.DataFrame, name: str) -> str:
    """The table's own spelling of a column name."""
    names = [str(column) for column in table.columns]
    loosely = fold(name.replace("_", " "))
    found = [n for n in names if n == name]
    found = found or [n for n in names if fold(n.replace("_", " ")) == loosely]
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
    blank: Mask
    percent: Mask | bool = False  # written with %, and divided by 100

    @property
    def text(self) -> Mask:
        return np.isnan(self.values) & ~self.blank


def _holds_numbers(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column)


def is_single_precision(column: pd.Series) -> bool:
    return bool(pd.api.types.is_float_dtype(column) and column.dtype.itemsize == 4)


def _cells(column: pd.Series) -> pa.Array:
    text = column.astype("string").fillna("").str.strip()
    cells = pa.array(text, pa.string())
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def read_numbers(column: pd.Series, blank_words: tuple[str, ...] = ()) -> Numbers:
    if _holds_numbers(column):
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
        if is_single_precision(column):  # 296.61 is stored as 296.609985, and is read as written
            written = pa.array(values.astype(np.float32)).cast(pa.string())
            values = written.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        return Numbers(values, np.isnan(values), column.name in Source.of(column).percentages)
    cells = _cells(column)
    numbers = scan(cells)
    if numbers.currencies:
        raise DataError(
            f"'{column.name}' mixes the currencies {listing(numbers.currencies)}. Convert the "
            "amounts to one currency, or analyse each on its own."
        )
    decimal = numbers.own_decimal()
    if decimal is None and (unclear := np.flatnonzero(numbers.mark == -ord(","))).size:
        raise DataError(
            f"'{cells[int(unclear[0])].as_py()}' in column '{column.name}' is ambiguous: the comma "
            "may be the decimal mark or separate thousands. Convert the column to numbers, or "
            "read the file with the decimal mark set."
        )
    blank = numbers.missing | among(cells, blank_words) if blank_words else numbers.missing
    return Numbers(numbers.settled(decimal or "."), blank, numbers.percent)


def is_numeric(column: pd.Series) -> bool:
    """Is it a quantity? A few words among many different numbers do not make it a category."""
    return isinstance(_numeric_or_coded(column), pd.Series)


def _numeric_or_coded(column: pd.Series) -> pd.Series | Coded:
    if pd.api.types.is_bool_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
        return factorize(column)
    if _holds_numbers(column):
        return column
    coded = factorize(column)
    if pd.api.types.infer_dtype(coded[1]) in _NUMBER_OBJECTS:
        return column
    if len(coded[1]) <= _FEW_NUMBERS:
        return coded
    distinct = _cells(pd.Series(coded[1]))
    numbers = scan(distinct)
    found = numbers.numeric.sum()
    mostly = found > _FEW_NUMBERS and found >= 0.7 * (~numbers.missing).sum()
    return column if mostly and not matches(distinct, r"^0[0-9]+$").any() else coded


@dataclass(frozen=True)
class Levels:
    codes: Indices
    labels: tuple[str, ...]
    respelled: tuple[str, ...] = ()  # labels that stand for several spellings

    def __getitem__(self, rows: Indices) -> "Levels":
        return Levels(self.codes[rows], self.labels, self.respelled)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.codes, minlength=len(self.labels))

    @property
    def by_label(self) -> Indices:
        """Codes that follow the labels' alphabetical order, and not their order in the file."""
        return np.argsort(np.argsort(self.labels))[self.codes]


def level_label(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return " ".join(str(value).split()) or BLANK


def factorize(column: pd.Series) -> Coded:
    try:
        return pd.factorize(column)
    except TypeError:  # cells that hold lists
        return pd.factorize(column.astype(str))


def read_levels(column: pd.Series) -> Levels:
    """Levels that differ only by case, padding or a full stop are one, spelt the commonest way."""
    return _levels(*factorize(column))


def present_levels(column: pd.Series) -> list[str]:
    levels = read_levels(column)
    return [levels.labels[code] for code in np.unique(levels.codes)]


def read_covariate(column: pd.Series, as_category: bool, most_levels: int) -> Numbers | Levels:
    found = factorize(column) if as_category else _numeric_or_coded(column)
    if not isinstance(found, tuple):
        return read_numbers(column)
    if len(found[1]) > most_levels:
        raise too_many_levels(str(column.name), len(found[1]), len(column))
    return _levels(*found)


def _levels(codes: Indices, distinct: pd.Index) -> Levels:
    spellings = [*map(level_label, distinct), BLANK]
    counts = np.roll(np.bincount(codes + 1, minlength=len(spellings)), -1)  # a blank has code −1
    chosen: dict[str, str] = {}
    respelled = set()
    for _, spelling in sorted(zip(-counts, spellings, strict=True)):
        if chosen.setdefault(fold_level(spelling), spelling) != spelling:
            respelled.add(chosen[fold_level(spelling)])
    position = {key: i for i, key in enumerate(chosen)}
    recode = np.array([position[fold_level(spelling)] for spelling in spellings])
    return Levels(recode[codes], tuple(chosen.values()), tuple(sorted(respelled)))


def too_many_levels(name: str, levels: int, rows: int) -> DataError:
    return DataError(
        f"'{name}' has {levels:,} levels in {rows:,} rows, too many to estimate; it may be an "
        "identifier or a date. Group rare levels, or leave the column out."
    )

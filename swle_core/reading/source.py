"""How a file was read, and which row of it each row of the table came from."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from swle_core.numerics.arrays import Indices


@dataclass(frozen=True)
class Grid:
    """A file's cells as text, column by column, with every row still in its place."""

    columns: list[pa.Array]
    widths: Indices | None = None  # the fields on each line of a text file
    found: dict[str, Any] = field(default_factory=dict)  # fields of `Source`
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Source:
    """What `read_table` detected. It travels with the table, in `DataFrame.attrs`."""

    kind: str = "table"
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    hidden_sheets: tuple[str, ...] = ()
    sheet_column: str | None = None  # if several are stacked
    unread: str = "[]"  # other sheets of claims, as the JSON of `sheets.Unread`
    notes: tuple[str, ...] = ()
    percentages: tuple[str, ...] = ()  # the columns that hold any
    day_zero: str = "1899-12-30"  # from which the file's format counts a date that is a number
    currency: str | None = None  # if its amounts show one, and only one
    # "first+count" for each run of consecutive file rows. Text, since pandas copies attrs deeply
    # at every operation and writes them as JSON.
    runs: str = ""

    @classmethod
    def of(cls, table: pd.DataFrame | pd.Series) -> "Source":
        return cls(**table.attrs.get("swle", {}))

    def attach(self, table: pd.DataFrame, rows: Indices) -> pd.DataFrame:
        starts = np.flatnonzero(np.diff(rows, prepend=-1) != 1)
        counts = np.diff(starts, append=rows.size)
        runs = " ".join(f"{first}+{n}" for first, n in zip(rows[starts], counts, strict=True))
        table.attrs["swle"] = asdict(self) | {"runs": runs}
        return table


def file_rows(table: pd.DataFrame) -> Indices:
    """Each row's number in the file, as a spreadsheet shows it.

    A table that did not come from `read_table`, or that has been renumbered since, is identified
    by its own index, or by position from 0 if that is not one of distinct whole numbers.
    """
    index = table.index
    usable = pd.api.types.is_integer_dtype(index) and index.is_unique
    labels = index.to_numpy() if usable else np.arange(len(table))
    runs = [run.split("+") for run in Source.of(table).runs.split()]
    if not (runs and usable and labels.size):
        return labels
    first, counts = np.array(runs, dtype=np.int64).T
    rows = np.arange(counts.sum()) + np.repeat(first - (counts.cumsum() - counts), counts)
    renumbered = labels.size != rows.size and np.array_equal(labels, np.arange(labels.size))
    # A leading slice cannot be told from a renumbered selection, so neither claims file rows.
    if renumbered or labels.min() < 0 or labels.max() >= rows.size:
        return labels
    return rows[labels]

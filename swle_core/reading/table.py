"""`read_table`: a text file, a workbook or Parquet, as a DataFrame."""

import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from swle_core import limits
from swle_core.arrays import Array
from swle_core.errors import DataError
from swle_core.reading import layout
from swle_core.reading.column_types import decimal_marks, typed
from swle_core.reading.numbers import Scan, scan
from swle_core.reading.source import Grid, Source
from swle_core.reading.text import read_text
from swle_core.reading.workbook import is_workbook, read_workbook
from swle_core.words import count, listing

_NO_ROWS = "The file holds no rows of data. It needs a header row, and one row per claim below it."


def read_table(
    source: str | os.PathLike[str] | bytes,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a path or a file's bytes. Whatever is not given is detected.

    `header_row` counts from 1, and 0 means that there is none. `Source.of(table)` tells what was
    detected and which lines were set aside.

    >>> read_table("Loss;Region\\n1.234,50;North\\n980;South\\n".encode())["Loss"].tolist()
    [1234.5, 980.0]
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    data = _load(source)
    if data.startswith(b"PAR1"):
        return _read_parquet(data)
    grid = read_workbook(data, sheet) if is_workbook(data) else read_text(data, encoding, separator)
    return _tabulate(grid, header_row, decimal)


def _load(source: str | os.PathLike[str] | bytes) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    try:
        path = Path(source)
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is neither a path nor bytes"
        raise DataError(f"Cannot open '{str(source)[:200]}': {cause}. Check the path.") from None


def _read_parquet(data: bytes) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        limits.check_rows(file.metadata.num_rows)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups), "Decompressed, the file")
        stored = file.read()
        notes: list[str] = []
        stored = stored.rename_columns(_names(stored.column_names, notes))
        table = stored.to_pandas(ignore_metadata=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise DataError(f"The Parquet file is damaged ({error}). Export it again.") from None
    if table.empty:
        raise DataError(_NO_ROWS)
    return Source("Parquet", notes=tuple(notes)).attach(table, np.arange(len(table)) + 1)


def _tabulate(grid: Grid, header_row: int | None, decimal: str | None) -> pd.DataFrame:
    columns = [pc.utf8_trim(column, " \t\n\u00a0\u202f\u200b") for column in grid.columns]
    filled = np.array([pc.not_equal(c, "").to_numpy(zero_copy_only=False) for c in columns])
    if not filled.any():
        raise DataError(_NO_ROWS)
    if header_row is None:
        header_row = layout.find_header(columns)
    elif not (isinstance(header_row, int) and 0 <= header_row <= filled.shape[1]):
        raise DataError(f"The header row must be from 0 (none) to {filled.shape[1]:,}.")
    rows = header_row + np.flatnonzero(filled[:, header_row:].any(axis=0))
    if rows.size == 0:
        raise DataError(_NO_ROWS)

    notes = list(grid.notes)
    if titles := int(filled[:, : max(header_row - 1, 0)].any(axis=0).sum()):
        notes.append(f"Set aside: {count(titles, 'title row')} above the header, row {header_row}.")
    if header_row == 0:
        notes.append("The file has no header row, so its columns are numbered.")
    if gaps := int(rows[-1] - rows[0] + 1 - rows.size):
        notes.append(f"Set aside: {count(gaps, 'empty row')} between the claims.")
    header = [column[header_row - 1].as_py() if header_row else "" for column in columns]
    if grid.widths is not None and header_row:
        header = _align(header, int(grid.widths[header_row - 1]), columns, filled, rows, notes)
    kept = [i for i, name in enumerate(header) if name or filled[i, rows].any()]
    names = _names([header[i] for i in kept], notes)
    cells = [columns[i].take(rows) for i in kept]

    scans = [scan(column) for column in cells]
    source = Source(**grid.found)
    marks, decimal = decimal_marks(names, cells, scans, decimal, source, notes)
    values = [numbers.settled(mark) for numbers, mark in zip(scans, marks, strict=True)]
    claims = _claim_rows([header[i] for i in kept], cells, scans, values, rows, notes)
    if claims.size == 0:
        raise DataError(_NO_ROWS)
    rows = rows[claims]
    if grid.widths is not None:
        short = rows[grid.widths[rows] <= kept[-1]] + 1
        if short.size:
            notes.append(
                f"Fewer cells than the header in {count(short.size, 'row')} ({listing(short)}). "
                "The last columns were left blank there; check that nothing has shifted."
            )
    table = pd.DataFrame(
        {
            name: typed(text.take(claims), numbers.take(claims), value[claims])
            for name, text, numbers, value in zip(names, cells, scans, values, strict=True)
        }
    )
    source = replace(source, decimal=decimal, header_row=header_row, notes=tuple(notes))
    return source.attach(table, rows + 1)


def _align(
    header: list[str], width: int, columns: list[Any], filled: Array, rows: Array, notes: list[str]
) -> list[str]:
    """Deal with rows of a text file that have more cells than the header."""
    overlong = rows[filled[width:, rows].any(axis=0)]
    if overlong.size == 0:
        return header
    first = columns[0].take(rows)
    if (
        len(header) == width + 1
        and overlong.size > 0.5 * rows.size
        and len(first.unique()) == len(first)
    ):
        notes.append("The first column has no header cell, and was taken as row names.")
        return ["row name", *header[:-1]]
    raise DataError(
        f"Row {overlong[0] + 1} has more cells than the header ({count(overlong.size, 'row')} in "
        "all). A number or a text there may hold the separator without quotation marks. "
        "Correct the row, or set the separator and the header row."
    )


def _names(header: list[str], notes: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = wanted = " ".join(cell.split()) or f"column {position}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{wanted} ({copy})"
        if copy > 1:
            notes.append(f"The header '{wanted}' is repeated; column {position} is now '{name}'.")
        names[name] = None
    return list(names)


def _claim_rows(
    header: list[str],
    cells: list[pa.Array],
    scans: list[Scan],
    values: list[Array],
    rows: Array,
    notes: list[str],
) -> Array:
    """The positions in `rows` that hold claims."""
    same = [
        pc.equal(column, name).to_numpy(zero_copy_only=False)
        for column, name in zip(cells, header, strict=True)
    ]
    repeats = np.flatnonzero(np.all(same, axis=0)).tolist()
    footnotes = layout.find_footnotes(cells, rows)
    end = rows.size - len(footnotes)
    totals = layout.find_totals(
        [column[:end] for column in cells],
        [numbers.take(np.arange(end)) for numbers in scans],
        [column[:end] for column in values],
    )
    kinds = {"a repeated header": repeats, "totals": totals, "a closing remark": footnotes}
    for kind, found in kinds.items():
        if found:
            notes.append(f"Set aside as {kind}: row {listing(sorted(rows[found] + 1))}.")
    return np.delete(np.arange(rows.size), np.array([*repeats, *totals, *footnotes], dtype=int))

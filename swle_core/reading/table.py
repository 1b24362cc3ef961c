"""`read_table`: any file of claims, as a DataFrame."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import count, listing
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.reading import sheets
from swle_core.reading.archives import unpack
from swle_core.reading.column_types import decimal_marks, typed
from swle_core.reading.header import distinct_names, find_footnotes, find_header, joined_header
from swle_core.reading.markup import is_markup, read_markup
from swle_core.reading.numbers import Scan, scan
from swle_core.reading.source import Grid, Source
from swle_core.reading.stored import read_stored, stored_kind
from swle_core.reading.summaries import find_summaries
from swle_core.reading.text import read_text
from swle_core.reading.workbook import is_workbook, read_workbook

_NO_ROWS = "The file holds no rows of data. It needs a header row, and one row per claim below it."


def read_table(
    source: str | os.PathLike[str] | bytes,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    sheet: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read a file of claims into a DataFrame, setting aside titles, totals and closing remarks.

    Its rows keep their numbers in the file, by which every message names them.

    Parameters
    ----------
    source
        A path or a file's bytes: delimited text, a workbook, an HTML table, a Parquet, SAS, Stata
        or R file, or a compressed one.
    encoding, separator, decimal
        Such as "utf-8", ";" and ",". Whatever is not given is detected.
    header_row
        Counted from 1. With 0, there is no header.
    sheet
        A workbook's sheet, a file of a zip archive or a table of an R file. A list of them is
        stacked, with the column `sheet`. By default, the longest that holds claims is read.

    A file that is damaged, too large or ambiguous raises `DataError`, which says what to try.

    >>> read_table("Loss;Region\\n1.234,50;North\\n980;South\\n".encode())["Loss"].tolist()
    [1234.5, 980.0]
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    data = _load(source)

    def read(name: str | None) -> pd.DataFrame:
        return _read_sheet(data, name, encoding, separator, decimal, header_row)

    try:
        if isinstance(sheet, str):
            return read(sheet)
        if sheet:
            return sheets.stack({name: read(name) for name in map(str, sheet)})
        found = Source.of(longest := read(None))
        tables = {found.sheet or "": longest}
        for name in found.sheets:
            if name not in (*tables, *found.hidden_sheets):
                with suppress(DataError):  # a cover page, or an empty sheet
                    tables[name] = read(name)
        return sheets.choose(tables) if len(found.sheets) > 1 else longest
    except MemoryError:
        raise DataError(
            "Unpacked, the file does not fit in this machine's memory. Remove the columns that the "
            "model does not use, or split the portfolio."
        ) from None


def _read_sheet(
    packed: bytes,
    sheet: str | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    header_row: int | None,
) -> pd.DataFrame:
    """That sheet, or the longest."""
    found = unpack(packed, sheet)
    data, inner = found.data, None if found.chosen else sheet
    if kind := stored_kind(data):
        table = read_stored(data, kind, inner, encoding)
    else:
        table = _tabulate(_grid(data, inner, encoding, separator), header_row, decimal)
    if found.chosen:
        table.attrs["swle"] |= {"sheet": found.chosen, "sheets": found.members}
    return table


def _grid(data: bytes, sheet: str | None, encoding: str | None, separator: str | None) -> Grid:
    if is_workbook(data):
        return read_workbook(data, sheet)
    if is_markup(data):
        return read_markup(data, sheet, encoding)
    return read_text(data, encoding, separator)


def _load(source: str | os.PathLike[str] | bytes) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    try:
        path = Path(source)
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except DataError:
        raise
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is neither a path nor bytes"
        raise DataError(f"Cannot open '{str(source)[:200]}': {cause}. Check the path.") from None


def _tabulate(grid: Grid, header_row: int | None, decimal: str | None) -> pd.DataFrame:
    columns = [pc.utf8_trim(column, " \t\n\u00a0\u202f\u200b") for column in grid.columns]
    filled = np.array([pc.not_equal(c, "").to_numpy(zero_copy_only=False) for c in columns])
    if not filled.any():
        raise DataError(_NO_ROWS)
    if detected := header_row is None:
        header_row = find_header(columns)
    elif not (isinstance(header_row, int) and 0 <= header_row <= filled.shape[1]):
        raise DataError(f"The header row must be from 0 (none) to {filled.shape[1]:,}.")
    header = [column[header_row - 1].as_py() if header_row else "" for column in columns]
    first = last = header_row
    overlong = grid.widths is not None and grid.widths[header_row - 1] < grid.widths.max()
    if (
        detected
        and header_row
        and not (overlong and filled[:, header_row - 1].sum() == len(columns) - 1)
    ):
        header, first, last = joined_header(columns, header_row, filled)
    rows = last + np.flatnonzero(filled[:, last:].any(axis=0))
    if rows.size == 0:
        raise DataError(_NO_ROWS)

    notes = list(grid.notes)
    if titles := int(filled[:, : max(first - 1, 0)].any(axis=0).sum()):
        notes.append(f"Set aside: {count(titles, 'title row')} above the header, row {header_row}.")
    if first < last:
        notes.append(f"The header takes rows {first} to {last}.")
    if header_row == 0:
        notes.append("The file has no header row, so its columns are numbered.")
    if gaps := int(rows[-1] - rows[0] + 1 - rows.size):
        notes.append(f"Set aside: {count(gaps, 'empty row')} between the claims.")
    if grid.widths is not None and header_row:
        header = _align(
            header, int(grid.widths[first - 1 : last].max()), columns, filled, rows, notes
        )
    kept = [i for i, name in enumerate(header) if name or filled[i, rows].any()]
    names = distinct_names([header[i] for i in kept], notes)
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
    shares = (
        name
        for name, numbers in zip(names, scans, strict=True)
        if numbers.take(claims).percent.any()
    )
    signs = {sign for numbers in scans for sign in numbers.signs} | {source.currency} - {None}
    currency = signs.pop() if len(signs) == 1 else None
    source = replace(source, percentages=tuple(shares), currency=currency)
    return source.attach(table, rows + 1)


def _align(
    header: list[str], width: int, columns: list[Any], filled: Mask, rows: Indices, notes: list[str]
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


def _claim_rows(
    header: list[str],
    cells: list[pa.Array],
    scans: list[Scan],
    values: list[Array],
    rows: Indices,
    notes: list[str],
) -> Indices:
    """The positions in `rows` that hold claims."""
    same = [
        pc.equal(column, name).to_numpy(zero_copy_only=False)
        for column, name in zip(cells, header, strict=True)
    ]
    repeats = np.flatnonzero(np.all(same, axis=0)).tolist()
    footnotes = find_footnotes(cells, rows)
    rest = np.delete(np.arange(rows.size), [*repeats, *footnotes])
    if rest.size == 0:
        return rest
    found = find_summaries(
        [column.take(rest) for column in cells],
        [numbers.take(rest) for numbers in scans],
        [column[rest] for column in values],
    )
    kinds = {
        "a repeated header": repeats,
        "totals": rest[found.totals].tolist(),
        "statistics of the claims": rest[found.statistics].tolist(),
        "a closing remark": footnotes,
    }
    for kind, places in kinds.items():
        if places:
            notes.append(f"Set aside as {kind}: row {listing(sorted(rows[places] + 1))}.")
    if found.doubtful:
        notes.append(
            f"Row {listing(rows[rest[found.doubtful]] + 1)} is labelled as a total but does not "
            "add up, so it is read as a claim. Leave it out if it is none."
        )
    return np.delete(rest, [*found.totals, *found.statistics])

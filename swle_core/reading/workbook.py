"""Excel and OpenDocument workbooks."""

import io
import re
from typing import Any

import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import count, listing, quoted
from swle_core.reading.numbers import AMBIGUOUS
from swle_core.reading.source import Grid
from swle_core.reading.xlsx import UNCALCULATED, Xlsx


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    notes: list[str] = []
    try:
        xlsx, book = Xlsx(data), CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _choose(book, xlsx, sheet, notes)
        if xml := xlsx.parts and xlsx.sheet(name):
            xml.check_extent()
        chosen = book.get_sheet_by_name(name)
        limits.check_rows(chosen.height - 1)
        rows = chosen.to_python(skip_empty_area=False) if chosen.height else []
        unreadable, hidden = (xml.unreadable, xml.hidden_rows) if xml else ({}, [])
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise DataError(
            f"The workbook cannot be opened ({error}). It may be damaged or protected by a "
            "password. Save the claims again as xlsx or CSV."
        ) from None
    _mark_unreadable(rows, unreadable, notes)
    if hidden:
        notes.append(
            f"The sheet has {count(len(hidden), 'hidden row')} ({listing(hidden)}). They were "
            "read like the others; leave them out if a filter was meant to."
        )
    _fill_merged(rows, chosen, notes)
    columns = [pa.array(map(_text, column), pa.string()) for column in zip(*rows, strict=True)]
    found = {"kind": "workbook", "sheet": name, "sheets": tuple(book.sheet_names)}
    return Grid(columns, None, found, tuple(notes))


def _choose(book: CalamineWorkbook, xlsx: Xlsx, sheet: str | None, notes: list[str]) -> str:
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise DataError(f"The workbook has no sheet '{sheet}'. It has {quoted(names, 20)}.")
    if sheet is not None or len(names) == 1:
        return sheet or names[0]

    def length(name: str) -> int:
        return xlsx.sheet(name).filled_rows if xlsx.parts else book.get_sheet_by_name(name).height

    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    lengths = {s.name: length(s.name) for s in sheets if s.visible == SheetVisibleEnum.Visible}
    if max(lengths.values(), default=0) < 2:
        lengths = {s.name: length(s.name) for s in sheets}
    longest = max(lengths, key=lengths.__getitem__)
    visible = " visible one" if len(lengths) < len(names) else ""
    notes.append(
        f"The workbook has the sheets {quoted(names)}. The longest{visible}, '{longest}', was read."
    )
    return longest


def _mark_unreadable(
    rows: list[list[Any]], cells: dict[tuple[int, int], str], notes: list[str]
) -> None:
    height, width = (1 + max((key[axis] for key in cells), default=-1) for axis in (0, 1))
    width = max(width, len(rows[0]) if rows else 0)
    rows += [[] for _ in range(height - len(rows))]
    for row in rows if cells else ():
        row += [""] * (width - len(row))
    for (row_number, column), text in cells.items():
        rows[row_number][column] = text
    if formulas := sum(text == UNCALCULATED for text in cells.values()):
        notes.append(
            f"The sheet has {count(formulas, 'formula')} with no stored result. Open it in Excel "
            "and save it again, so that they are calculated."
        )


def _fill_merged(rows: list[list[Any]], sheet: CalamineSheet, notes: list[str]) -> None:
    """A cell merged downwards holds for each of its rows.

    An amount with cents is one claim's, and would be counted twice, so it is not repeated.
    """
    filled = 0
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < min(bottom, len(rows)) and column < len(rows[top]):
            value = rows[top][column]
            if not isinstance(value, float) or value.is_integer():
                filled += 1
                for row in rows[top + 1 : bottom + 1]:
                    row[column] = value
    if filled:
        notes.append(
            f"Cells merged downwards ({filled:,}) were read as holding for each of their rows."
        )


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A stored number is never ambiguous, and a fourth decimal keeps it so as text.
    return text + "0" if text[-4:-3] == "." and re.match(AMBIGUOUS, text) else text

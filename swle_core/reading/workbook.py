"""Excel and OpenDocument workbooks."""

import io
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import count, listing, quoted
from swle_core.reading.numbers import currencies_in
from swle_core.reading.ods import survey_ods
from swle_core.reading.sheet_cells import as_columns
from swle_core.reading.source import Grid
from swle_core.reading.xlsb import check_xlsb
from swle_core.reading.xlsx import UNCALCULATED, Xlsx

# In an xls file: the record of the date system, set to 1904, and the start of the next record
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    notes: list[str] = []
    try:
        xlsx, ods = Xlsx(data), survey_ods(data)
        check_xlsb(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _choose(book, xlsx, sheet)
        if xml := xlsx.parts and xlsx.sheet(name):
            xml.check_extent()
        # The reader cannot give the merged cells of an ods file.
        chosen = book.get_sheet_by_name(name, load_merged_cells=not ods)
        merged = [] if ods else chosen.merged_cell_ranges
        limits.check_rows(chosen.height - 1)
        if chosen.end and (chosen.end[0] + 1) * (chosen.end[1] + 1) > limits.MAX_SHEET_CELLS:
            raise DataError(
                f"The sheet reaches to row {chosen.end[0] + 1:,} and column {chosen.end[1] + 1:,}, "
                f"over the limit of {limits.MAX_SHEET_CELLS:,} cells. Delete stray cells."
            )
        rows = chosen.to_python(skip_empty_area=False) if chosen.height else []
        unreadable, hidden = (xml.unreadable, xml.hidden_rows) if xml else ({}, [])
        signs = xml.currencies(xlsx.currency_styles) if xml else ods.get(name, {})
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
    columns = as_columns(
        rows, [(column, top, end) for (top, column), (end, _) in merged], signs, notes
    )
    found = {"kind": "workbook", "sheet": name, "sheets": tuple(book.sheet_names)}
    unseen = (one.name for one in book.sheets_metadata if one.visible != SheetVisibleEnum.Visible)
    found["hidden_sheets"] = tuple(unseen)
    if len(shown := currencies_in(pa.array(set(signs.values()), pa.string()))) == 1:
        found["currency"] = shown[0]
    if xlsx.counts_from_1904 or (not xlsx.parts and _XLS_FROM_1904 in data):
        found["day_zero"] = "1904-01-01"
    return Grid(columns, None, found, tuple(notes))


def _choose(book: CalamineWorkbook, xlsx: Xlsx, sheet: str | None) -> str:
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise DataError(f"The workbook has no sheet '{sheet}'. It has {quoted(names, 20)}.")
    if sheet is not None or len(names) == 1:
        return sheet or names[0]

    def length(name: str) -> int:
        if xlsx.parts:
            return xlsx.sheet(name).filled_rows
        return book.get_sheet_by_name(name, load_merged_cells=False).height

    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    lengths = {s.name: length(s.name) for s in sheets if s.visible == SheetVisibleEnum.Visible}
    if max(lengths.values(), default=0) < 2:
        lengths = {s.name: length(s.name) for s in sheets}
    return max(lengths, key=lengths.__getitem__)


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

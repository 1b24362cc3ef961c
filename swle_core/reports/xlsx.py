"""Tables as the sheets of an xlsx file, in little more memory than the file itself takes.

XlsxWriter holds some 300 bytes for each cell, or else writes to temporary files, which claims must
never reach. So it lays out the sheets and their headings, and the rows are streamed in below them.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from xml.sax.saxutils import escape

import pandas as pd

_SHEET_ROWS = 1_000_000
_HEADING_ROWS = 4
_EXCEL_DIGITS = 10**15  # a longer whole number would lose its last digits
_LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]|_(?=x[0-9a-fA-F]{4}_)")


def write_sheets(sheets: Iterable[tuple[str, str, pd.DataFrame]]) -> bytes:
    """Each is a title, a note and a table. Text is never a formula."""
    import xlsxwriter
    from xlsxwriter.utility import xl_rowcol_to_cell

    layout, tables, taken = io.BytesIO(), {}, set[str]()
    with xlsxwriter.Workbook(layout, {"in_memory": True}) as book:
        large = book.add_format({"bold": True, "font_size": 13})
        bold = book.add_format({"bold": True, "bottom": 1})
        money = book.add_format({"num_format": "#,##0"})
        for number, (title, note, table) in enumerate(sheets, 1):
            if len(table) > _SHEET_ROWS:
                note += f" Only the first {_SHEET_ROWS:,} rows fit."
            tables[f"xl/worksheets/sheet{number}.xml"] = table.head(_SHEET_ROWS)
            sheet = book.add_worksheet(_sheet_name(title, taken))
            sheet.write_string(0, 0, title, large)
            sheet.write_string(1, 0, note.strip())
            sheet.write_blank(2, 0, None, money)  # which gives the format its number in the file
            sheet.set_column(0, 0, 36)
            sheet.set_column(1, len(table.columns), 17)
            sheet.freeze_panes(_HEADING_ROWS, 1)
            for column, name in enumerate(table.columns):
                sheet.write_string(_HEADING_ROWS - 1, column, str(name), bold)

    out = io.BytesIO()
    with zipfile.ZipFile(layout) as parts, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as whole:
        for name in parts.namelist():
            if (rows := tables.get(name)) is None:
                whole.writestr(name, parts.read(name))
                continue
            last = xl_rowcol_to_cell(_HEADING_ROWS + len(rows) - 1, max(rows.shape[1] - 1, 0))
            xml = re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{last}", parts.read(name).decode())
            start, end = xml.split("</sheetData>")
            with io.TextIOWrapper(whole.open(name, "w"), "utf-8", newline="") as part:
                part.write(start)
                part.writelines(_rows(rows, money.xf_index))
                part.write("</sheetData>" + end)
    return out.getvalue()


def _rows(table: pd.DataFrame, money: int) -> Iterator[str]:
    for row, cells in enumerate(table.itertuples(index=False), _HEADING_ROWS + 1):
        yield f'<row r="{row}">{"".join(_cell(cell, money) for cell in cells)}</row>'


def _cell(value: object, money: int) -> str:
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if pd.isna(value) is True:
        return "<c/>"
    if isinstance(value, Real) and not (
        isinstance(value, Integral) and abs(int(value)) >= _EXCEL_DIGITS
    ):
        if math.isfinite(number := float(value)):
            return f'<c s="{money if abs(number) >= 10_000 else 0}"><v>{number!r}</v></c>'
        value = "infinite"
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_LONGEST_TEXT])
    return f'<c t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'


def _sheet_name(title: str, taken: set[str]) -> str:
    title = title.replace("Actual against expected by", "A to E by")
    name = stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:28].strip()
    while name.lower() in taken:
        name = f"{stem} {len(taken)}"[-31:]
        stem = stem[:-1]
    taken.add(name.lower())
    return name

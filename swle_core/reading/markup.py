"""Tables in HTML and in Excel 2003 XML, which claims systems often export as ".xls".

Only the text of the cells is read. Nothing that the file refers to is fetched or run.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.reading.sheet_cells import Merge, Rows, as_columns
from swle_core.reading.source import Grid
from swle_core.reading.text import decode

_START = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|body|table|meta|style|div|workbook)", re.I)
_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"


def is_markup(data: bytes) -> bool:
    top = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_START.match(top.decode("latin-1")))


def read_markup(data: bytes, sheet: str | None, encoding: str | None) -> Grid:
    text, encoding, notes = decode(data, encoding)
    is_xml = bool(re.search(r"<(\w+:)?Workbook\b", text[:2_000]))
    sheets = _worksheets(text) if is_xml else _HtmlTables.of(text)
    if not any(found.rows for found in sheets.values()):
        raise DataError("The file is HTML or XML, but holds no table. Save it as CSV or xlsx.")
    if sheet is not None and sheet not in sheets:
        raise DataError(f"The file has no table '{sheet}'. It has {quoted(sheets, 20)}.")
    name = sheet or max(sheets, key=lambda key: len(sheets[key].rows))
    if sheet is None and len(sheets) > 1:
        notes.append(f"The file has the tables {quoted(sheets)}. The longest, '{name}', was read.")
    chosen = sheets[name]
    rows = [row + [""] * (chosen.width - len(row)) for row in chosen.rows]
    found = {"kind": "Excel XML" if is_xml else "HTML", "encoding": encoding}
    several = {"sheet": name, "sheets": tuple(sheets)} if len(sheets) > 1 else {}
    return Grid(as_columns(rows, chosen.merges, {}, notes), None, found | several, tuple(notes))


@dataclass
class _Sheet:
    rows: Rows = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    width: int = 0
    _taken_until: dict[int, int] = field(default_factory=dict)  # by a cell from a row above

    def start_row(self, number: int = 0) -> None:
        number = max(number, len(self.rows) + 1)
        self._check(number, self.width)
        self.rows += [[] for _ in range(number - len(self.rows))]

    def add(self, value: Any, across: int, down: int, number: int = 0) -> int:
        """Put a cell that spans so many columns and rows in the last row. Returns its column."""
        if not self.rows:
            self.start_row()
        row, top = self.rows[-1], len(self.rows) - 1
        column = max(len(row), number - 1)
        while self._taken_until.get(column, -1) >= top:
            column += 1
        self.width = max(self.width, column + across)
        self._check(len(self.rows), self.width)
        row += [""] * (column - len(row)) + [value] + [""] * (across - 1)
        if down > 1:
            self.merges.append((column, top, top + down - 1))
            self._taken_until |= dict.fromkeys(range(column, column + across), top + down - 1)
        return column

    @staticmethod
    def _check(height: int, width: int) -> None:
        limits.check_rows(height - 1)
        if height * width > limits.MAX_SHEET_CELLS or width > limits.MAX_COLUMNS:
            raise DataError(
                f"The table reaches to row {height:,} and column {width:,}, which is over the "
                "limit. Delete stray cells, or save it as CSV."
            )


def _whole(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) and int(text) else default


class _HtmlTables(HTMLParser):
    """A table inside another's cell is a table of its own. Closing tags may be missing."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Sheet] = []
        self._open: list[_Sheet] = []
        self._cell: tuple[list[Any], int] | None = None  # a row, and a place in it
        self._in_code = False

    @classmethod
    def of(cls, text: str) -> dict[str, _Sheet]:
        parser = cls()
        parser.feed(text)
        parser.close()
        return {f"table {number}": table for number, table in enumerate(parser.tables, 1)}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._in_code = tag in ("script", "style")
        if tag == "table":
            self.tables.append(_Sheet())
            self._open.append(self.tables[-1])
            self._cell = None
        elif tag == "tr" and self._open:
            self._open[-1].start_row()
            self._cell = None
        elif tag in ("td", "th") and self._open:
            spans = (_whole(dict(attrs).get(name), 1) for name in ("colspan", "rowspan"))
            column = self._open[-1].add("", *spans)
            self._cell = self._open[-1].rows[-1], column
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_code = False
        if tag in ("td", "th", "tr", "table"):
            self._cell = None
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell and not self._in_code:
            row, column = self._cell
            row[column] += re.sub(r"[ \t\r\n]+", " ", data)


def _worksheets(text: str) -> dict[str, _Sheet]:
    if "<!DOCTYPE" in text:  # which could define entities that swell, or that name other files
        raise DataError("The XML declares a document type, which Excel never writes. Save as CSV.")
    try:
        book = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise DataError(f"The XML is damaged ({error}). Export it again, or as CSV.") from None

    def number(element: ElementTree.Element, name: str) -> int:
        return _whole(element.get(_SPREADSHEET + name) or element.get(name), 0)

    sheets = {}
    for position, worksheet in enumerate(book.iterfind("{*}Worksheet"), 1):
        sheets[worksheet.get(f"{_SPREADSHEET}Name") or f"table {position}"] = sheet = _Sheet()
        for row in worksheet.iterfind("{*}Table/{*}Row"):
            sheet.start_row(number(row, "Index"))
            for cell in row.iterfind("{*}Cell"):
                across, down = 1 + number(cell, "MergeAcross"), 1 + number(cell, "MergeDown")
                sheet.add(_value(cell.find("{*}Data")), across, down, number(cell, "Index"))
    return sheets


def _value(data: ElementTree.Element | None) -> float | str:
    if data is None:
        return ""
    text, kind = "".join(data.itertext()), data.get(f"{_SPREADSHEET}Type")
    if kind == "Number":
        with suppress(ValueError):
            return float(text)
    return text.removesuffix(".000").removesuffix("T00:00:00") if kind == "DateTime" else text

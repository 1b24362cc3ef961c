"""What the workbook reader does not tell of an xlsx sheet: its extent, errors, hidden rows and
the currencies of its formats.

Parsing a sheet's XML a second time nearly doubles the wait for it (`benchmarks/reading.py`). So a
quick search of its bytes comes first, and the sheet is parsed only if that finds a sign of trouble.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

import pyarrow as pa

from swle_core.common import limits
from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.reading.numbers import currencies_in

UNCALCULATED = "#uncalculated formula"
_FORMULA_WITHOUT_RESULT = re.compile(rb"(</f>|<f\b[^>]*/>)(?!<v>[^<])")
_COLUMN_BEYOND_Z = re.compile(rb' r="([A-Z]{2,3})\d')
_ROW_NUMBER = re.compile(rb' r="[A-Z]*(\d+)"')

Place = tuple[int, int]  # (row, column), from 0


def _column(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))


@dataclass
class Survey:
    """What a pass through a sheet's cells finds."""

    last_row: int = 0
    last_column: str = "A"
    hidden_rows: list[int] = field(default_factory=list)
    unreadable: dict[Place, str] = field(default_factory=dict)
    formulas: int = 0
    zero_results: list[Place] = field(default_factory=list)

    @classmethod
    def of(cls, xml: bytes) -> "Survey":
        survey = cls()
        for _, row in ElementTree.iterparse(io.BytesIO(xml)):
            if row.tag.endswith("}row"):
                if row.get("hidden") in ("1", "true") and len(row) and row.get("r"):
                    survey.hidden_rows.append(int(row.attrib["r"]))
                for cell in row:
                    if len(cell) and cell.get("r"):
                        survey._note(cell)
                row.clear()
        return survey

    def _note(self, cell: ElementTree.Element) -> None:
        letters = cell.attrib["r"].rstrip("0123456789")
        self.last_row = int(cell.attrib["r"].removeprefix(letters))
        if (len(letters), letters) > (len(self.last_column), self.last_column):
            self.last_column = letters
        is_formula, kind = cell[0].tag.endswith("}f"), cell.get("t")
        if not (is_formula or kind == "e"):
            return
        place, result = (self.last_row - 1, _column(letters) - 1), cell.findtext("{*}v")
        self.formulas += is_formula
        if kind == "e":
            self.unreadable[place] = result or "#ERROR"
        elif not result and kind not in ("str", "inlineStr"):
            self.unreadable[place] = UNCALCULATED
        elif result == "0":
            self.zero_results.append(place)


@dataclass(frozen=True)
class SheetXml:
    xml: bytes
    recalculates: bool  # the program that wrote it left the formulas to Excel

    @cached_property
    def _survey(self) -> Survey:
        return Survey.of(self.xml)

    @property
    def filled_rows(self) -> int:
        """The number of rows with a cell that holds anything. An empty cell has no closing tag."""
        return sum(b"</c>" in row for row in self.xml.split(b"</row>"))

    def check_extent(self) -> None:
        """Refuse a sheet with a far cell, since the reader fills the whole rectangle up to it."""
        if self._most_cells() <= limits.MAX_SHEET_CELLS:
            return
        survey = self._survey
        if _column(survey.last_column) * survey.last_row > limits.MAX_SHEET_CELLS:
            raise DataError(
                f"The sheet reaches to cell {survey.last_column}{survey.last_row}, over the limit "
                f"of {limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
            )

    def _most_cells(self) -> int:
        """A quick upper bound on the rectangle, which counts empty cells too."""
        names = {name.decode() for name in set(_COLUMN_BEYOND_Z.findall(self.xml))}
        last = _ROW_NUMBER.search(self.xml, max(self.xml.rfind(b"<c "), 0))
        return max(map(_column, {"Z", *names})) * int(last[1]) if last else 0

    @property
    def unreadable(self) -> dict[Place, str]:
        """Errors and formulas with no result. The reader takes both for blanks."""
        has_formulas = b"</f>" in self.xml
        suspect = has_formulas and (self.recalculates or _FORMULA_WITHOUT_RESULT.search(self.xml))
        if not (suspect or b't="e"' in self.xml):
            return {}
        survey = self._survey
        # A program that cannot calculate writes 0 as the result of every formula.
        if self.recalculates and len(survey.zero_results) == survey.formulas:
            return survey.unreadable | dict.fromkeys(survey.zero_results, UNCALCULATED)
        return survey.unreadable

    def currencies(self, signs: dict[int, str]) -> dict[Place, str]:
        """The cells that have a value and one of these styles, with that style's currency sign."""
        if not signs:
            return {}
        styles = b"|".join(b"%d" % style for style in signs)
        cells = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(%s)"[^>/]*>' % styles, self.xml)
        return {(int(row) - 1, _column(name.decode()) - 1): signs[int(s)] for name, row, s in cells}

    @property
    def hidden_rows(self) -> list[int]:
        cells = self.xml.find(b"<sheetData")  # hidden columns are listed before the cells
        marked = any(self.xml.find(mark, cells) >= 0 for mark in (b'hidden="1"', b'hidden="true"'))
        return self._survey.hidden_rows if marked else []


class Xlsx:
    """It has no `parts` if the workbook is of another kind."""

    def __init__(self, data: bytes) -> None:
        self.parts: dict[str, str] = {}
        self.counts_from_1904 = False
        if not data.startswith(b"PK"):
            return
        self._archive = archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_bytes(
            sum(part.file_size for part in archive.infolist()), "Decompressed, the workbook"
        )
        if "xl/workbook.xml" not in archive.namelist():
            return
        self._book = archive.read("xl/workbook.xml")
        self.counts_from_1904 = bool(re.search(rb'date1904="(1|true)"', self._book))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        for sheet in ElementTree.fromstring(self._book).iterfind(".//{*}sheet"):
            key = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
            self.parts[sheet.attrib["name"]] = posixpath.normpath(targets[key]).lstrip("/")

    @property
    def currency_styles(self) -> dict[int, str]:
        """The sign that each style shows, if its format names a currency."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read("xl/styles.xml"))
        signs = {}
        for form in styles.iterfind("{*}numFmts/{*}numFmt"):
            # [$€-2] is a euro sign and a locale, and [$-409] only a locale.
            shown = re.sub(r"\[\$([^]-]*)[^]]*\]|\[[^]]*\]|_.", r"\1", form.get("formatCode", ""))
            if found := currencies_in(pa.array([shown])):
                signs[form.get("numFmtId")] = found[0]
        used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {place: signs[form] for place, form in enumerate(used) if form in signs}

    def sheet(self, name: str) -> SheetXml:
        xml = self._archive.read(self.parts[name])
        if prefix := re.search(rb"<(\w+:)worksheet", xml[:500]):
            # The quick searches look for bare tags, so the prefix's namespace becomes the default.
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            xml = xml.replace(b"xmlns:" + prefix[1][:-1] + b"=", b"xmlns=", 1)
        return SheetXml(xml, b"fullCalcOnLoad" in self._book)

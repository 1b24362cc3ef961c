"""What the workbook reader does not tell of an xlsx sheet: its extent, errors and hidden rows."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

from swle_core.common import limits
from swle_core.common.errors import DataError

UNCALCULATED = "#uncalculated formula"
_MAX_CELLS = limits.MAX_CELLS // 4  # a cell of a sheet takes four times a number's memory


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


@dataclass(frozen=True)
class SheetXml:
    xml: bytes
    recalculates: bool  # the program that wrote it left the formulas to Excel

    @property
    def filled_rows(self) -> int:
        return len(re.findall(rb"</c>(?:\s*<c [^>]*/>)*\s*</row>", self.xml))

    def check_extent(self) -> None:
        """The reader fills the rectangle up to the furthest cell that holds anything."""
        last = self.xml.rfind(b"<c ", 0, max(self.xml.rfind(b"</c>"), 0))
        if (found := re.match(rb'<c [^>]*?r="([A-Z]+)(\d+)"', self.xml[last : last + 200])) is None:
            return
        wide = {found[1], *re.findall(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', self.xml)}
        furthest = max(wide, key=_column)
        if _column(furthest) * int(found[2]) > _MAX_CELLS:
            raise DataError(
                f"The sheet reaches to cell {(furthest + found[2]).decode()}, over the limit of "
                f"{_MAX_CELLS:,} cells. Delete stray cells, or save it as CSV."
            )

    @property
    def unreadable(self) -> dict[tuple[int, int], str]:
        """Errors and formulas with no result, by (row, column) from 0. They read as blanks."""
        if b"<f" not in self.xml and b't="e"' not in self.xml:
            return {}
        found, zeros, formulas = {}, {}, 0
        for attributes, inside in re.findall(
            rb'<c ([^>]*t="e"[^>]*|[^>]*(?=>\s*<f))(?<!/)>(.*?)</c>', self.xml, re.S
        ):
            if (place := re.search(rb'r="([A-Z]+)(\d+)"', attributes)) is None:
                continue
            key, value = (
                (int(place[2]) - 1, _column(place[1]) - 1),
                re.search(rb"<v>([^<]+)", inside),
            )
            formulas += b"<f" in inside
            if b't="e"' in attributes:
                found[key] = value[1].decode() if value else "#ERROR"
            elif value is None and not re.search(rb't="(str|inlineStr)"', attributes):
                found[key] = UNCALCULATED
            elif value and value[1] == b"0":
                zeros[key] = UNCALCULATED
        return found | zeros if self.recalculates and len(zeros) == formulas else found

    @property
    def hidden_rows(self) -> list[int]:
        rows = re.findall(rb'<row [^>]*hidden="(?:1|true)"[^>]*(?<!/)>', self.xml)
        return [int(found[1]) for row in rows if (found := re.search(rb' r="(\d+)"', row))]


class Xlsx:
    """It has no `parts` if the workbook is of another kind."""

    def __init__(self, data: bytes) -> None:
        self.parts: dict[str, str] = {}
        if not data.startswith(b"PK"):
            return
        self._archive = archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_bytes(
            sum(part.file_size for part in archive.infolist()), "Decompressed, the workbook"
        )
        if "xl/workbook.xml" not in archive.namelist():
            return
        self._book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        for sheet in ElementTree.fromstring(self._book).iterfind(".//{*}sheet"):
            key = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
            self.parts[sheet.attrib["name"]] = posixpath.normpath(targets[key]).lstrip("/")

    def sheet(self, name: str) -> SheetXml:
        xml = self._archive.read(self.parts[name])
        if prefix := re.search(rb"<(\w+:)worksheet", xml[:500]):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        return SheetXml(xml, b"fullCalcOnLoad" in self._book)

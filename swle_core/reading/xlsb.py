"""The extent of an xlsb workbook's sheets, checked before its reader fills them in."""

import io
import zipfile

from swle_core.common import limits
from swle_core.common.errors import DataError

_ROW, _CELLS = 0, range(2, 12)  # the kinds of record that start a row, and that hold a value


def check_xlsb(data: bytes) -> None:
    """A workbook of another kind has no such sheets."""
    if not data.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".bin"):
            rows, columns = _extent(archive.read(name))
            if rows * columns > limits.MAX_SHEET_CELLS:
                raise DataError(
                    f"A sheet reaches to row {rows:,} and column {columns:,}, over the limit of "
                    f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )


def _extent(records: bytes) -> tuple[int, int]:
    """Each record is its kind, its length and its content, which starts with a row or a column."""
    place = row = rows = columns = 0
    while place < len(records):
        kind, place = _number(records, place)
        length, place = _number(records, place)
        first = int.from_bytes(records[place : place + 4], "little") + 1
        if kind == _ROW:
            row = first
        elif kind in _CELLS:
            rows, columns = max(rows, row), max(columns, first)
        place += length
    return rows, columns


def _number(records: bytes, place: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first; and the place after it."""
    number = 0
    for size, byte in enumerate(records[place : place + 4], 1):
        number |= (byte & 0x7F) << (7 * size - 7)
        if byte < 0x80:
            return number, place + size
    return number, len(records)

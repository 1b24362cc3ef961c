"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile

import pyarrow as pa
from python_calamine import CalamineWorkbook

from swle_core import limits
from swle_core.errors import DataError
from swle_core.reading.numbers import AMBIGUOUS
from swle_core.reading.source import Grid
from swle_core.words import quoted

_MAX_SHEET_CELLS = limits.MAX_CELLS // 4  # a cell of a sheet takes four times a number's memory


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    try:
        if data.startswith(b"PK"):
            _check_unpacked_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if sheet is not None and sheet not in names:
            raise DataError(f"The workbook has no sheet '{sheet}'. It has {quoted(names, 20)}.")
        candidates = map(book.get_sheet_by_name, names if sheet is None else [sheet])
        chosen = max(candidates, key=lambda candidate: candidate.height)
        limits.check_rows(chosen.height - 1)
        rows = chosen.to_python(skip_empty_area=False) if chosen.height else []
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise DataError(
            f"The workbook cannot be opened ({error}). It may be damaged, protected by a password "
            "or an archive. Save the claims again as xlsx or CSV."
        ) from None
    notes = []
    if sheet is None and len(names) > 1:
        notes.append(
            f"The workbook has the sheets {quoted(names)}. The longest, '{chosen.name}', was read."
        )
    columns = [pa.array(map(_text, column), pa.string()) for column in zip(*rows, strict=True)]
    found = {"kind": "workbook", "sheet": chosen.name, "sheets": tuple(names)}
    return Grid(columns, None, found, tuple(notes))


def _check_unpacked_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        limits.check_bytes(sum(part.file_size for part in parts), "Decompressed, the workbook")
        for part in parts:
            if not part.filename.startswith("xl/worksheets/"):
                continue
            with archive.open(part) as stream:
                extent = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
            if extent is None:
                continue
            width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(extent[1])))
            if width * int(extent[2]) > _MAX_SHEET_CELLS:
                raise DataError(
                    f"A sheet reaches to cell {(extent[1] + extent[2]).decode()}, over the limit "
                    f"of {_MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A stored number is never ambiguous, and a fourth decimal keeps it so as text.
    return text + "0" if text[-4:-3] == "." and re.match(AMBIGUOUS, text) else text

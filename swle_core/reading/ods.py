"""What must be known of an OpenDocument workbook before its reader fills in every sheet."""

import io
import zipfile
from xml.etree import ElementTree

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.reading.xlsx import Place

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def survey_ods(data: bytes) -> dict[str, dict[Place, str]]:
    """The currency of each cell that has one, by sheet. A workbook of another kind has no sheets.

    A few bytes can say that a row is repeated a million times, so the sheets' extent is checked.
    """
    if not data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" not in archive.namelist():
        return {}
    sheets: dict[str, dict[Place, str]] = {}
    signs: dict[Place, str] = {}
    earlier_cells = row = height = width = 0
    for _, part in ElementTree.iterparse(archive.open("content.xml")):
        if part.tag == f"{_TABLE}table-row":
            first, column = row, 0
            row += int(part.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in part:
                if sign := cell.get(f"{_OFFICE}currency"):
                    signs[first, column] = sign
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                    height, width = row, max(width, column)
            part.clear()
            if earlier_cells + height * width > limits.MAX_SHEET_CELLS:
                raise DataError(
                    f"A sheet reaches to row {height:,} and column {width:,}, which takes the "
                    f"workbook over the limit of {limits.MAX_SHEET_CELLS:,} cells. Delete stray "
                    "cells, or save the claims as CSV."
                )
        elif part.tag == f"{_TABLE}table":
            sheets[part.get(f"{_TABLE}name", "")], signs = signs, {}
            earlier_cells += height * width
            row = height = width = 0
    return sheets

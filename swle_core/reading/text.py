"""Delimited text: its encoding, its separator and its cells."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.csv

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import count
from swle_core.numerics.arrays import Indices
from swle_core.reading.header import TOP_ROWS
from swle_core.reading.numbers import scan
from swle_core.reading.source import Grid

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ROWS_SAMPLED, _MOSTLY = 500, 0.7
_MIXED = "utf-8 with stray bytes"
_NO_SEPARATOR = "\x1f"  # a table of one column is split on a character that it does not hold


def read_text(data: bytes, encoding: str | None, separator: str | None) -> Grid:
    line_end = b"\n" if b"\n" in data[:100_000] else b"\r"
    last_ends = len(data[-16:]) - len(data[-16:].rstrip(b"\r\n\0"))
    rows = data.count(line_end, 0, len(data) - last_ends)  # lines below the first
    limits.check_rows(rows)
    if len(data) > limits.MAX_TABLE_CELLS:  # so that a vast table is refused before it is decoded
        top = data[:200_000].decode(errors="replace").splitlines()[:300]
        limits.check_cells(rows, _usual_width(top, separator or _find_separator(top)))
    text, encoding, notes = decode(data, encoding)
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:200_000].split("\n")[:300])
    if len(separator) != 1 or separator in '"\n\r':
        raise DataError(f"The separator must be one character, such as ';', not {separator!r}.")
    columns, widths = _split_regular(text, separator) or _split_any(text, separator, notes)
    found = {"kind": "text", "encoding": encoding, "separator": separator.strip(_NO_SEPARATOR)}
    return Grid(columns, widths, found, tuple(notes))


def _usual_width(lines: list[str], separator: str) -> int:
    try:
        return int(np.median([len(row) for row in _records(lines, separator)]))
    except (csv.Error, TypeError, ValueError):  # the reading itself will say what is wrong
        return 1


def decode(data: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and notes on any guess that this took."""
    notes = []
    if not encoding:
        encoding = _marked_encoding(data) or _code_page(data)
        if encoding == _MIXED:
            notes.append("The file is UTF-8 with stray bytes, which were read as windows-1252.")
            data, encoding = _repair(data), "utf-8"
        if not encoding.startswith("utf"):
            notes.append(
                f"The file is not UTF-8 and was read as {encoding}. "
                "If accented names look wrong, set the encoding."
            )
    try:
        text = data.decode(encoding)
        text.encode()
    except LookupError:
        raise DataError(f"There is no text encoding '{encoding}'. Try 'utf-8'.") from None
    except ValueError:
        raise DataError(
            f"The file cannot be read as {encoding} text. Set the encoding, or save it as UTF-8."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x1f]", text[:4000])) > 20:
        raise DataError(
            "The file holds NUL or other control characters, so it is not text, and it is not a "
            "workbook or Parquet either. Save the claims again as CSV or xlsx."
        )
    return text, encoding, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2], data[1:2000:2]
    if max(even.count(0), odd.count(0)) > 0.4 * len(even):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Windows-1252, unless whole words are outside ASCII. Detectors misjudge a few accents."""
    sample = data[:1_000_000].decode(errors="replace")
    broken = sample.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", sample)) - broken > 3 * broken:
        return _MIXED
    if re.search(rb"[\x80-\xff]{4}", data[:1_000_000]):
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:1_000_000].rsplit(b"\n", 1)[0]).best():
            return best.encoding
    undefined = re.search(rb"[\x81\x8d\x8f\x90\x9d]", data)
    return "latin-1" if undefined else "windows-1252"


def _repair(data: bytes) -> bytes:
    def as_windows(stray: re.Match[str]) -> str:
        return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")

    return re.sub("[\udc80-\udcff]+", as_windows, data.decode(errors="surrogateescape")).encode()


def _records(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip(" \t\n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _find_separator(lines: list[str]) -> str:
    """The one that cuts most lines to a single width, with a header that has that width too."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    below = lines[1:]
    if len({" " in line.strip() for line in below}) == 2 and scan(pa.array(below)).numeric.all():
        return _NO_SEPARATOR  # one column, with spaces between the thousands
    best, best_share = _NO_SEPARATOR, 0.3
    for separator in SEPARATORS:
        try:
            rows = list(_records((line + "\n" for line in lines), separator))
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            continue
        width, times = widths.most_common(1)[0]
        share = times / len(rows) * (0.6 if separator == " " else 1.0)
        if not any(_may_head(row, width, lines, separator) for row in rows[:TOP_ROWS]):
            # Either there is no header, or this is a decimal or thousands mark.
            if separator in ", " and len(rows[0]) == 1:
                continue
            share *= 0.5
        if share > best_share + 0.05:
            best, best_share = separator, share
    return best


def _may_head(row: list[str], width: int, lines: list[str], separator: str) -> bool:
    words = sum(bool(re.match(r"\W*[^\W\d]", cell)) for cell in row)
    if len(row) == 1:  # R's row names beside a single column
        return width == 2 and words == 1 and bool(re.match(rf'"\w+"[{separator}]', lines[-1]))
    return len(row) >= width - 1 and words > 0.6 * sum(map(bool, row))


def _split_regular(text: str, separator: str) -> tuple[list[pa.Array], Indices] | None:
    """The quick way, for a long file in which each line below the top is one full record."""
    *top, rest = text.split("\n", TOP_ROWS)
    if len(top) < TOP_ROWS or separator == " " or not separator.isascii():
        return None
    if f'{separator} "' in text or not (rest := rest.rstrip("\n")):
        return None
    try:
        head = list(_records(top, separator, strict=True))
        names = [str(i) for i in range(max(map(len, head)))]
        table = pyarrow.csv.read_csv(
            io.BytesIO(rest.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except (csv.Error, pa.ArrowException):
        return None
    if len(head) != TOP_ROWS or table.num_rows != rest.count("\n") + 1:
        return None
    columns = [
        pa.concat_arrays([first, *body.chunks])
        for first, body in zip(_transpose(head, len(names)), table.columns, strict=True)
    ]
    return columns, np.append([len(row) for row in head], np.full(table.num_rows, len(names)))


def _split_any(text: str, separator: str, notes: list[str]) -> tuple[list[pa.Array], Indices]:
    try:
        rows = list(_records(io.StringIO(text), separator, strict=True))
    except csv.Error:
        # A stray quote would swallow the lines after it, so let no cell span lines.
        rows = [_one_line(line, separator, i) for i, line in enumerate(text.split("\n"), 1)]
    if '"' in text:
        broken = [i for i, row in enumerate(rows, 1) if any("\n" in cell for cell in row)]
        if broken:
            _refuse_swallowed_rows(rows, broken, separator)
            notes.append(
                f"Quoted cells run over several lines, first in row {broken[0]}. "
                "Each such record counts as one row, as in a spreadsheet."
            )
    widths = np.array([len(row) for row in rows], dtype=int)
    widest = widths.max(initial=0)
    if widths.size * widest > limits.MAX_TABLE_CELLS or widest > limits.MAX_COLUMNS:
        raise DataError(
            f"Row {widths.argmax() + 1} has {widths.max():,} cells. Check the separator."
        )
    return _transpose(rows, widths.max(initial=0)), widths


def _refuse_swallowed_rows(rows: list[list[str]], broken: list[int], separator: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them.

    Unlike a real note of several lines, each of its lines is then a whole row, with numbers where
    the other rows have theirs.
    """
    plain = [row for row in rows[:_ROWS_SAMPLED] if not any("\n" in cell for cell in row)]
    width = Counter(map(len, plain)).most_common(1)[0][0] if plain else 0
    columns = zip(*(row for row in plain if len(row) == width), strict=True)
    numeric = [
        k for k, cells in enumerate(columns) if np.mean([*map(_has_a_number, cells)]) > _MOSTLY
    ]
    for number in broken if numeric else ():
        lines = [line.split(separator) for line in separator.join(rows[number - 1]).split("\n")]
        whole = [
            len(cells) == width and all(_has_a_number(cells[k]) for k in numeric) for cells in lines
        ]
        if np.mean(whole) > _MOSTLY:
            start = next(cell for cell in rows[number - 1] if "\n" in cell).partition("\n")[0]
            raise DataError(
                f"In row {number}, the quotation mark before '{start[:40]}' is not closed until "
                f"{count(len(lines) - 1, 'row')} later, so those rows would be read as one cell. "
                "Remove the stray quotation marks, or export the file again."
            )


def _has_a_number(cell: str) -> bool:
    return re.fullmatch(r"\W*\d[\d.,' ]*\W*", cell) is not None


def _one_line(line: str, separator: str, number: int) -> list[str]:
    try:
        row = next(_records([line + "\n"], separator), [])
    except csv.Error as error:
        raise DataError(f"Row {number} cannot be read ({error}). Check the separator.") from None
    if row and row[-1].endswith("\n"):
        raise DataError(
            f"Row {number} opens a quotation mark that is not closed. "
            "Correct that row, or export the file again."
        )
    return row


def _transpose(rows: list[list[str]], width: int) -> list[pa.Array]:
    columns = itertools.zip_longest([""] * width, *rows, fillvalue="")
    return [pa.array(column[1:], pa.string()) for column in columns]

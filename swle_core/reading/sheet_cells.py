"""From a sheet's own values to a grid of text: merged cells, and dates that Excel misread."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any

import pyarrow as pa

from swle_core.common.words import count
from swle_core.reading.numbers import AMBIGUOUS, scan

Rows = list[list[Any]]
Merge = tuple[int, int, int]  # the column, and the first and the last row

_FEW_VALUES = 12  # a column with no more is one of years, codes or standard cover
_TYPED_DATE = re.compile(r"\s*(\d{1,2})[-/.](\d{1,2})[-/.](?:\d{4}|\d\d)\b")
_LEFT_AS_TEXT = 0.25  # Excel's misreading leaves about 60% of the dates as text


def as_columns(rows: Rows, merges: Iterable[Merge], notes: list[str]) -> list[pa.Array]:
    """All the rows must be of one length."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    _fill_merged(columns, merges, notes)
    for position, column in enumerate(columns, 1):
        if swapped := _swap_back(column):
            notes.append(
                f"In column {position}, the dates with a day above 12 are text and all the others "
                "are dates. That is how Excel leaves a list that it read with day and month the "
                f"wrong way round, so {count(swapped, 'date')} were swapped back."
            )
    return [pa.array(map(_text, column), pa.string()) for column in columns]


def _fill_merged(columns: Rows, merges: Iterable[Merge], notes: list[str]) -> None:
    """A cell merged downwards holds for each of its rows, unless it is one claim's amount."""
    merges = [(k, top, end) for k, top, end in merges if k < len(columns)]
    merges = [(k, top, end) for k, top, end in merges if top < min(end, len(columns[k]))]
    amounts = {k for k in {merge[0] for merge in merges} if _holds_own_amounts(columns[k])}
    filled = 0
    for k, top, end in merges:
        column, value = columns[k], columns[k][top]
        if not (k in amounts or (isinstance(value, float) and not value.is_integer())):
            filled += 1
            column[top : end + 1] = [value] * len(column[top : end + 1])
    if filled:
        notes.append(
            f"Cells merged downwards ({filled:,}) were read as holding for each of their rows."
        )
    if once := len(merges) - filled:
        notes.append(
            f"Amounts merged downwards ({once:,}) count once. Their further rows are left blank."
        )


def _holds_own_amounts(column: list[Any]) -> bool:
    """Numbers that mostly differ, and that are neither years nor round sums of cover."""
    numbers = scan(pa.array([_text(cell).strip() for cell in column], pa.string()))
    values = numbers.settled(numbers.own_decimal() or ".")[numbers.numeric].tolist()
    distinct = set(values)
    if len(distinct) <= max(_FEW_VALUES, len(values) / 2):
        return False
    return not all(1900 <= value <= 2100 or value % 1_000 == 0 for value in distinct)


def _swap_back(column: list[Any]) -> int:
    """Mend a column in which Excel took 02/01 for 1 February, and gave up on 30/01."""
    dates = [row for row, cell in enumerate(column) if isinstance(cell, date)]
    days = {column[row].day for row in dates}
    if len(days) < 3 or max(days) > 12:
        return 0
    typed = [
        found for cell in column if isinstance(cell, str) and (found := _TYPED_DATE.match(cell))
    ]
    beyond_12 = all(max(int(found[1]), int(found[2])) > 12 for found in typed)
    if not beyond_12 or len(typed) < _LEFT_AS_TEXT * (len(typed) + len(dates)):
        return 0
    for row in dates:
        column[row] = column[row].replace(month=column[row].day, day=column[row].month)
    return len(dates)


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A stored number is never ambiguous, and a fourth decimal keeps it so as text.
    return text + "0" if text[-4:-3] == "." and re.match(AMBIGUOUS, text) else text

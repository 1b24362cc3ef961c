"""From a sheet's own values to a grid of text: merged cells, and dates that Excel misread."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import compress
from typing import Any

import pyarrow as pa

from swle_core.common.words import count
from swle_core.reading.numbers import AMBIGUOUS, scan

Rows = list[list[Any]]
Merge = tuple[int, int, int]  # the column, and the first and the last row

_FEW_VALUES = 12  # a column with no more is one of years, codes or standard cover
_TYPED_DATE = re.compile(r"\s*(\d{1,2})[-/.](\d{1,2})[-/.](?:\d{4}|\d\d)\b")
_LEFT_AS_TEXT = 0.25  # Excel's misreading leaves about 60% of the dates as text


def as_columns(
    rows: Rows, merges: Iterable[Merge], signs: dict[tuple[int, int], str], notes: list[str]
) -> list[pa.Array]:
    """All the rows must be of one length. `signs` holds the currencies of the cells' formats."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    _fill_merged(columns, merges, notes)
    _show_mixed_currencies(columns, signs)
    for position, column in enumerate(columns, 1):
        if swapped := _swap_back(column):
            notes.append(
                f"In column {position}, the dates with a day above 12 are text and all the others "
                "are dates. That is how Excel leaves a list that it read with day and month the "
                f"wrong way round, so {count(swapped, 'date')} were swapped back."
            )
    return [pa.array(map(_text, column), pa.string()) for column in columns]


def _show_mixed_currencies(columns: Rows, signs: dict[tuple[int, int], str]) -> None:
    """Write the signs into a column that has several, so that it is refused as typed ones are."""
    mixed = Counter(k for k, _ in {(k, sign) for (_, k), sign in signs.items()})
    for (row, k), sign in signs.items():
        if mixed[k] > 1 and isinstance(columns[k][row], int | float):
            columns[k][row] = f"{sign} {_text(columns[k][row])}"


def _fill_merged(columns: Rows, merges: Iterable[Merge], notes: list[str]) -> None:
    """A cell merged downwards holds for each of its rows, unless it is one claim's amount.

    A row with no number of its own only continues a note, and is given none by a merge.
    """
    merges = [(k, top, end) for k, top, end in merges if k < len(columns)]
    merges = [(k, top, end) for k, top, end in merges if top < min(end, len(columns[k]))]
    amounts = {k for k in {merge[0] for merge in merges} if _holds_own_amounts(columns[k])}
    below = {row for _, top, end in merges for row in range(top + 1, min(end + 1, len(columns[0])))}
    of_claims = _with_a_number(columns, sorted(below))
    filled = 0
    for k, top, end in merges:
        column, value = columns[k], columns[k][top]
        continued = of_claims.isdisjoint(range(top + 1, end + 1))
        own = isinstance(value, int | float) and (continued or value % 1 != 0)
        if not (k in amounts or own):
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


def _with_a_number(columns: Rows, rows: list[int]) -> set[int]:
    found: set[int] = set()
    for column in columns if rows else ():
        numbers = scan(pa.array([_text(column[row]).strip() for row in rows], pa.string()))
        found.update(compress(rows, numbers.numeric))
    return found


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

"""Dates as people write them, as years with a fraction. A longer period is its middle."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array

_MONTHS = "jan feb|fev mar|maerz|mrz apr|avr|abr may|mai jun|juin jul|juil"
_MONTHS += " aug|aou|ago sep oct|okt nov dec|dez|dic"
_TIME = r"(?:[T ]+|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
_TIME += r"\s*(?:[AaPp]\.?[Mm]\.?)?\s*(?:Z|UTC|[-+]\d\d:?\d\d)?$"
_YEARS = 1900, 2100
_SERIALS = 10_000, 80_000  # Excel's days from 1927 to 2119
_EXCEL_ZERO = date(1899, 12, 30)
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")


def read_dates(column: pd.Series, day_first: bool | None) -> Array:
    """NaN where a cell is no date."""
    if pd.api.types.is_datetime64_any_dtype(column):
        days = column.dt.day_of_year - 0.5
        return np.asarray(
            (column.dt.year + days / (365 + column.dt.is_leap_year)).to_numpy(
                float, na_value=np.nan
            )
        )
    text = column.astype("string").str.strip().str.replace(_TIME, "", regex=True)
    codes, distinct = pd.factorize(text.str.replace(r"^(\d{5})\.\d+$", r"\1", regex=True))
    cells = [_plain(cell) for cell in distinct]
    if cells and all(re.fullmatch(r"\d\d?", cell) for cell in cells) and max(map(len, cells)) == 2:
        cells = [str(_with_century(int(cell))) for cell in cells]
    if day_first is None:
        day_first = _order(cells, str(column.name))
    return np.append([_year(cell, day_first) for cell in cells], np.nan)[codes]


def read_date(text: str, day_first: bool | None = None) -> float:
    return float(read_dates(pd.Series([text], name="the date"), day_first)[0])


def period(text: str, day_first: bool | None = None) -> tuple[float, float]:
    """The first and the last moment of a day, or of a year if only that is given."""
    middle = read_date(text, day_first)
    half = 0.5 if re.fullmatch(r"\d{4}(\.0)?", text) else 0.5 / 366
    return middle - half, middle + half


def show_date(year: float) -> str:
    start = date(int(year), 1, 1)
    length = (date(int(year) + 1, 1, 1) - start).days
    return (start + timedelta(int(year % 1 * length))).isoformat()


def _plain(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell).casefold()
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"[年月]", "-", text).rstrip("日-.")
    return re.sub(
        r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(?:st|nd|rd|th)\b|\.0$", "", text
    )


def _order(cells: list[str], name: str) -> bool:
    """Does the day come before the month?"""
    found = [(cell, int(m[1]), int(m[2])) for cell in cells if (m := _NUMERIC.fullmatch(cell))]
    days = next((cell for cell, first, second in found if second <= 12 < first), None)
    months = next((cell for cell, first, second in found if first <= 12 < second), None)
    unclear = next((cell for cell, first, second in found if first != second), None)
    if days and months:
        raise DataError(
            f"'{name}' has both '{days}' and '{months}', so the day comes first in some rows and "
            "second in others. Correct the column, or say which comes first (day_first)."
        )
    if unclear and not (days or months):
        raise DataError(
            f"In '{name}', day and month cannot be told apart in dates such as '{unclear}'. "
            "Say whether the day comes first (day_first)."
        )
    return not months


def _year(cell: str, day_first: bool) -> float:
    try:
        parts = _parts(cell, day_first)
        if isinstance(parts, tuple):
            year, month, *day = parts
            year = _with_century(year)
            parts = (
                _of(date(year, month, day[0]))
                if day
                else date(year, month, 1).year + (month - 0.5) / 12
            )
    except ValueError:
        return np.nan
    return parts if _YEARS[0] <= parts < _YEARS[1] + 1 else np.nan


def _with_century(year: int) -> int:
    return year if year > 99 else 2000 + year if year < 50 else 1900 + year


def _of(day: date) -> float:
    return day.year + (day.timetuple().tm_yday - 0.5) / date(day.year, 12, 31).timetuple().tm_yday


def _parts(cell: str, day_first: bool) -> tuple[int, ...] | float:
    """(year, month) or (year, month, day); or the year with its fraction."""
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", cell)]
    if re.fullmatch(r"(?:[afpu]y ?)?\d{4}", cell):
        return numbers[0] + 0.5
    if re.fullmatch(r"\d{5}", cell) and _SERIALS[0] <= numbers[0] <= _SERIALS[1]:
        return _of(_EXCEL_ZERO + timedelta(numbers[0]))
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", cell):
        return tuple(int(part) for part in found.groups() if part)
    if re.fullmatch(r"\d{4}[-/. ]+\d{1,2}(?:[-/. ]+\d{1,2})?", cell):
        return tuple(numbers)
    if re.fullmatch(r"\d{1,2}[-/.]\d{4}", cell):
        return numbers[1], numbers[0]
    if re.fullmatch(r"\d{4}[-/ ]?q[1-4]|q[1-4][-/ ]\d{4}", cell):
        return max(numbers) + (min(numbers) - 0.5) / 4
    if _NUMERIC.fullmatch(cell):
        return (numbers[2], numbers[1], numbers[0]) if day_first else (numbers[2], *numbers[:2])
    words = re.findall(r"[a-z]+", cell)
    months = [
        k for k, names in enumerate(_MONTHS.split(), 1) if words and re.match(names, words[0])
    ]
    if len(words) == len(months) == 1 and len(numbers) in (1, 2):
        year, *day = numbers if numbers[0] > 31 else numbers[::-1]
        return year, months[0], *day
    return np.nan

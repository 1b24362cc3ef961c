"""Dates as people write them, as years with a fraction. A longer period is its middle."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array, Mask
from swle_core.reading.source import Source

_MONTHS = "jan feb|fev mar|maerz|mrz apr|avr|abr may|mai jun|juin jul|juil"
_MONTHS += " aug|aou|ago sep oct|okt nov dec|dez|dic"
_TIME = r"(?:[T ]+|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
_TIME += r"\s*(?:[AaPp]\.?[Mm]\.?)?\s*(?:Z|UTC|[-+]\d\d:?\d\d)?$"
_YEARS = 1900, 2100
_SERIALS = 10_000, 80_000  # Excel's days from 1927 to 2119
_SPAN = re.compile(r"(?:[afpu]y ?)?(\d{4})[-/–](\d\d|\d{4})")
_FEW = 0.05  # of the dates
_GAP_BEFORE, _GAP_AFTER, _GAP_TO_A_PLACEHOLDER = 10, 3, 20  # years
_GAP_TO_A_STRAY, _DUE = 0.5, 50  # years; the claims due in the gap, for each one beyond it
_ENDS_OF_MONTHS = {1, 15, 28, 29, 30, 31}  # the days by which monthly data are dated
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")


def read_dates(column: pd.Series, day_first: bool | None, day_zero: str | None = None) -> Array:
    """NaN where a cell is no date.

    A bare number counts days from `day_zero`, or by default as the column's file does.
    """
    if isinstance(column.dtype, pd.PeriodDtype):
        column = middles(column)
    if pd.api.types.is_datetime64_any_dtype(column):
        days = (column.dt.day_of_year - 0.5) / (365 + column.dt.is_leap_year)
        years = (column.dt.year + days).to_numpy(float, na_value=np.nan)
        return np.where((years >= _YEARS[0]) & (years < _YEARS[1] + 1), years, np.nan)
    rows, spellings = pd.factorize(column)
    text = pd.Series(spellings).astype("string").str.strip().str.replace(_TIME, "", regex=True)
    codes, distinct = pd.factorize(text.str.replace(r"^(\d{5})\.\d+$", r"\1", regex=True))
    cells = _spelt_out([_plain(cell) for cell in distinct], day_zero or Source.of(column).day_zero)
    if day_first is None:
        day_first = _order(cells, str(column.name))
    years = np.append([_year(cell, day_first) for cell in cells], np.nan)
    return np.asarray(np.append(years[codes], np.nan)[rows])


def rough_dates(column: pd.Series) -> Array:
    """For a first look, which does not stop to ask if day and month cannot be told apart."""
    try:
        return read_dates(column, None)
    except DataError:
        return read_dates(column, True)


def middles(periods: pd.Series) -> pd.Series:
    """The day in the middle of each of pandas' periods."""
    start = periods.dt.start_time
    return (start + (periods.dt.end_time - start) / 2).dt.normalize()


def far_from_the_rest(dates: Array) -> Mask:
    """Placeholders and slips such as 1900-01-01, which would steer a trend.

    They are a few dates, or one date, beyond a long gap. The gap must be longer into the past,
    where a file of settled claims may well hold a few real ones.
    """
    known = np.sort(dates[np.isfinite(dates)])
    if known.size == 0:
        return np.zeros(dates.size, dtype=bool)
    first, last, gaps = known[0], known[-1], np.diff(known)
    few, span = max(_FEW * known.size, 1), np.subtract(*np.quantile(known, [0.75, 0.25])) * 2
    for k in np.flatnonzero(gaps > _GAP_TO_A_STRAY):
        before, after = known[: k + 1], known[k + 1 :]
        odd = before if before.size < after.size else after
        placeholder = odd[0] == odd[-1] and gaps[k] > _GAP_TO_A_PLACEHOLDER
        if odd is before and (
            placeholder or (odd.size <= few and gaps[k] > max(_GAP_BEFORE, span))
        ):
            first = after[0]
        elif odd is after and (placeholder or (odd.size <= few and _stray(before, after, span))):
            last = min(last, before[-1])
    return np.asarray((dates < first) | (dates > last))


def _stray(before: Array, after: Array, span: float) -> bool:
    """Is the gap long beside the book, or one in which it would have had far more claims?"""
    gap = after[0] - before[-1]
    due = np.count_nonzero(before > before[-1] - gap)
    step = np.diff(np.unique(before)[-2:]).max(initial=0.0)  # a year, if that is all that is given
    return bool(gap > max(_GAP_AFTER, span / 4) or (gap > 1.5 * step and due > _DUE * after.size))


def read_date(text: str, day_first: bool | None = None) -> float:
    return float(read_dates(pd.Series([text], name="the date"), day_first)[0])


def period(text: str, day_first: bool | None = None) -> tuple[float, float]:
    """The first and the last moment of a day, or of a year if only that is given."""
    middle = read_date(text, day_first)
    half = 0.5 if re.fullmatch(r"\d{4}(\.0)?", text) else 0.5 / 366
    return middle - half, middle + half


def show_date(year: float) -> str:
    return str(days_of(np.array([year]))[0])


def days_of(years: Array) -> NDArray[np.datetime64]:
    """The day in which each of these falls."""
    start = (np.floor(years).astype(int) - 1970).astype("datetime64[Y]")
    first, after = (
        year.astype("datetime64[D]") for year in (start, start + np.timedelta64(1, "Y"))
    )
    days = (years % 1 * (after - first).astype(int)).astype(int)
    return np.asarray(first + days.astype("timedelta64[D]"))


def _plain(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell).casefold()
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"[年月]", "-", text).rstrip("日-.")
    return re.sub(
        r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(?:st|nd|rd|th)\b|\.0$", "", text
    )


def _spelt_out(cells: list[str], day_zero: str) -> list[str]:
    """The cells, free of whatever only the whole column or the file can settle."""
    short = [re.fullmatch(r"(?:[afpu]y ?)?(\d\d?)", cell) for cell in cells]
    years = [found[1] for found in short if found]
    if years and len(years) == len(cells) and max(map(len, years)) == 2:
        return [str(_with_century(int(year))) for year in years]
    zero = date.fromisoformat(day_zero)
    numbers = {cell: int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,5}", cell)}
    years_only = all(_YEARS[0] <= number <= _YEARS[1] for number in numbers.values())
    # From a late origin, a claim's day may have only four digits.
    first = _SERIALS[0] if years_only or zero.year < 1950 else 1
    days = {cell: number for cell, number in numbers.items() if first <= number <= _SERIALS[1]}
    cells = [(zero + timedelta(days[c])).isoformat() if c in days else c for c in cells]
    return _years_first(_fiscal_years(cells))


def _fiscal_years(cells: list[str]) -> list[str]:
    """2003/04 is a year from mid-2003, unless other cells show that it is April."""
    spans = {cell: (int(m[1]), int(m[2])) for cell in cells if (m := _SPAN.fullmatch(cell))}
    in_a_row = {c: year for c, (year, end) in spans.items() if end in (year + 1, (year + 1) % 100)}
    no_month = any(not 1 <= spans[cell][1] <= 12 or not cell[0].isdigit() for cell in in_a_row)
    if not (no_month or 1 < len(in_a_row) == len(spans)):
        return cells
    months = sum(1 <= end <= 12 for cell, (_, end) in spans.items() if cell not in in_a_row)
    if months > len(in_a_row):
        return cells
    return [f"from {in_a_row[cell]}" if cell in in_a_row else cell for cell in cells]


def _years_first(cells: list[str]) -> list[str]:
    """16/01/04 starts with its year if only the last number runs through the days of a month."""
    found = {c: tuple(map(int, m.groups())) for c in cells if (m := _NUMERIC.fullmatch(c))}
    if len(found) < 12:
        return cells
    first, middle, last = map(set, zip(*found.values(), strict=True))

    def like_days(values: set[int]) -> bool:
        runs_through = max(values) - min(values) >= 24 and len(values) >= min(20, len(found) / 2)
        return (
            min(values) >= 1 and max(values) <= 31 and (runs_through or values <= _ENDS_OF_MONTHS)
        )

    if max(middle) > 12 or not like_days(last) or like_days(first):
        return cells
    full = {cell: f"{_with_century(y)}-{m}-{d}" for cell, (y, m, d) in found.items()}
    return [full.get(cell, cell) for cell in cells]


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
    if found := re.fullmatch(r"from (\d{4})", cell):
        return int(found[1]) + 1.0
    if re.fullmatch(r"\d{4}[-/ ]?[hs][12]|[hs][12][-/ ]\d{4}", cell):
        return max(numbers) + (min(numbers) - 0.5) / 2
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

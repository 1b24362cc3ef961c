"""The rows that make up the book, by the option `keep`."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import exact, quoted
from swle_core.data.audit import Audit
from swle_core.numerics.arrays import Array, Mask
from swle_core.options.forms import Span
from swle_core.options.settings import Settings
from swle_core.reading.columns import (
    fold_level,
    get_column,
    level_label,
    present_levels,
    read_levels,
    read_numbers,
)
from swle_core.reading.dates import period, read_dates

_NO_NUMBERS = 0.9  # a column with more cells than this that are no number may hold dates


def choose_rows(table: pd.DataFrame, settings: Settings, audit: Audit) -> None:
    for name, wanted in settings.keep.items():
        if name != settings.loss or settings.claim_id is None:
            _keep(get_column(table, name), wanted, settings, audit)


def choose_claims(sums: Array, settings: Settings, audit: Audit) -> None:
    """Where a claim has several rows, a choice by the amount is by the whole claim's."""
    if wanted := settings.keep.get(settings.loss):
        _keep(pd.Series(sums, name=settings.loss), wanted, settings, audit)


def _keep(column: pd.Series, wanted: Span | list[str], settings: Settings, audit: Audit) -> None:
    if isinstance(wanted, tuple):
        kept, what = _within(column, wanted, settings), span_text(wanted)
    else:
        kept, what = _among(column, wanted), quoted(wanted, last="or")
    audit.exclude(~kept, f"'{column.name}' is not {what}", cause="out_of_scope")


def span_text(span: Span) -> str:
    low, high = (
        end
        if end is None or isinstance(end, str)
        else exact(end).replace(",", "" if abs(end) < 1e4 else ",")
        for end in span
    )
    if low is None:
        return f"at most {high}"
    return f"at least {low}" if high is None else f"from {low} to {high}"


def _among(column: pd.Series, wanted: list[str]) -> Mask:
    levels = read_levels(column)
    codes = {fold_level(label): code for code, label in enumerate(levels.labels)}
    keys = {level: fold_level(level_label(level).removesuffix(".0")) for level in wanted}
    if unknown := [level for level, key in keys.items() if key not in codes]:
        present = present_levels(column)
        raise DataError(
            f"'{column.name}' has no level {quoted(unknown)} to keep. It has {quoted(present, 12)}."
        )
    return np.isin(levels.codes, [codes[key] for key in keys.values()])


def _within(column: pd.Series, span: Span, settings: Settings) -> Mask:
    """The rows in a range, both ends included. A blank is in none."""
    low, high = span
    dated = column.name == settings.date or pd.api.types.is_datetime64_any_dtype(column)
    if not (dated or isinstance(low, str) or isinstance(high, str)):
        values = read_numbers(column).values
        if np.isnan(values).mean() <= _NO_NUMBERS:
            return _between(values, low, high)
    dates = read_dates(column, settings.day_first, settings.day_zero)
    first, last = date_bounds(span, settings.day_first)
    if np.isnan([first, last]).any() or np.isnan(dates).all():
        raise DataError(
            f"'{column.name}' cannot be kept {span_text(span)}: a range needs numbers, or "
            "dates such as 2020-01-31. To keep levels, give a list of them."
        )
    return _between(dates, first, last)


def date_bounds(span: Span, day_first: bool | None) -> tuple[float, float]:
    """A range's first and last moments. On dates, a number is a whole year."""
    low, high = span
    first = -np.inf if low is None else period(str(low), day_first)[0]
    return first, np.inf if high is None else period(str(high), day_first)[1]


def _between(values: Array, low: float | None, high: float | None) -> Mask:
    return (values >= (-np.inf if low is None else low)) & (
        values <= (np.inf if high is None else high)
    )

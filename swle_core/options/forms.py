"""The form that each option takes, and how what a user gives is brought to it."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from numbers import Real
from typing import Any

from swle_core.common.limits import MAX_FLAT_AMOUNTS

SPLINE_DF = 3

Span = tuple[float | str | None, float | str | None]  # numbers or dates; None leaves an end open


def _name(value: object) -> str:
    if isinstance(value, str | int) and not isinstance(value, bool):
        return str(value)
    raise TypeError


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str) or math.isnan(float(value)):
        raise TypeError
    return float(value)


def _whole(value: object, least: int = 0, most: float = 2**53) -> int:
    if (number := _number(value)) != int(number) or not least <= number <= most:
        raise ValueError
    return int(number)


def _items(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_name, _items(value))))


def _pairs(value: object, tidy: Callable[[object], Any]) -> tuple[tuple[Any, Any], ...]:
    return tuple(dict.fromkeys((tidy(a), tidy(b)) for a, b in map(_items, _items(value))))


def _by_column(value: Any, tidy: Callable[[Any], Any]) -> dict[str, Any]:
    return {_name(column): tidy(item) for column, item in dict(value or {}).items()}


def _splines(value: object) -> dict[str, int]:
    given = value if isinstance(value, Mapping) else dict.fromkeys(_names(value), SPLINE_DF)
    return _by_column(given, lambda df: _whole(df, 2, 10))


def _deltas(value: object) -> tuple[float, ...]:
    deltas = {1.0, *map(_number, _items(value))}
    if not all(0 < delta <= 1 for delta in deltas):
        raise ValueError
    return tuple(sorted(deltas, reverse=True))


def _share(value: object) -> float:
    if not 0 < (share := _number(value)) < 1:
        raise ValueError
    return share


def _bands(value: object) -> tuple[float, ...]:
    if len(edges := sorted(set(map(_number, _items(value))))) == 1:
        raise ValueError
    return tuple(edges)


def _positive(value: object) -> float:
    if not 0 < (number := _number(value)) < math.inf:
        raise ValueError
    return number


def _flat_amounts(value: object) -> tuple[float, ...]:
    if len(amounts := sorted(set(map(_positive, _items(value))))) > MAX_FLAT_AMOUNTS:
        raise ValueError
    return tuple(amounts)


def _finite(value: object) -> float:
    if not math.isfinite(number := _number(value)):
        raise ValueError
    return number


def _level(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _end(value: object) -> float | str | None:
    if value is None or isinstance(value, date):
        return value.isoformat()[:10] if value else None
    try:
        return number if math.isfinite(number := _number(value)) else None
    except ValueError:
        return str(value)


def _kept(value: Any) -> Span | list[str]:
    """A tuple of two numbers or dates is a range, and anything else holds levels."""
    if isinstance(value, Mapping):
        return _end(value.get("from")), _end(value.get("to"))
    if isinstance(value, tuple) and len(value) == 2:
        low, high = map(_end, value)
        if all(not isinstance(end, str) or re.search(r"\d{4}", end) for end in (low, high)):
            return low, high
    if not (levels := list(dict.fromkeys(map(_level, _items(value))))):
        raise ValueError
    return levels


def _trend(value: object) -> float | str:
    if value != "fit" and not -1 < _number(value) <= 1:
        raise ValueError
    return "fit" if value == "fit" else _number(value)


def _day(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real | date):
        raise TypeError
    return value.isoformat()[:10] if isinstance(value, date) else _level(value)


def _optional(tidy: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else tidy(value)


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise TypeError
    return bool(value)


_Form = tuple[Callable[[Any], Any], str]
_COLUMN: _Form = (_optional(_name), "a column name")
_COLUMNS: _Form = (_names, "a list of column names")
_AMOUNT: _Form = (
    lambda value: value if isinstance(value, str | None) else _number(value),
    "a column name or one number",
)
FORMS: dict[str, _Form] = {
    "loss": (_name, "a column name"),
    **dict.fromkeys(
        ("censored", "loss_upper", "offset", "date", "counts", "deductible_of"), _COLUMN
    ),
    **dict.fromkeys(("deductible", "limit", "truncated_above", "censored_below"), _AMOUNT),
    **dict.fromkeys(("covariates", "categorical", "log", "dispersion", "keep_blank"), _COLUMNS),
    **dict.fromkeys(("min_level_count", "seed", "searched"), (_whole, "a whole number from 0")),
    **dict.fromkeys(("two_sided", "tail_scan", "totals"), (_switch, "true or false")),
    "bootstrap": (lambda value: _whole(value, 0, 100_000), "a whole number from 0 to 100,000"),
    "bands": (_bands, "at least two band edges"),
    "base_levels": (lambda value: _by_column(value, str), "one level for each column"),
    "merge": (
        lambda value: _by_column(value, lambda levels: tuple(map(str, _items(levels)))),
        "a list of levels for each column",
    ),
    "splines": (_splines, "columns, or columns with 2 to 10 degrees of freedom"),
    "interactions": (lambda value: _pairs(value, _name), "a list of pairs of columns"),
    "weights": (lambda value: _pairs(value, _number), "a list of pairs (θ̃, φ̃)"),
    "deltas": (_deltas, "a list of δ values, each above 0 and at most 1"),
    "components": (_optional(_whole), "a whole number"),
    "pareto_tail": (_optional(_positive), "the amount at which the tail starts"),
    "flat_amounts": (_flat_amounts, f"a list of at most {MAX_FLAT_AMOUNTS} amounts above 0"),
    "keep": (
        lambda value: _by_column(value, _kept),
        "a range (low, high) or a list of levels for each column",
    ),
    "drop_rows": (
        lambda value: tuple(sorted(set(map(_whole, _items(value))))),
        "a list of rows of the file",
    ),
    "open_levels": (lambda value: tuple(map(_level, _items(value))), "a list of levels"),
    "origins": (lambda value: _by_column(value, _finite), "one number for each column"),
    "day_first": (_optional(_switch), "true or false"),
    "trend": (_optional(_trend), "a yearly rate such as 0.04, or 'fit'"),
    "trend_to": (_optional(_day), "a date such as 2027-07-01"),
    "tolerance": (_share, "a share between 0 and 1, such as 0.05"),
    "alpha": (_share, "a number between 0 and 1, such as 0.99"),
}

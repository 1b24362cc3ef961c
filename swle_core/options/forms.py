"""The forms that options take: a column, a list of columns, a share and so on.

A form says how a value is checked, how it is typed on the command line, where it names columns,
and how the settings file holds it. Most new options need no new form.
"""

import argparse
import json
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from typing import Any

from swle_core.common.errors import DataError
from swle_core.common.limits import MAX_FLAT_AMOUNTS
from swle_core.common.words import quoted

SPLINE_DF = 3
_LONGEST_TEXT = 10_000  # characters

Span = tuple[float | str | None, float | str | None]  # numbers or dates; None leaves an end open
IsColumn = Callable[[str], bool]
Rename = Callable[[str], str]  # from a column's name as given to the table's own spelling


@dataclass(frozen=True)
class Form:
    """One kind of value.

    tidy: brings a value to its standard form, or raises TypeError or ValueError
    expected: what to tell a user whose value is refused
    flag: the keywords of its flag, for argparse
    from_flag: turns what argparse gives into a value for `tidy`
    renamed: the value with each column that it names renamed
    to_json: the value as the settings file holds it
    choices: the names allowed, if there is a list of them
    """

    tidy: Callable[[Any], Any]
    expected: str
    flag: Mapping[str, Any] = field(default_factory=dict)
    from_flag: Callable[[Any, IsColumn], Any] = lambda value, _: value
    renamed: Callable[[Any, Rename], Any] = lambda value, _: value
    to_json: Callable[[Any], Any] = lambda value: value
    choices: Collection[str | None] = ()

    def checked(self, name: str, value: object) -> Any:
        """The value in its standard form, or a `DataError` that names the option."""
        if self.choices and not (isinstance(value, str | None) and value in self.choices):
            names = quoted(filter(None, self.choices), len(self.choices))
            raise DataError(f"{name} cannot be {value!r}. Choose from {names}.")
        try:
            return self.tidy(value)
        except (TypeError, ValueError, OverflowError):
            raise DataError(f"{name} must be {self.expected}, but it is {value!r}.") from None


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


def _from_0(value: object) -> float:
    if (number := _finite(value)) < 0:
        raise ValueError
    return number


def _level(value: object) -> str:
    if isinstance(value, Mapping | list):
        raise TypeError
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


def _rate(value: object) -> float:
    if not -1 < (rate := _number(value)) <= 1:
        raise ValueError
    return rate


def _trend(value: object) -> float | str:
    return str(value) if value in ("fit", "credible") else _rate(value)


def _from_each_date(value: Any) -> dict[str, float]:
    given = dict(value or {}).items()
    return dict(sorted((date.fromisoformat(_day(day)).isoformat(), _from_0(x)) for day, x in given))


def _day(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real | date):
        raise TypeError
    return value.isoformat()[:10] if isinstance(value, date) else _level(value)


def _currency(value: object) -> str:
    """Only letters and currency signs, so that it is plain text wherever it is printed."""
    text = _name(value).strip()
    plain = all(letter.isalpha() or unicodedata.category(letter) == "Sc" for letter in text)
    if not (plain and 0 < len(text) <= 8):
        raise ValueError
    return text


def _text(value: object) -> str | None:
    """Without the control characters that no document can hold."""
    text = re.sub(r"[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "", _name(value)).strip()
    if len(text) > _LONGEST_TEXT:
        raise ValueError
    return text or None


def _optional(tidy: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else tidy(value)


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise TypeError
    return bool(value)


def _number_unless_column(text: str, is_column: IsColumn) -> float | str:
    if not is_column(text):
        with suppress(ValueError):  # not a number either: analyze names the missing column
            return float(text)
    return text


def _assignments(texts: list[str], is_column: IsColumn) -> list[tuple[str, str]]:
    """Each COL=VALUE as a pair. Both sides may hold '=', so it is cut where a column ends."""
    pairs = []
    for text in texts:
        cuts = [i for i, letter in enumerate(text + "=") if letter == "="]
        cut = next((i for i in cuts if is_column(text[:i])), cuts[0])
        pairs.append((text[:cut], text[cut + 1 :]))
    return pairs


def _levels_from_flag(texts: list[str], is_column: IsColumn) -> dict[str, list[str]]:
    levels: dict[str, list[str]] = {}
    for column, level in _assignments(texts, is_column):
        levels.setdefault(column, []).append(level)
    return levels


def _kept_from_flag(texts: list[str], is_column: IsColumn) -> dict[str, Any]:
    kept: dict[str, Any] = {}
    for column, text in _assignments(texts, is_column):
        low, dots, high = text.partition("..")
        levels = kept[column] if isinstance(kept.get(column), list) else []
        kept[column] = {"from": low or None, "to": high or None} if dots else [*levels, text]
    return kept


def _kept_to_json(keep: Mapping[str, Span | list[str]]) -> dict[str, Any]:
    """JSON cannot tell a range (a tuple) from two levels (a list)."""
    return {
        column: {"from": kept[0], "to": kept[1]} if isinstance(kept, tuple) else kept
        for column, kept in keep.items()
    }


def _rename_one(value: object, rename: Rename) -> object:
    return rename(value) if isinstance(value, str) else value


def _rename_keys(value: Mapping[str, Any], rename: Rename) -> dict[str, Any]:
    return {rename(column): item for column, item in value.items()}


def _one(metavar: str) -> dict[str, Any]:
    return {"metavar": metavar}


def _several(metavar: str, nargs: str = "+") -> dict[str, Any]:
    return {"metavar": metavar, "nargs": nargs}


def choice(names: Collection[str | None]) -> Form:
    """One of these names. None among them makes it optional."""
    metavar = "{" + ",".join(filter(None, names)) + "}"
    return Form(lambda value: value, "a name", _one(metavar), choices=names)


def whole(most: int | None = None) -> Form:
    """A whole number from 0."""
    if most is None:
        return Form(_whole, "a whole number from 0", _one("N"))
    return Form(
        lambda value: _whole(value, 0, most), f"a whole number from 0 to {most:,}", _one("N")
    )


def share(example: float) -> Form:
    return Form(_share, f"a share between 0 and 1, such as {example}", _one("SHARE"))


def _for_each_column(tidy: Callable[[Any], Any], expected: str, metavar: str, **more: Any) -> Form:
    defaults: dict[str, Any] = {
        "flag": _several(metavar),
        "from_flag": lambda texts, is_column: dict(_assignments(texts, is_column)),
        "renamed": _rename_keys,
    }
    return Form(tidy, expected, **defaults | more)


def _for_each_row(tidy: Callable[[Any], Any], expected: str, metavar: str) -> Form:
    def by_row(value: Any) -> dict[int, Any]:
        given = {} if value is None else dict(value)
        return dict(sorted((_whole(row), tidy(item)) for row, item in given.items()))

    return Form(
        by_row,
        expected,
        _several(metavar, "*"),
        lambda texts, _: dict(text.partition("=")[::2] for text in texts),
    )


_SWITCH_FLAG = {"action": argparse.BooleanOptionalAction}
SWITCH = Form(_switch, "true or false", _SWITCH_FLAG)
OPTIONAL_SWITCH = Form(_optional(_switch), "true or false", _SWITCH_FLAG)
OPTIONAL_NAME = Form(_optional(_name), "a name", _one("NAME"))
OPTIONAL_WHOLE = Form(_optional(_whole), "a whole number", _one("N"))

COLUMN = Form(_name, "a column name", _one("COL"), renamed=_rename_one)
OPTIONAL_COLUMN = Form(_optional(_name), "a column name", _one("COL"), renamed=_rename_one)
COLUMN_OR_AMOUNT = Form(
    lambda value: value if isinstance(value, str | None) else _number(value),
    "a column name or one number",
    _one("COL|NUMBER"),
    _number_unless_column,
    _rename_one,
)
COLUMNS = Form(
    _names,
    "a list of column names",
    _several("COL", "*"),
    renamed=lambda names, rename: tuple(map(rename, names)),
)
NAMES = Form(_names, "a list of names", _several("NAME", "*"))
SET_OF_NAMES = Form(
    lambda value: tuple(sorted(_names(value))), "a list of names", _several("NAME", "*")
)
COLUMN_PAIRS = Form(
    lambda value: _pairs(value, _name),
    "a list of pairs of columns",
    {"nargs": 2, "action": "append", "metavar": "COL"},
    renamed=lambda pairs, rename: [(rename(a), rename(b)) for a, b in pairs],
)

LEVEL_FOR_EACH = _for_each_column(
    lambda value: _by_column(value, str), "one level for each column", "COL=LEVEL"
)
NUMBER_FOR_EACH = _for_each_column(
    lambda value: _by_column(value, _finite), "one number for each column", "COL=VALUE"
)
LEVELS_FOR_EACH = _for_each_column(
    lambda value: _by_column(value, lambda levels: tuple(map(str, _items(levels)))),
    "a list of levels for each column",
    "COL=LEVEL",
    from_flag=_levels_from_flag,
)
SPLINES = _for_each_column(
    _splines,
    "columns, or columns with 2 to 10 degrees of freedom",
    "COL[=DF]",
    from_flag=lambda texts, is_column: {
        column: df or SPLINE_DF for column, df in _assignments(texts, is_column)
    },
)
KEPT = _for_each_column(
    lambda value: _by_column(value, _kept),
    "a range (low, high) or a list of levels for each column",
    "COL=LEVEL|COL=LOW..HIGH",
    flag=_several("COL=LEVEL|COL=LOW..HIGH") | {"action": "extend"},
    from_flag=_kept_from_flag,
    to_json=_kept_to_json,
)

LEVELS = Form(
    lambda value: tuple(map(_level, _items(value))), "a list of levels", _several("LEVEL")
)
ROWS = Form(
    lambda value: tuple(sorted(set(map(_whole, _items(value))))),
    "a list of rows of the file",
    _several("ROW", "*"),
)
AMOUNT_FOR_EACH_ROW = _for_each_row(_finite, "one amount for each row of the file", "ROW=AMOUNT")
MARK_FOR_EACH_ROW = _for_each_row(_name, "one mark for each row of the file", "ROW=MARK")
BANDS = Form(
    _bands,
    "at least two band edges",
    _several("EDGE"),
    # JSON has no infinity, and the last edge often is one.
    to_json=lambda edges: [edge if math.isfinite(edge) else str(edge) for edge in edges],
)
MODELS = Form(
    lambda value: tuple(json.loads(json.dumps(dict(model))) for model in _items(value)),
    "a list of models, each as its options",
    _several("JSON", "*") | {"type": json.loads},
)
THRESHOLD = Form(_optional(_positive), "the amount at which the tail starts", _one("AMOUNT"))
FLAT_AMOUNTS = Form(
    _flat_amounts, f"a list of at most {MAX_FLAT_AMOUNTS} amounts above 0", _several("AMOUNT", "*")
)
DELTAS = Form(_deltas, "a list of δ values, each above 0 and at most 1", _several("D"))
HYPERPARAMETERS = Form(
    lambda value: _pairs(value, _number),
    "a list of pairs (θ̃, φ̃)",
    {"action": "append", "metavar": "THETA,PHI"},
    lambda texts, _: [text.split(",") for text in texts],
)
TREND = Form(
    _optional(_trend), "a yearly rate such as 0.04, 'credible' or 'fit'", _one("RATE|credible|fit")
)
RATE = Form(_rate, "a yearly rate such as 0.03", _one("RATE"))
AMOUNT_FROM_EACH_DATE = Form(
    _from_each_date,
    "an amount from 0 for each date, such as 2022-01-01=1000",
    _several("DATE=AMOUNT", "*"),
    lambda texts, _: dict(text.partition("=")[::2] for text in texts),
)
CAP = Form(
    _optional(lambda value: math.inf if _number(value) == math.inf else _positive(value)),
    "an amount above 0, or inf",
    _one("AMOUNT"),
    to_json=lambda cap: "inf" if cap == math.inf else cap,
)
CURRENCY = Form(_optional(_currency), "a code or sign such as EUR or £", _one("CODE"))
DAY = Form(_optional(_day), "a date such as 2027-07-01", _one("DATE"))


ORIGIN = Form(
    _optional(lambda value: date.fromisoformat(_day(value)).isoformat()),
    "a date such as 1970-01-01",
    _one("DATE"),
)


AMOUNT = Form(_optional(_from_0), "an amount from 0", _one("AMOUNT"))


POSITIVE = Form(_optional(_positive), "a number above 0", _one("NUMBER"))
TEXT = Form(_optional(_text), f"text of at most {_LONGEST_TEXT:,} characters", _one("TEXT"))
TEXT_FOR_EACH = Form(
    lambda value: {name: text for name, text in _by_column(value, _text).items() if text},
    "a text for each question",
    _several("QUESTION=TEXT", "*"),
    lambda texts, _: dict(text.partition("=")[::2] for text in texts),
)

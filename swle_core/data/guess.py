"""A first mapping of the columns, from their names and their values, for the user to confirm."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.data import names
from swle_core.data.names import suggests
from swle_core.data.settlement import FEWEST_CLOSED
from swle_core.data.status import open_by_name
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.reading.columns import NO_LIMIT, get_column, is_numeric, present_levels, read_numbers
from swle_core.reading.dates import far_from_the_rest, read_dates, show_date
from swle_core.reading.source import Source
from swle_core.reading.stored import as_frame

_PATTERNS = {"deductible": names.DEDUCTIBLE, "limit": names.LIMIT, "loss": names.LOSS}
_SAMPLE, _MOST_YEARS = 5_000, 60


@dataclass
class Guess:
    """Options for `analyze`, and why those that are not plain from a name were chosen."""

    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _numbers(column: pd.Series) -> Array:
    try:
        return read_numbers(column, NO_LIMIT).values
    except DataError:  # such as mixed currencies, which the user is told of if it is chosen
        return np.full(len(column), np.nan)


def _like_losses(values: Array) -> bool:
    """Many different amounts, skewed to the right. Codes, years and serial numbers are not."""
    positive = values[np.isfinite(values) & (values > 0)]
    if positive.size < 20:
        return True
    low, middle, high = np.quantile(positive, [0.05, 0.5, 0.95])
    skewed = high - middle > 1.25 * (middle - low) or np.any(positive % 1)
    return bool(np.unique(positive).size > 12 and high > 1.2 * low and skewed)


def _like_a_limit(values: Array, losses: Array) -> bool:
    """Round amounts that hardly any loss exceeds, and that some reach exactly."""
    known = (values > 0) & np.isfinite(losses)
    limits, losses = values[known], losses[known]
    reached = np.count_nonzero(losses == limits)
    sound = limits.size > 0 and np.mean(limits % 100 == 0) > 0.9 and np.mean(losses > limits) < 0.01
    return bool(sound and 2 <= reached < 0.5 * limits.size)


def amount_columns(sample: pd.DataFrame) -> dict[str, Array]:
    """The columns that could hold money, as numbers."""
    columns = (str(name) for name in sample.columns if not suggests(name, names.NOT_MONEY))
    return {name: _numbers(get_column(sample, name)) for name in columns}


def loss_like_columns(sample: pd.DataFrame, values: dict[str, Array]) -> list[str]:
    return [n for n in values if is_numeric(get_column(sample, n)) and _like_losses(values[n])]


def guess_mapping(table: pd.DataFrame) -> Guess:
    """What a table's columns seem to mean: `.options` for `analyze`, and `.notes` that say why.

    It is a guess, so check it before you rely on it.

    >>> guess_mapping(pd.DataFrame({"ClaimNum": [1], "Claim": [9.5], "Deduct": [5]})).options
    {'deductible': 'Deduct', 'loss': 'Claim'}
    """
    table = as_frame(table, "claims")
    sample, guess = table.head(_SAMPLE), Guess()
    found, values = guess.options, amount_columns(sample)
    amounts = loss_like_columns(sample, values)
    for role, patterns in _PATTERNS.items():
        usable = amounts if role == "loss" else [n for n in values if np.isfinite(values[n]).any()]
        pool = [name for name in usable if name not in found.values()]
        pool.sort(key=lambda name: suggests(name, names.RESERVE, names.OTHER_COSTS, r"\bdemand"))
        hits = (name for pattern in patterns for name in pool if suggests(name, pattern))
        if hit := next(hits, None):
            found[role] = hit
    rest = [n for n in amounts if n not in found.values() and not names.looks_like_identifier(n)]
    if "loss" not in found and rest:
        found["loss"] = max(rest, key=lambda name: np.unique(values[name]).size)
        if len(rest) > 1:
            guess.notes.append(
                f"No column is clearly the loss. It could be {quoted(rest, last='or')}."
            )
    if loss := found.get("loss"):
        _guess_cover(guess, loss, values)
    _guess_dates(guess, table)
    _guess_status(guess, sample)
    return guess


def _guess_cover(guess: Guess, loss: str, values: dict[str, Array]) -> None:
    found = guess.options
    for name in [] if "limit" in found else [n for n in values if n not in found.values()]:
        if _like_a_limit(values[name], values[loss]):
            found["limit"] = name
            guess.notes.append(
                f"'{name}' is taken as the limit, since claims reach it and stop there."
            )
            break
    if "deductible" in found and suggests(loss, r"\bnet\b"):
        found["amounts"] = "payment"
        guess.notes.append(f"'{loss}' is taken as net of the deductible, from its name.")


def date_column(table: pd.DataFrame, *patterns: str) -> str | None:
    """The first column with such a name whose filled cells are mostly dates."""
    for name in (str(name) for name in table.columns if suggests(name, *patterns)):
        cells = get_column(table, name).dropna()
        if len(cells) and _holds_dates(cells.head(_SAMPLE), name):
            return name
    return None


def _holds_dates(cells: pd.Series, name: str) -> bool:
    if is_numeric(cells) and not suggests(name, names.DATE) and cells.nunique() > _MOST_YEARS:
        return False  # amounts that happen to lie among the years, or among Excel's days
    readable = [float(np.isfinite(read_dates(cells, first)).mean()) for first in (True, False)]
    return sum(readable) > 1.2


def _guess_dates(guess: Guess, table: pd.DataFrame) -> None:
    found = guess.options
    free = [name for name in table.columns if str(name) not in found.values()]
    dated = (name for name in free if suggests(name, names.DATE))
    own = [
        n for n in dated if not suggests(n, names.NOT_OF_A_CLAIM, names.CLOSING, names.VALUATION)
    ]
    own.sort(key=lambda name: not suggests(name, names.OF_THE_LOSS))
    if not (date := date_column(table[own], names.DATE)):
        return
    found["date"] = date
    if not (closed := date_column(table[free], names.CLOSING)):
        return
    if get_column(table, closed).count() < FEWEST_CLOSED:
        return
    found["closed_date"] = closed
    guess.notes.append(f"'{closed}' is taken as the date of settlement, and a blank as still open.")
    if valued := date_column(table[free], names.VALUATION):
        with suppress(DataError):
            dates = read_dates(get_column(table, valued), None)
            found["as_of"] = show_date(np.nanmax(dates[~far_from_the_rest(dates)]))
            guess.notes.append(f"The file is taken to be as of {found['as_of']}, from '{valued}'.")


def status_column(table: pd.DataFrame, pattern: str = names.STATUS) -> str | None:
    """A column with such a name, all of whose values clearly mean open or closed."""
    for name in (str(name) for name in table.columns if suggests(name, pattern)):
        labels = present_levels(get_column(table, name))
        coded = suggests(name, "status") and all(
            len(label) <= 5 and not label.isalpha() for label in labels
        )
        if not coded and all(open_by_name(label) is not None for label in labels):
            return name
    return None


def _guess_status(guess: Guess, sample: pd.DataFrame) -> None:
    """Only what has been paid is a lower bound. As one, an estimate would be raised further."""
    found, status = guess.options, status_column(sample)
    if status is None or "closed_date" in found or "loss" not in found:
        return
    reserved = any(suggests(name, names.RESERVE) for name in sample.columns)
    if suggests(status, names.CAPPED) or (suggests(found["loss"], names.PAID) and not reserved):
        found["censored"] = status
        guess.notes.append(f"'{status}' is taken to say which amounts may still grow.")
    else:
        guess.notes.append(
            f"'{status}' marks open claims, but is not mapped: their amounts may be estimates, "
            "which are no lower bounds."
        )


def guess_terms(table: pd.DataFrame, settings: Settings, covariates: list[str]) -> Guess:
    """How new covariates should enter: codes as categories, years from the last."""
    categorical, origins, notes = list(settings.categorical), dict(settings.origins), []
    for name in (name for name in covariates if name not in settings.covariates):
        column = get_column(table, name)
        if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
            continue
        distinct = np.sort(column.dropna().unique().astype(float))
        if distinct.size < 3 or np.any(distinct % 1):
            continue
        if distinct[0] >= 1900 and distinct[-1] <= 2100:
            origins[name] = distinct[-1]
            notes.append(
                f"'{name}' is taken as a year, and its effect is measured from {distinct[-1]:.0f}."
            )
        elif distinct.size <= 9 and distinct[0] >= 0 and distinct[-1] <= 12:
            categorical.append(name)
            notes.append(f"'{name}' holds a few small whole numbers, and is taken as a category.")
    return Guess({"covariates": covariates, "categorical": categorical, "origins": origins}, notes)


def identifier_columns(table: pd.DataFrame, most: int = 3) -> list[str]:
    """Columns that say which claim a row is: by their names, or as text that never repeats."""
    sample = table.head(2_000)
    found = []
    for position, name in enumerate(map(str, table.columns)):
        column = sample.iloc[:, position].astype("string")
        named = names.looks_like_identifier(name) or suggests(name, r"\bref(erence)?$|^policy$")
        varied = column.nunique() > 0.2 * len(column)
        if (named and varied) or (column.is_unique and not is_numeric(sample.iloc[:, position])):
            found.append(name)
    return found[:most]


def holds_shares(column: pd.Series) -> bool:
    """Might a column of deductibles give some as shares?"""
    values = _numbers(column.head(_SAMPLE))
    return bool(np.any((values > 0) & (values < 1)) or column.name in Source.of(column).percentages)

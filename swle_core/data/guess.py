"""A first mapping of the columns, from their names and their values, for the user to confirm."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.status import open_by_name
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.reading.columns import NO_LIMIT, get_column, is_numeric, present_levels, read_numbers
from swle_core.reading.dates import read_dates
from swle_core.reading.source import Source

# The most telling pattern comes first. Names are matched in lower case, with words spaced.
_PATTERNS = {
    "deductible": (r"\bdeduct|^ded\b", r"\b(excess|retention|sir|franchise|selbstbehalt\w*)\b"),
    "limit": (
        r"\b(limite?s?|lmt|lim)\b",
        r"^(cap|max(imum)? (benefit|indemnity)|deckungssumme|plafond)$",
    ),
    "loss": (
        r"^(loss(es)?|(claim|loss) ?(amount|amt|size|cost)|severity|claim|amount)$",
        r"\b(ground up|fgu|(gross|total) incurred)\b",
        r"\b(incurred|ultimate|charge)\b",
        r"\b(loss(es)?|severity|paid|payment|indemnity|schaden\w*|montant)\b",
        r"\b(amount|amt|cost|size|total|claims?|betrag)\b|^claim",
    ),
}
_NOT_MONEY = (
    r"\b(id|no|nr|nb|num|number|count|date|year|month|type|status|ratio|name|ref|zip)\b|code\b"
)
_OF_THE_LOSS = r"\b(acc(ident)?|occur\w*|loss|incident|dol|event)\b"
_SAMPLE = 5_000


@dataclass
class Guess:
    """Options for `analyze`, and why those that are not plain from a name were chosen."""

    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def looks_like_identifier(name: str) -> bool:
    return bool(re.search(r"^id|\b(id|no|nr|number)$|num$", _words(name)))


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


def guess_mapping(table: pd.DataFrame) -> Guess:
    """
    >>> guess_mapping(pd.DataFrame({"ClaimNum": [1], "Claim": [9.5], "Deduct": [5]})).options
    {'deductible': 'Deduct', 'loss': 'Claim'}
    """
    sample, guess = table.head(_SAMPLE), Guess()
    found = guess.options
    names = [str(name) for name in table.columns if not re.search(_NOT_MONEY, _words(str(name)))]
    values = {name: _numbers(get_column(sample, name)) for name in names}
    amounts = [n for n in names if is_numeric(get_column(sample, n)) and _like_losses(values[n])]
    for role, patterns in _PATTERNS.items():
        usable = amounts if role == "loss" else [n for n in names if np.isfinite(values[n]).any()]
        pool = [name for name in usable if name not in found.values()]
        hits = (name for pattern in patterns for name in pool if re.search(pattern, _words(name)))
        if hit := next(hits, None):
            found[role] = hit
    rest = [n for n in amounts if n not in found.values() and not looks_like_identifier(n)]
    if "loss" not in found and rest:
        found["loss"] = max(rest, key=lambda name: np.unique(values[name]).size)
    if loss := found.get("loss"):
        _guess_cover(guess, loss, values)
    _guess_status_and_date(guess, sample)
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
    if "deductible" in found and re.search(r"\bnet\b", _words(loss)):
        found["amounts"] = "payment"
        guess.notes.append(f"'{loss}' is taken as net of the deductible, from its name.")


def _guess_status_and_date(guess: Guess, sample: pd.DataFrame) -> None:
    names = sorted(
        map(str, sample.columns), key=lambda name: not re.search(_OF_THE_LOSS, _words(name))
    )
    for name in (name for name in names if name not in guess.options.values()):
        column, words = get_column(sample, name), _words(name)
        if "censored" not in guess.options and re.search(
            r"^(is )?(censored|open)( flag)?$|\bstatus$", words
        ):
            labels = present_levels(column)
            coded = "status" in words and all(
                len(label) <= 5 and not label.isalpha() for label in labels
            )
            if not coded and all(open_by_name(label) is not None for label in labels):
                guess.options["censored"] = name
                guess.notes.append(f"'{name}' is taken to say which claims are still open.")
        if "date" not in guess.options and re.search(r"\b(date|dol|dt|year|yr)\b", words):
            other = re.search(r"\b(birth|build|built|eng|model|veh\w*)\b", words)
            with suppress(DataError):
                if (
                    not other
                    and np.isfinite(read_dates(column, True)).mean()
                    + np.isfinite(read_dates(column, False)).mean()
                    > 1.2
                ):
                    guess.options["date"] = name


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
        named = looks_like_identifier(name) or re.search(r"\bref(erence)?$|^policy$", _words(name))
        varied = column.nunique() > 0.2 * len(column)
        if (named and varied) or (column.is_unique and not is_numeric(sample.iloc[:, position])):
            found.append(name)
    return found[:most]


def holds_shares(column: pd.Series) -> bool:
    """Might a column of deductibles give some as shares?"""
    values = _numbers(column.head(_SAMPLE))
    return bool(np.any((values > 0) & (values < 1)) or column.name in Source.of(column).percentages)

"""A first mapping of the columns, from the account of the table, for the user to confirm."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.data.account.table import Account
from swle_core.data.settlement import FEWEST_CLOSED
from swle_core.options.settings import Settings
from swle_core.reading import names
from swle_core.reading.column_facts import SAMPLE, ColumnFacts
from swle_core.reading.columns import get_column, is_numeric
from swle_core.reading.dates import far_from_the_rest, read_dates, show_date
from swle_core.reading.names import suggests
from swle_core.reading.source import Source
from swle_core.reading.stored import as_frame


@dataclass
class Guess:
    """Options for `analyze`, and why those that are not plain from a name were chosen."""

    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def guess_mapping(table: pd.DataFrame) -> Guess:
    """What a table's columns seem to mean: `.options` for `analyze`, and `.notes` that say why.

    It is a guess, so check it before you rely on it. Whatever would change which rows count, or
    which columns are added up, is left to the questions of the check `complete`.

    >>> guess_mapping(pd.DataFrame({"ClaimNum": [1], "Claim": [9.5], "Deduct": [50]})).options
    {'deductible': 'Deduct', 'loss': 'Claim'}
    """
    account, guess = Account(as_frame(table, "claims")), Guess()
    loss = account.money.loss
    _guess_cover(guess, account, loss)
    if loss is not None:
        _guess_amount(guess, account, loss)
    elif account.bands:
        guess.options["loss"], guess.options["loss_upper"] = account.bands
        guess.notes.append(f"{quoted(account.bands)} are taken as the ends of size bands.")
    _guess_dates(guess, account)
    if loss is not None and account.status and "closed_date" not in guess.options:
        _guess_status(guess, account, loss, account.status)
    return guess


def _guess_amount(guess: Guess, account: Account, loss: str) -> None:
    guess.options["loss"] = loss
    if parts := account.money.parts_of(loss):
        guess.notes.append(f"'{loss}' is taken as the loss, since {quoted(parts, 3)} add up to it.")
    elif not names.names_a_loss(loss):
        guess.notes.append(f"'{loss}' is taken as the loss, since its values are most like money.")
    if account.blanks_are_nil(loss):
        guess.options["blank_is_nil"] = True
        guess.notes.append("A blank amount is taken as nil, since those claims were not paid.")
    if "deductible" in guess.options and suggests(loss, r"\bnet\b"):
        guess.options["amounts"] = "payment"
        guess.notes.append(f"'{loss}' is taken as net of the deductible, from its name.")


def _guess_cover(guess: Guess, account: Account, loss: str | None) -> None:
    shown_by = {
        "deductible": "claims start just above it",
        "limit": "claims reach it and stop there",
    }
    for role, reason in shown_by.items():
        if (name := account.cover(role, loss)) and name not in guess.options.values():
            guess.options[role] = name
            if not suggests(name, *names.DEDUCTIBLE, *names.LIMIT):
                guess.notes.append(f"'{name}' is taken as the {role}, since {reason}.")


def _guess_dates(guess: Guess, account: Account) -> None:
    found, dates = guess.options, account.dates
    if not (date := dates.loss(account.valued)):
        return
    found["date"] = date
    if (origin := dates.origin(date)) and origin.agrees_with:
        found["day_zero"] = origin.days[0]
        guess.notes.append(
            f"'{date}' is taken as days from {origin.days[0]}, which agrees with "
            f"'{origin.agrees_with}'."
        )
    # Where the rows may not be claims, that must be settled before any is set aside as open.
    # And an open claim with an estimate has an amount of its own, so `mature` asks about it.
    estimated = "loss" in found and account.money.is_estimate([found["loss"]])
    closed = None if account.layout or estimated else dates.closing
    if not closed or get_column(account.table, closed).count() < FEWEST_CLOSED:
        return
    found["closed_date"] = closed
    guess.notes.append(f"'{closed}' is taken as the date of settlement, and a blank as still open.")
    if valued := dates.valuation:
        with suppress(DataError):
            days = read_dates(get_column(account.table, valued), None, found.get("day_zero"))
            if np.isfinite(days).any():
                found["as_of"] = show_date(np.nanmax(days[~far_from_the_rest(days)]))
                guess.notes.append(
                    f"The file is taken to be as of {found['as_of']}, from '{valued}'."
                )


def _guess_status(guess: Guess, account: Account, loss: str, status: str) -> None:
    """Only what has been paid is a lower bound. As one, an estimate would be raised further."""
    reserved = account.money.is_estimate([loss]) or any(
        map(account.money.is_reserve, account.columns)
    )
    if suggests(status, names.CAPPED) or (suggests(loss, names.PAID) and not reserved):
        guess.options["censored"] = status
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
        named = suggests(name, names.IDENTIFIER, "^policy$")
        varied = column.nunique() > 0.2 * len(column)
        if (named and varied) or (column.is_unique and not is_numeric(sample.iloc[:, position])):
            found.append(name)
    return found[:most]


def holds_shares(column: pd.Series) -> bool:
    """Might a column of deductibles give some as shares?"""
    values = ColumnFacts(column.head(SAMPLE)).numbers
    return bool(np.any((values > 0) & (values < 1)) or column.name in Source.of(column).percentages)

"""The user's rulings on single claims: real, left out or corrected.

A ruling belongs to a claim, and a row number may hold another claim in next month's file. So the
settings keep a short hash of the cells that identify each ruled claim.
"""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import listing, quoted
from swle_core.data.audit import describe_rows
from swle_core.data.guess import identifier_columns
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.reading.columns import fold, get_column
from swle_core.reading.source import file_rows

_MOST_COLUMNS = 20  # of a file with no identifier
_MARK_LENGTH = 10


def bound_to_claims(table: pd.DataFrame, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings with each ruling marked, and without those whose claim is gone; and notices."""
    if not (ruled := settings.ruled_rows):
        marked = settings.ruled_claims or settings.ruled_by
        return replace(settings, ruled_claims={}, ruled_by=()) if marked else settings, []
    places = dict(zip(ruled, pd.Index(file_rows(table)).get_indexer(ruled), strict=True))
    known = {row: settings.ruled_claims[row] for row in ruled if row in settings.ruled_claims}
    if unknown := [row for row in ruled if places[row] < 0 and row not in known]:
        rows = file_rows(table)
        raise DataError(
            f"There is no claim in row {listing(unknown)} to rule on. The claims are in rows "
            f"{rows.min()} to {rows.max()}; these settings may be another file's."
        )
    present = {row: place for row, place in places.items() if place >= 0}
    columns = settings.ruled_by if known else ()
    absent = [name for name in columns if fold(name) not in map(fold, table.columns)]
    found = _marks(table, present, columns) if columns and not absent else {}
    lapsed = [row for row, mark in known.items() if found.get(row) != mark]
    if len(lapsed) == len(known):
        columns = _identifying(table, settings)
        found = _marks(table, present, columns)
    settings = replace(settings, **settings.ruling(lapsed, None))
    marks = {row: found[row] for row in settings.ruled_rows}
    settings = replace(settings, ruled_claims=marks, ruled_by=columns if marks else ())
    return settings, [_not_applied(lapsed, absent)] if lapsed else []


def _not_applied(rows: list[int], absent: list[str]) -> str:
    cause = "another claim is there now, or its details have changed"
    if absent:
        cause = f"this file has no column {quoted(absent)}, by which the claims were known"
    return (
        f"Your ruling on {describe_rows(np.array(rows))} was not applied: {cause}. Review the "
        "claims again."
    )


def _identifying(table: pd.DataFrame, settings: Settings) -> tuple[str, ...]:
    others = identifier_columns(table) or list(map(str, table.columns[:_MOST_COLUMNS]))
    return tuple(dict.fromkeys([settings.loss, *others]))


def _marks(table: pd.DataFrame, places: dict[int, int], columns: tuple[str, ...]) -> dict[int, str]:
    cells = [map(_plain, get_column(table, name).iloc[list(places.values())]) for name in columns]
    texts = ("\0".join(row).encode(errors="replace") for row in zip(*cells, strict=True))
    hashes = (hashlib.sha256(text).hexdigest()[:_MARK_LENGTH] for text in texts)
    return dict(zip(places, hashes, strict=True))


def _plain(cell: object) -> str:
    """The same for a number or a date, whichever format the file has."""
    if pd.isna(cell) is True:
        return ""
    try:
        return f"{float(str(cell)):.14g}"
    except ValueError:
        return fold(cell).removesuffix(" 00:00:00")


def corrected(table: pd.DataFrame, amounts: Array, settings: Settings) -> Array:
    """The amounts, with the user's corrections in place."""
    if not settings.corrections:
        return amounts
    amounts = amounts.copy()
    places = pd.Index(file_rows(table)).get_indexer(list(settings.corrections))
    amounts[places] = list(settings.corrections.values())
    return amounts

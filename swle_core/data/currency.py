"""The currency that a file shows: in its amounts, in the loss's heading or in a column."""

import re

import pandas as pd

from swle_core.common.words import listing
from swle_core.numerics.arrays import Indices, Mask
from swle_core.reading.columns import BLANK, get_column, present_levels
from swle_core.reading.names import suggests
from swle_core.reading.source import Source

_IN_A_HEADING = r"(?i)(?<![a-z])(usd|eur|gbp|chf|dkk|sek|nok|cad|aud|jpy|pln)(?![a-z])|([$€£¥])"
_SCALED = r"(?i)000|\b(k|m|mn|thousands?|millions?|tsd|mio)\b"


def _named(table: pd.DataFrame, rows: Mask | Indices) -> dict[str, list[str]]:
    """The columns of currencies, with those that each names."""
    columns = (
        str(name)
        for name in table.columns
        if suggests(name, r"\b(currency|ccy|curr|devise|währung)\b")
    )
    return {
        name: [
            level for level in present_levels(get_column(table, name).iloc[rows]) if level != BLANK
        ]
        for name in columns
    }


def mixed_currencies(table: pd.DataFrame, loss: str, used: Mask) -> list[str]:
    """Notices. A column of currencies may describe the amounts, or only where they came from."""
    return [
        f"'{name}' names the currencies {listing(found)}. Unless '{loss}' is already in one of "
        "them throughout, keep one currency at a time."
        for name, found in _named(table, used).items()
        if len(found) > 1
    ]


def shown_currency(table: pd.DataFrame, loss: str, used: Indices) -> str | None:
    """None for amounts in thousands or millions, which a bare sign would misstate."""
    if re.search(_SCALED, loss.replace("_", " ")):
        return None
    if found := re.search(_IN_A_HEADING, loss):
        return found[0].upper()
    codes = [found[0] for found in _named(table, used).values() if len(found) == 1]
    from_a_column = next(
        (code.upper() for code in codes if re.fullmatch("[A-Za-z]{3}", code)), None
    )
    return Source.of(table).currency or from_a_column

"""Files with several sheets: the one to read, what the others hold, and stacking them."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import listing, quoted
from swle_core.numerics.arrays import Array
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts, facts_of
from swle_core.reading.columns import fold, get_column
from swle_core.reading.dates import read_date, rough_dates
from swle_core.reading.header import distinct_names
from swle_core.reading.names import suggests
from swle_core.reading.source import Source, file_rows

SHEET = "sheet"  # the column that a stack gains
_FEWEST_ROWS = 20  # of a sheet with other columns, if it is to be more than a summary
_SHARED = 0.3  # of a sheet's claim numbers or amounts, from which two sheets hold the same claims


@dataclass(frozen=True)
class Unread:
    """A sheet that seems to hold claims, beside the one that was read.

    money: for each column of amounts, the number of positive ones and their total
    repeats: it holds many of the same claims, as another valuation would
    later: how far its latest date, or else its place in the file, lies after the read sheet's
    """

    name: str
    rows: int
    same_columns: bool
    money: dict[str, tuple[int, float]]
    repeats: bool
    later: float


def unread_sheets(table: pd.DataFrame) -> list[Unread]:
    return [Unread(**facts) for facts in json.loads(Source.of(table).unread)]


def choose(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The longest of the sheets that are most like claims, with a record of the others."""
    columns = {name: facts_of(table) for name, table in tables.items()}
    likeness = {name: _like_claims(name, columns[name]) for name in tables}
    long_enough = {name: len(table) >= _FEWEST_ROWS for name, table in tables.items()}
    chosen = max(
        tables, key=lambda n: (long_enough[n] and likeness[n] > 0, likeness[n], len(tables[n]))
    )
    table, source = tables[chosen], Source.of(tables[chosen])
    unread = []
    for name, other in tables.items():
        same = _headings(other) == _headings(table)
        rival = long_enough[name] and likeness[name] == likeness[chosen] > 0
        if name != chosen and (same or rival):
            places = [source.sheets.index(one) for one in (name, chosen)]
            later = _latest(name, columns[name]) - _latest(chosen, columns[chosen])
            unread.append(
                Unread(
                    name,
                    len(other),
                    same,
                    _money(other, columns[name]),
                    same and _same_claims(table, other, columns[chosen], columns[name]),
                    later if np.isfinite(later) and later else places[0] - places[1],
                )
            )
    note = f"The file holds {quoted(source.sheets)}. Of these, '{chosen}' was read."
    facts = json.dumps([asdict(one) for one in unread])
    table.attrs["swle"] = asdict(replace(source, notes=(note, *source.notes), unread=facts))
    return table


def _headings(table: pd.DataFrame) -> set[str]:
    return set(map(fold, table.columns))


def _like_claims(sheet: str, columns: dict[str, ColumnFacts]) -> int:
    """2 if it has amounts that are named as losses, 1 if it has any money, and otherwise 0."""
    if any(one.could_be_a_loss and names.names_a_loss(one.name) for one in columns.values()):
        return 1 if suggests(sheet, names.EXPOSURE, r"\bpolic") else 2
    money = any(one.is_money for one in columns.values())
    return int(money and not suggests(sheet, names.EXPOSURE, r"\bpolic"))


def _money(table: pd.DataFrame, columns: dict[str, ColumnFacts]) -> dict[str, tuple[int, float]]:
    """The likeliest loss comes first."""
    found = {}
    for name in sorted((n for n, one in columns.items() if one.is_quantity), key=names.loss_rank):
        amounts = ColumnFacts(table[name]).amounts
        found[name] = int(np.sum(amounts > 0)), float(amounts[amounts > 0].sum())
    return found


def _dates(columns: dict[str, ColumnFacts]) -> dict[str, Array]:
    found = {n: rough_dates(one.cells) for n, one in columns.items() if one.spells_dates}
    return {
        fold(n): dates[np.isfinite(dates)] for n, dates in found.items() if np.isfinite(dates).any()
    }


def _latest(sheet: str, columns: dict[str, ColumnFacts]) -> float:
    ends = [float(np.quantile(dates, 0.99)) for dates in _dates(columns).values()]
    return max(ends) if ends else read_date(sheet, True)


def _same_claims(
    one: pd.DataFrame,
    other: pd.DataFrame,
    own: dict[str, ColumnFacts],
    others: dict[str, ColumnFacts],
) -> bool:
    """Sheets whose dates are all apart hold other claims, even if each numbers them from 1."""
    first, second = _dates(own), _dates(others)
    spans = [(first[n], second[n]) for n in first.keys() & second.keys() if np.ptp(first[n]) > 0]
    if spans and all(a.max() < b.min() or b.max() < a.min() for a, b in spans):
        return False
    for name, facts in own.items():
        telling = facts.looks_like_references or facts.has_cents
        if telling and facts.distinct > 0.5 * len(facts.cells):
            cells = one[name].dropna().unique(), get_column(other, name).dropna().unique()
            shared = pd.Index(cells[0]).intersection(pd.Index(cells[1])).size
            if shared > _SHARED * min(map(len, cells)):
                return True
    return False


def stack(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table, with each row's sheet in a column. Row numbers run on from sheet to sheet."""
    (first_name, first), *_ = tables.items()
    notes: list[str] = []
    label = distinct_names([*first.columns, SHEET], [])[-1]
    parts, rows, spans = [], [np.zeros(0, dtype=int)], []
    for name, table in tables.items():
        if odd := _headings(table) ^ _headings(first):
            raise DataError(
                f"'{name}' and '{first_name}' cannot be stacked, as only one of them has "
                f"{quoted(sorted(odd))}. Give them the same headings, or read one sheet."
            )
        own = {column: get_column(table, column).array for column in first.columns}
        parts.append(pd.DataFrame(own | {label: name}))
        rows.append(file_rows(table) + rows[-1].max(initial=0))
        spans.append(f"'{name}' from {rows[-1][0]:,}")
        notes += [f"In '{name}': {note}" for note in Source.of(table).notes]
    sources = [Source.of(table) for table in tables.values()]
    if len(currencies := {source.currency for source in sources} - {None}) > 1:
        raise DataError(
            f"The sheets mix the currencies {listing(sorted(map(str, currencies)))}. Convert the "
            "amounts to one currency, or analyse each sheet on its own."
        )
    limits.check_cells(sum(map(len, parts)), first.shape[1] + 1)
    source = replace(
        sources[0],
        sheet=None,
        sheet_column=label,
        notes=(f"The sheets are stacked, and their rows numbered on: {listing(spans)}.", *notes),
        percentages=tuple({name: None for one in sources for name in one.percentages}),
    )
    return source.attach(pd.concat(parts, ignore_index=True), np.concatenate(rows))

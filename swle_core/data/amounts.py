"""Each claim's amount, from one column or several, and from one row or several."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from swle_core.data.audit import Audit
from swle_core.data.cover import refuse_percentages
from swle_core.data.rulings import corrected
from swle_core.data.same_claim import SameClaim, copied_rows
from swle_core.data.selection import choose_claims, choose_rows
from swle_core.numerics.arrays import Array, Mask, Values
from swle_core.options.settings import Settings
from swle_core.reading.columns import Numbers, get_column, read_numbers
from swle_core.reading.source import Source


@dataclass(frozen=True)
class Amounts:
    """For each row of the table: its loss, and the number of claims that this is the average of."""

    losses: Array
    counts: Values
    blank: Mask
    faults: dict[str, Mask]  # by reason, the other rows whose amount cannot be used
    from_nothing: Mask

    def exclude_faults(self, audit: Audit) -> None:
        audit.exclude(self.blank, "loss is blank or marked as missing", cause="blank")
        for reason, rows in self.faults.items():
            audit.exclude(rows, reason)
        if (rows := self.from_nothing & audit.used).any():
            audit.notices.append(f"A blank lower end is taken as 0 in {audit.describe(rows)}.")


def read_amounts(table: pd.DataFrame, settings: Settings) -> tuple[Amounts, Audit]:
    """The amounts, and an audit in which one row stands for each claim of the book."""
    parts = _parts(table, settings)
    found, counts = _sum(parts, settings), _counts(table, settings)
    if settings.blank_is_nil:
        found = replace(found, values=np.where(found.blank, 0.0, found.values))
    as_read, losses, text = found.values, corrected(table, found.values, settings), found.text
    each = 1.0 if settings.totals else np.nan_to_num(counts, nan=1.0)
    audit = Audit(table, losses * each)
    audit.notices += [*Source.of(table).notes, *_signed_twice(parts, settings)]
    choose_rows(table, settings, audit)
    if settings.drop_copies:
        reason = "the row is a copy of an earlier one"
        audit.exclude(copied_rows(table), reason, cause="same_claim")
    if settings.counts is not None:
        none = read_numbers(get_column(table, settings.counts)).values == 0
        audit.exclude(none & ~(np.abs(losses) > 0), "the row has no claim", cause="out_of_scope")
    for name, part in parts.items():
        refuse_percentages(part, name, audit)
    dropped = np.isin(audit.rows, settings.drop_rows)
    if settings.claim_id is not None:
        as_read, losses, text = _of_claims(table, settings, found, dropped, audit)

    from_nothing = np.zeros(len(table), dtype=bool)
    text = text & ~np.isin(audit.rows, list(settings.corrections))
    blank = np.isnan(losses) & ~text
    if settings.loss_upper is not None and settings.chosen_family().positive_losses:
        upper = read_numbers(get_column(table, settings.loss_upper)).values
        losses = np.where(from_nothing := blank & np.isfinite(upper), 0.0, losses)
    faults = {
        "loss is not a number": text,
        "loss is infinite": np.isinf(losses),
    }
    if settings.claim_id or settings.loss_upper:
        audit.restate(losses * each)
    if settings.counts is not None:
        faults["count of claims is blank or not positive"] = np.asarray(np.isnan(counts))
        counts = np.nan_to_num(counts, nan=1.0)
        losses = losses / counts if settings.totals else losses
    if settings.ruled_rows:
        audit.note_rulings(settings, as_read, each)
    audit.exclude(dropped, "row was left out by choice", cause="choice")
    return Amounts(losses, counts, blank & ~from_nothing, faults, from_nothing), audit


def _counts(table: pd.DataFrame, settings: Settings) -> Values:
    if settings.counts is None:
        return 1.0
    given = read_numbers(get_column(table, settings.counts)).values
    return np.where((given > 0) & np.isfinite(given), given, np.nan)


def row_amounts(table: pd.DataFrame, settings: Settings) -> Array:
    """Each row's own amount, before a claim's rows are put together."""
    return _sum(_parts(table, settings), settings).values


def _parts(table: pd.DataFrame, settings: Settings) -> dict[str, Numbers]:
    names = (settings.loss, *settings.add, *settings.subtract)
    return {name: read_numbers(get_column(table, name)) for name in names}


def _sum(parts: dict[str, Numbers], settings: Settings) -> Numbers:
    """It is blank only if all its parts are, and unreadable if any is."""
    signs = dict.fromkeys(settings.add, 1) | dict.fromkeys(settings.subtract, -1)
    if not signs:
        return next(iter(parts.values()))
    terms = [signs.get(name, 1) * np.where(p.blank, 0.0, p.values) for name, p in parts.items()]
    blank = np.asarray(np.all([part.blank for part in parts.values()], axis=0))
    return Numbers(np.where(blank, np.nan, np.sum(terms, axis=0).round(6)), blank)


def _signed_twice(parts: dict[str, Numbers], settings: Settings) -> list[str]:
    return [
        f"'{name}' is mostly negative, so subtracting it raises the amounts. If it holds "
        "recoveries with their sign, add it instead."
        for name in settings.subtract
        if np.nansum(parts[name].values) < 0
    ]


def _of_claims(
    table: pd.DataFrame, settings: Settings, found: Numbers, dropped: Mask, audit: Audit
) -> tuple[Array, Array, Mask]:
    """The amounts before and after corrections, and the unreadable ones, with claims summed.

    A ruling on the row that stands for a claim is on the whole claim, and any other on its own row.
    """
    rows = SameClaim.of(table, settings, audit)
    parts = np.where(rows.stands, found.values, corrected(table, found.values, settings))
    unreadable = found.text & np.isnan(parts)
    audit.exclude(dropped & ~rows.stands, "part of a claim was left out by choice", cause="choice")
    sums = rows.summed(parts, unreadable, audit)
    audit.restate(sums)
    audit.exclude(~rows.stands, "summed into its claim's latest row", cause="summed")
    choose_claims(sums, settings, audit)
    described = (*settings.covariates, settings.deductible, settings.limit, settings.date)
    described += (settings.loss,) * settings.repeated
    columns = [name for name in dict.fromkeys(described) if isinstance(name, str)]
    audit.notices += rows.disagreements(table, columns, audit)
    losses = np.where(rows.stands, corrected(table, sums, settings), sums)
    text = np.isin(rows.codes, rows.codes[unreadable & rows.current])
    return np.where(rows.stands, sums, found.values), losses, text

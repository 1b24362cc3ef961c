"""The claims as they were read: the reconciliation, the notices and the questions."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.checks.remedy import Remedy
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.data import screening
from swle_core.data.audit import Audit, Ruling
from swle_core.data.claims import read_claims
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, formatted, whole


class Notices(NamedTuple):
    """A result's warnings, by where each belongs."""

    data: list[str]  # which include those about the design
    design: list[str]
    fits: list[str]
    tests: dict[str, str]  # why the "tail_scan" or the "bootstrap" could not be made


def notices(result: Analysis) -> Notices:
    found = result.diagnosis
    return Notices(
        found.data_warnings, found.design_warnings, found.fit_warnings, found.test_problems
    )


def audit_without_a_fit(table: pd.DataFrame, settings: Settings) -> Audit | None:
    """The audit is still of use when the model has no fit. None if the mapping cannot be read."""
    try:
        return read_claims(table, settings).audit
    except DataError:
        return None


def likely_limit(result: Analysis) -> tuple[float, int] | None:
    """An amount at which claims pile up as at a limit, and their number."""
    return screening.likely_limit(result.model.claims)


def reconciliation(audit: Audit) -> View:
    note = "Amounts are as recorded in the loss column, with any corrections of yours."
    return formatted("Reconciliation", audit.table(), {"rows": whole, "amount": words.amount}, note)


def rulings(audit: Audit) -> View:
    table = pd.DataFrame(audit.rulings, columns=Ruling._fields).set_index("row")
    formats = dict.fromkeys(
        ("recorded", "corrected"), lambda v: "" if np.isnan(v) else words.exact(v)
    )
    return formatted(
        "Your rulings on single claims", table, formats, "The file itself is unchanged."
    )


def reconciled(name: str, rows: int, audit: Audit | None, notices: int) -> str:
    """The reconciliation in a line."""
    text = f"{name} has {words.count(rows, 'row')}"
    if audit is not None:
        used = "and all are" if audit.rows_used == rows else f"of which {audit.rows_used:,} are"
        text += f", {used} used, with {words.rounded(audit.amount_used)} recorded"
    return f"{text} · {words.count(notices, 'notice')}" if notices else text


def outcome(remedy: Remedy) -> str:
    """What an answer about the file leads to."""
    if remedy.claims is None or remedy.average is None:
        return ""
    return f"{words.count(remedy.claims, 'claim')}, averaging {words.amount(remedy.average)}"


def own_rows(rows: pd.DataFrame) -> View:
    """Cells of the user's file, as they were read."""

    def cells(column: pd.Series) -> pd.Series:
        """Whole numbers may be years or claim numbers, unless others have cents."""
        if pd.api.types.is_float_dtype(column):
            write = words.exact if (column % 1 > 0).any() else "{:.0f}".format
            return column.map(lambda value: "" if pd.isna(value) else write(value))
        return column.astype(str).str.removesuffix(" 00:00:00").where(column.notna(), "")

    return View("Rows of the file", rows, rows.apply(cells))

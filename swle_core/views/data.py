"""The claims as they were read: the reconciliation, the notices and the cost by period."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.charts import money
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.data import screening
from swle_core.data.audit import Audit, Ruling
from swle_core.data.claims import read_claims
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, formatted, kept, whole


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


@kept
def periods(result: Analysis) -> View:
    table = result.by_period()
    return View(
        "The cost by period",
        table,
        note=result.trend_note or "",
        draw=partial(money.periods, table),
        name="periods",
    )

"""Single claims: the extreme ones to review, and every claim's pull on the fit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from swle_core.charts import residuals, style
from swle_core.checks.extremes.review_list import amounts_keyed
from swle_core.checks.extremes.slips import SLIPS
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.data.claims import read_claims
from swle_core.data.guess import identifier_columns
from swle_core.data.trend import restated
from swle_core.diagnostics.influence import move_table, moves_of, pull_table
from swle_core.numerics.arrays import Array
from swle_core.numerics.ranks import ascending
from swle_core.pricing.recommended import figure_of
from swle_core.reading.columns import get_column
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, kept

SLIP_FACTORS = SLIPS  # the corrections that are offered at one click


@kept
def identifiers(result: Analysis) -> list[str]:
    """The columns that seem to identify a claim."""
    return identifier_columns(result.audit.source)


def identified(
    result: Analysis, table: pd.DataFrame, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """A table by row in the file, with these columns of the file or the `identifiers` in front."""
    claims, rows = result.model.claims, pd.Index(result.model.claims.rows)
    if not rows.is_unique:
        return table
    places = claims.places[rows.get_indexer(table.index)]
    added = {}
    for name in identifiers(result) if columns is None else columns:
        cells = get_column(result.audit.source, name).iloc[places].astype("string")
        added[f"{name} (file)" if name in (*table.columns, "row") else name] = cells.to_numpy()
    return pd.concat([pd.DataFrame(added, table.index), table], axis=1)


@kept
def to_review(result: Analysis) -> pd.DataFrame:
    """The extreme claims that have no ruling yet, with what identifies each."""
    table = result.extremes.table()
    columns = dict.fromkeys([*identifiers(result), *result.settings.covariates[:3]])
    return identified(result, table[table["ruling"] == ""].drop(columns="ruling"), list(columns))


@kept
def prices(result: Analysis) -> dict[str, float]:
    """The figure as the file stands, with any rulings, and if the listed claims are errors."""
    found, settings = result.extremes, result.settings
    figures = {"A claim, as the file stands": found.price}
    if settings.drop_rows or settings.corrections:
        untouched = settings.revised(**settings.ruling(settings.ruled_rows, None))
        try:
            claims = restated(read_claims(result.audit.source, untouched), result.model.claims.rate)
            before = figure_of(claims, found.cap)
        except DataError:  # a ruling may be what makes the file readable
            before = np.nan
        figures = {"A claim, with your rulings": found.price, "As the file stands": before}
    if found.unreviewed and (result.checks["extremes"].status == "open" or not result.has_price):
        figures["If the claims below are errors"] = found.if_errors
    return figures


def look_too_small(result: Analysis, rows: Sequence[int]) -> bool:
    """Are most of these listed claims below what is typical for their risk?"""
    table = to_review(result)
    listed = table[table.index.isin(rows)]
    return bool((listed["recorded"] < listed["expected"]).mean() > 0.5)


def guard_would_help(result: Analysis) -> bool:
    return bool(result.extremes.found.at("covariate").size and not result.settings.guard_covariates)


def as_keyed(result: Analysis, rows: Sequence[int]) -> Array:
    """The amounts in these rows of the file, as a correction would replace them."""
    return amounts_keyed(result.model.claims, rows)


@kept
def pulls(result: Analysis, delta: float) -> pd.DataFrame:
    """Every claim's weight and pull under one fit, the strongest pull first."""
    return pull_table(result.diagnosis.severity(delta))


@kept
def strongest(result: Analysis, delta: float) -> str:
    """What the claim with the strongest pull does to the MLE, and to a robust fit."""
    standard, robust = pulls(result, 1.0), pulls(result, delta)
    row, top = standard.index[0], standard.iloc[0]
    weight, pull = robust.loc[[row], ["weight", "pull"]].iloc[0]
    return (
        f"The claim in row {row}, a loss of {words.amount(top['loss'])}, moves the standard fit "
        f"most: by {top['pull']:.2f} standard errors. At {words.fit_label(delta)} its weight is "
        f"{weight:.3f}, and it moves the fit by {pull:.2f}."
    )


@kept
def pull_charts(result: Analysis, delta: float) -> list[View]:
    """The MLE's and a robust fit's, on one scale."""
    tables = {chosen: pulls(result, chosen) for chosen in (1.0, delta)}
    highest = max(table["pull"].iloc[0] for table in tables.values())
    return [
        View(
            f"Pull on the fit, {words.fit_label(chosen)}",
            table,
            draw=partial(residuals.influence_plot, table, style.delta_colour(chosen), highest),
            name=f"pull_{chosen}",
        )
        for chosen, table in tables.items()
    ]


def both_pulls(result: Analysis, delta: float) -> pd.DataFrame:
    """The MLE's `pulls`, with each claim's weight and pull under a robust fit."""
    table = pulls(result, 1.0).rename(columns={"pull": "pull on MLE"})
    robust = pulls(result, delta).set_index("place").loc[table["place"]]
    weight, pull = robust[["weight", "pull"]].to_numpy().T
    return table.assign(weight=weight, **{"pull on robust fit": pull})


@kept
def first_by(result: Analysis, delta: float, column: str, most: int) -> pd.DataFrame:
    """So many claims, with their pulls and their moves of the MLE.

    They are those with the lowest "weight", or the largest size of any other `column`.
    """
    standard, table = result.diagnosis.severity(), both_pulls(result, delta)
    values = table[column] if column in table else moves_of(standard, column)[table["place"]]
    table = table.iloc[ascending(np.asarray(values if column == "weight" else -abs(values)))[:most]]
    moves = move_table(standard, table.pop("place").to_numpy())
    if result.extremes.rows:
        table.insert(1, "extreme", table.index.isin(result.extremes.rows))
    return pd.concat([table, moves], axis=1)

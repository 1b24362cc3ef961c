"""The fitted model: its estimates, its curve and its effects, and the evidence for a tail."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import losses, prices, tails
from swle_core.common import words
from swle_core.data.screening import standard_amounts
from swle_core.data.terms import Factor
from swle_core.diagnostics.curves import Histogram, density_table
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.tail_threshold import (
    as_base_risks,
    can_go_by_risk,
    proposed_threshold,
    threshold_table,
)
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.profiles import base_profile
from swle_core.result.analysis import Analysis
from swle_core.result.summary import coefficient_table
from swle_core.views.view import Format, View, finite, formatted, kept


def levels(result: Analysis) -> dict[str, tuple[str, ...] | None]:
    """Each covariate's levels, the base first. A number has none."""
    return {
        name: effect.levels if isinstance(effect, Factor) else None
        for name, effect in result.model.design.effects.items()
    }


def base_risk(result: Analysis) -> dict[str, Any]:
    return base_profile(result.model)


def labels(result: Analysis) -> dict[str, str]:
    """Each parameter's name for a reader."""
    return {name: result.model.parameters.label(name) for name in result.parameters}


def coefficients(result: Analysis) -> View:
    table = coefficient_table(result).rename(index=labels(result))
    text = table.astype(object)
    for place, (error, p_value) in enumerate(table[["standard error", "p-value"]].to_numpy()):
        form = _to_precision(error) if 0 < error < np.inf else words.amount
        text.iloc[place] = table.iloc[place].map(form)
        text.iloc[place, 2] = "" if np.isnan(p_value) else words.p_value(p_value)
    note = "A small p-value means that the effect is more than chance."
    return View("The standard fit (MLE)", table, text, note)


def _by_parameter(fits: FitSet, table: pd.DataFrame) -> pd.DataFrame:
    table = table.rename(columns=fits.model.parameters.label)
    return table.set_axis([fit.label for fit in fits.fits]).T.rename_axis("parameter")


def _to_precision(error: float) -> Format:
    """Enough decimals for two digits of the standard error, and three for any small number."""
    decimals = 1 - int(np.floor(np.log10(error)))
    return finite(".3e" if decimals > 7 else f",.{max(decimals, 3 if error < 1 else 0)}f")


def _with_errors(title: str, values: pd.DataFrame, errors: pd.DataFrame, note: str) -> View:
    def cell(value: float, error: float, least: float) -> str:
        if not 0 < error < np.inf:
            return f"{words.amount(value)} (fixed)" if error == 0 else words.amount(value)
        form = _to_precision(least)
        return f"{form(value)} ({form(error)})"

    least = errors.where(errors > 0).min(axis=1)
    cells = [
        [cell(value, error, smallest) for value, error in zip(*line, strict=True)]
        for smallest, *line in zip(least, values.to_numpy(), errors.to_numpy(), strict=True)
    ]
    text = pd.DataFrame(cells, values.index, values.columns).where(values.notna(), "no estimate")
    numbers = pd.concat([values, errors.add_suffix(", SE")], axis=1)
    return View(title, numbers, text, f"{note} Standard errors are in brackets.".strip())


def estimates(result: Analysis, *, scan: bool = False) -> View:
    fits = (result.tail_scan if scan else None) or result.grid
    values, errors = _by_parameter(fits, fits.params), _by_parameter(fits, fits.bse)
    title = "Tail scan estimates" if scan else "Estimates"
    return _with_errors(title, values, errors, fits.model.family.reported)


def describe_risk(result: Analysis, risk: Mapping[str, Any]) -> str:
    labels = result.model.design.labels(risk)
    return words.listing((f"{name} = {label}" for name, label in labels.items()), 12)


@kept
def curve(result: Analysis) -> View:
    tables = {fit.label: result.curve(fit.delta) for fit in result.converged}
    values, errors = (
        pd.DataFrame({label: table[column] for label, table in tables.items()})
        for column in ("estimate", "error")
    )
    risk = describe_risk(result, base_profile(result.model))
    note = f"{curve_formula(result.model)}. "
    if risk:
        note += f"For the base risk: {risk}. "
    note += infinite_moments(values.loc["tail index"].iloc[0])
    return _with_errors("The curve", values, errors, note)


def efficiency(result: Analysis) -> View:
    note = (
        "The MLE's variance over each fit's. At 80%, it is as if a fifth of the claims were lost."
    )
    return formatted(
        "Efficiency", _by_parameter(result.grid, result.efficiency), finite(".0%"), note
    )


def tables(result: Analysis) -> list[View]:
    """The tables of estimates. The first and the last need the standard fit."""
    if not result.has_price:
        return [curve(result), estimates(result)]
    return [coefficients(result), curve(result), estimates(result), efficiency(result)]


@kept
def densities(result: Analysis, delta: float) -> View:
    note = (
        "The weighted density is what the robust fit sees. The curves step up at each deductible, "
        "and run on past the limits."
    )
    histogram = Histogram.of(result.model.claims)
    table = density_table(result.diagnosis, delta, histogram)
    draw = partial(losses.densities, histogram, table, delta)
    return View("Fitted and weighted densities", table, note=note, draw=draw, name="densities")


@kept
def effect(result: Analysis, name: str, delta: float, by: str = "") -> View:
    """The relativity along a covariate: beside a robust fit's, or split `by` a second covariate."""
    note = "Mean loss relative to the base risk, with 95% intervals. "
    if by:
        table = result.effect(name, 1.0, by)
        draw = partial(prices.split_effect, table, name, by)
        return View(
            f"{name} by {by}", table, note=note + "Under the MLE.", draw=draw, name="effect"
        )
    tables = {d: result.effect(name, d).set_index("value") for d in dict.fromkeys((1.0, delta))}
    if levels(result)[name]:
        draw = partial(prices.intervals, tables, name, "Relativity")
    else:
        draw = partial(prices.curves, tables, name, "Relativity", name in result.settings.log)
    note += "A robust fit's is of ordinary claims."
    return View(name, pd.concat(tables, names=["delta"]), note=note, draw=draw, name="effect")


def flat_amounts(result: Analysis) -> dict[float, float]:
    """The amounts that could be set apart as flat, with their shares of the claims."""
    return standard_amounts(result.model.claims)


def tail_can_go_by_risk(result: Analysis) -> bool:
    return can_go_by_risk(result.model.claims)


class Thresholds(NamedTuple):
    """The evidence on where a Pareto tail should start. With few claims, there is none."""

    table: pd.DataFrame
    proposal: float | None

    def figures(self, marked: float | None) -> dict[str, go.Figure]:
        return {
            "mean_excess": tails.mean_excess(self.table, marked),
            "tail_index": tails.tail_index(self.table, marked),
        }


@kept
def thresholds(result: Analysis, by_risk: bool) -> Thresholds:
    claims = result.model.claims
    table = threshold_table(as_base_risks(claims) if by_risk else claims)
    return Thresholds(table, proposed_threshold(table, len(claims)))

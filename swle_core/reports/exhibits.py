"""The tables that the pages, the report and the workbook share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common import words
from swle_core.data.audit import Audit, Ruling
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.diagnostics.fit_set import FitSet
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.profiles import base_profile
from swle_core.result.analysis import Analysis

Format = Callable[[float], str]
Tables = dict[float, pd.DataFrame]


def _finite(pattern: str) -> Format:
    return lambda value: format(value, pattern) if np.isfinite(value) else words.amount(value)


ratio, share, signed_share, whole = map(_finite, (".3f", "z.1%", "+z.1%", ",.0f"))


@dataclass(frozen=True)
class Exhibit:
    """`numbers` is for the workbook, and `text` is the same table formatted for reading."""

    title: str
    numbers: pd.DataFrame
    text: pd.DataFrame
    note: str = ""
    by_delta: Tables = field(default_factory=dict)


def formatted(
    title: str, table: pd.DataFrame, formats: Mapping[str, Format] | Format, note: str = ""
) -> Exhibit:
    chosen = formats if isinstance(formats, Mapping) else dict.fromkeys(table.columns, formats)
    text = table.assign(**{name: table[name].map(form) for name, form in chosen.items()})
    return Exhibit(title, table, text, note)


def checks(result: Analysis) -> Exhibit:
    rows = {
        check.title: {
            "status": check.status,
            "headline": check.headline,
            "effect": check.effect,
            "detail": check.detail,
            "remedies": "; ".join(remedy.label for remedy in check.remedies),
        }
        for check in result.checks.values()
    }
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("check")
    note = "The effect is the share by which the figure could move."
    return formatted("Checks", table, {"effect": share}, note)


def reconciliation(audit: Audit) -> Exhibit:
    note = "Amounts are as recorded in the loss column, with any corrections of yours."
    return formatted("Reconciliation", audit.table(), {"rows": whole, "amount": words.amount}, note)


def _by_parameter(fits: FitSet, table: pd.DataFrame) -> pd.DataFrame:
    table = table.rename(columns=fits.model.parameters.label)
    return table.set_axis([fit.label for fit in fits.fits]).T.rename_axis("parameter")


def _to_precision(error: float) -> Format:
    """Enough decimals for two digits of the standard error, and three for any small number."""
    decimals = 1 - int(np.floor(np.log10(error)))
    return _finite(".3e" if decimals > 7 else f",.{max(decimals, 3 if error < 1 else 0)}f")


def _with_errors(title: str, values: pd.DataFrame, errors: pd.DataFrame, note: str) -> Exhibit:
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
    return Exhibit(title, numbers, text, f"{note} Standard errors are in brackets.".strip())


def estimates(fits: FitSet, title: str = "Estimates") -> Exhibit:
    values, errors = _by_parameter(fits, fits.params), _by_parameter(fits, fits.bse)
    return _with_errors(title, values, errors, fits.model.family.reported)


def describe_risk(result: Analysis, risk: Mapping[str, Any]) -> str:
    labels = result.model.design.labels(risk)
    return words.listing((f"{name} = {label}" for name, label in labels.items()), 12)


def curve(result: Analysis) -> Exhibit:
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


def efficiency(result: Analysis) -> Exhibit:
    note = (
        "The MLE's variance over each fit's. At 80%, it is as if a fifth of the claims were lost."
    )
    return formatted(
        "Efficiency", _by_parameter(result.grid, result.efficiency), _finite(".0%"), note
    )


def meta_tests(fits: FitSet, note: str, title: str = "Meta tests") -> Exhibit:
    table = fits.meta_tests().rename(
        index=fits.model.parameters.label, columns={"statistic": "χ²", "p_value": "p-value"}
    )
    return formatted(
        title, table, {"χ²": _finite(",.2f"), "df": whole, "p-value": words.p_value}, note
    )


def ranked_models(table: pd.DataFrame, title: str = "Models tried") -> Exhibit:
    def check(row: pd.Series) -> str:
        if np.isnan(row["bic"]):
            return "no fit"
        missed = {"layer": row["layers_missed"], "segment": row["segments_missed"]}
        parts = [words.count(int(number), noun) for noun, number in missed.items() if number]
        if not (row["passes"] or parts or np.isfinite(row["holds_to"])):
            return "not checked"
        if row["passes"]:
            return "passes"
        return f"misses {words.listing(parts)}" if parts else "misses in total, or lacks a term"

    text = pd.DataFrame({"money check": table.apply(check, axis=1)})
    text["parameters"] = table["parameters"].map(whole)
    text["BIC above the first"] = (table["bic"] - table["bic"].iloc[0]).map(_finite("z,.1f"))
    note = (
        "Models that pass the money check come first. Among them the lowest BIC is best: it weighs "
        "the fit against the number of parameters, and a gap of 10 is decisive."
    )
    return Exhibit(title, table, text, note)


def rulings(audit: Audit) -> Exhibit:
    table = pd.DataFrame(audit.rulings, columns=Ruling._fields).set_index("row")
    formats = dict.fromkeys(
        ("recorded", "corrected"), lambda v: "" if np.isnan(v) else words.exact(v)
    )
    return formatted(
        "Your rulings on single claims", table, formats, "The file itself is unchanged."
    )

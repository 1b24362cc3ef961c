"""An analysis as text for a terminal."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from swle_core.checks.decision import Check
from swle_core.common import words
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.money_check import MoneyCheck
from swle_core.result.sentences import price_sentences

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis


def summary(result: "Analysis") -> str:
    grid, audit, first = result.grid, result.audit, result.diagnosis.reference.fit
    curve = result.curve(first.delta)
    verdict, meta, cautions = result.verdict, grid.meta_test, result.cautions
    cells = grid.params.map("{:.5g}".format) + grid.bse.map(" ({:.3g})".format)
    cells = cells.where(grid.params.notna(), "no estimate")
    cells.index = [fit.label for fit in grid.fits]
    tests = [
        f"Overall test: {words.p_equals(result.overall_p_value)}. {cautions.overall or ''}",
        f"Meta test: χ² = {meta.statistic:.4g} on {meta.df} df, {words.p_equals(meta.p_value)}. "
        + cautions.meta,
    ]
    if boot := result.bootstrap:
        tests.append(
            f"Bootstrap of the meta test: {words.p_equals(boot.p_value)} "
            f"({boot.replications} replications, {boot.failed} failed, seed {boot.seed})."
        )
    if result.tail_scan:
        tests.append(f"Tail scan: {result.tail_scan.text} {cautions.tail_scan or ''}")
    told = [remedy for check in result.checks.values() for remedy in check.remedies]
    sections = [
        _wrap(f"{result.decision.headline}.", *price_sentences(result)),
        _bridge(result.bridge()),
        _wrap(*(f"Reservation: {sentence}" for sentence in result.decision.reservations)),
        "\n".join(map(_check, result.checks.values())),
        _layers(result.review.pricer.check) if result.has_price else "",
        _wrap(
            f"Verdict: {verdict.kind}. {verdict.headline}.",
            verdict.text,
            result.decision.and_the_verdict,
        ),
        _wrap(
            f"{result.model.family.label} model, {result.covariance_kind} covariance. "
            f"{audit.rows_used:,} of {audit.rows_read:,} rows used, "
            f"{(~result.model.claims.exact).sum():,} of them censored."
        ),
        _coefficients(result) if result.has_price else "",
        "Estimates under each fit (standard errors)\n" + cells.T.to_string(),
        _wrap(
            f"The base risk's curve ({first.label}): {curve_formula(result.model)}, with "
            + ", ".join(
                f"{name} = {value:.6g}" for name, value in curve["estimate"].iloc[:-1].items()
            )
            + f". {infinite_moments(curve.loc['tail index', 'estimate'])}"
        ),
        _wrap(*tests) if len(grid.testable) > 1 else "",
        _wrap(
            *(
                f"Remedy: {remedy.label}. {remedy.reason}"
                for remedy in result.remedies
                if remedy not in told
            )
        ),
        _wrap(*(f"Warning: {warning}" for warning in result.warnings)),
    ]
    return "\n\n".join(filter(None, sections))


def coefficient_table(result: "Analysis", delta: float = 1.0) -> pd.DataFrame:
    """One fit's estimates with their errors, p-values and 95% intervals.

    A spread or a shape is positive by its nature, so there is no p-value for its being 0.
    """
    row, ends = result.fit(delta).delta, result.conf_int(delta=delta)
    columns = {
        "estimate": result.params.loc[row],
        "standard error": result.bse.loc[row],
        "p-value": result.pvalues.loc[row].mask(result.model.parameters.logged),
        "95% from": ends[0],
        "95% to": ends[1],
    }
    return pd.DataFrame(columns).rename_axis("parameter")


def _coefficients(result: "Analysis") -> str:
    table = coefficient_table(result)
    text = table.map("{:.5g}".format).rename_axis(None)
    text["p-value"] = table["p-value"].map(words.p_value, na_action="ignore").fillna("")
    return f"The standard fit (MLE)\n{text.to_string()}"


def _bridge(table: pd.DataFrame) -> str:
    changes = words.steps_between(table["amount"])
    text = pd.DataFrame({"change": changes, "amount": table["amount"].map(words.amount)})
    return f"From the claims to the price\n{text.rename_axis(None).to_string()}"


def _check(check: Check) -> str:
    lines = [*check.evidence, *(f"Remedy: {r.label}. {r.reason}" for r in check.remedies)]
    indented = (
        textwrap.fill(line, 100, initial_indent="  - ", subsequent_indent="    ") for line in lines
    )
    return "\n".join([_wrap(f"{check.title} [{check.status}]: {check.headline}."), *indented])


def _layers(check: MoneyCheck) -> str:
    table = check.layers
    if table.empty:
        return ""
    text = table[["bottom", "top", "claims", "actual", "expected"]].map(words.amount)
    text["ratio"] = table["ratio"].map("{:.3f}".format)
    text["checked to"] = (table["upper"] - table["ratio"]).map(
        lambda half: f"±{words.percent(half)}"
    )
    text[""] = np.where(table["miss"], "miss", "")
    ceiling = f"Prices that depend on losses above {words.amount(check.ceiling)} are extrapolation."
    return f"Cost by layer (MLE)\n{text.to_string(index=False)}\n{ceiling}"


def _wrap(*paragraphs: str) -> str:
    return "\n".join(textwrap.fill(paragraph, 100) for paragraph in paragraphs)

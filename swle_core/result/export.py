"""An analysis as plain data, and as text for a terminal."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from swle_core.checks.remedies import Remedy
from swle_core.common import words
from swle_core.common.plain import plain
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import Residuals
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.decision import Decision
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.periods import priced_at, trend_note


@dataclass(frozen=True)
class Findings:
    diagnosis: Diagnosis
    decision: Decision
    check: MoneyCheck
    curve: pd.DataFrame
    remedies: Sequence[Remedy]
    open_claims: pd.DataFrame | None


def to_dict(found: Findings) -> dict[str, Any]:
    result, curve, remedies = found.diagnosis, found.curve, found.remedies
    grid, audit, verdict, cautions = (
        result.grid,
        result.model.claims.audit,
        result.verdict,
        result.cautions,
    )
    money, segments = audit.table()["amount"], found.check.segments
    tests = _tests(grid)
    tests["overall"] = {"p_value": result.overall_p_value, "caution": cautions.overall}
    tests["meta"] = grid.meta_test.figures | {
        "caution": cautions.meta,
        "bootstrap": result.bootstrap and asdict(result.bootstrap),
    }
    out = {
        "family": result.settings.family,
        "link": result.settings.link_function().name,
        "covariance": result.covariance_kind,
        "parameters": grid.parameters,
        "data": {
            "rows_read": audit.rows_read,
            "rows_used": audit.rows_used,
            "censored": int((~result.model.claims.exact).sum()),
            "excluded": audit.excluded,
            "amount_read": money.iloc[-1],
            "amount_used": money.iloc[0],
            "amount_excluded": dict(zip(audit.excluded, money.iloc[1:-1], strict=True)),
        },
        "curve": {
            "formula": curve_formula(result.model),
            "parameters": curve["estimate"].to_dict(),
            "standard_errors": curve["error"].to_dict(),
            "text": infinite_moments(curve.loc["tail index", "estimate"]),
        },
        "trend_to": priced_at(result.model.claims),
        "tail_quantile": result.tail_quantile,
        "log_likelihood": result.log_likelihood,
        "aic": result.aic,
        "bic": result.bic,
        "fits": _fits(grid, [{"delta": fit.delta} for fit in grid.fits]),
        "tests": tests,
        "residuals": _residuals(grid, grid.residuals_from(grid.fits[0])),
        "tail_scan": None,
        "verdict": {
            "kind": verdict.kind,
            "delta": verdict.delta,
            "headline": verdict.headline,
            "text": verdict.text,
            "drifting": verdict.drifting,
            "end": verdict.end,
            "rows": verdict.rows,
            "remedies": [
                {"label": r.label, "reason": r.reason, "changes": r.changes} for r in remedies
            ],
        },
        "decision": asdict(found.decision),
        "layers": _records(found.check.layers),
        "segments": [
            {"factor": factor, "level": level} | row
            for (factor, level), row in zip(segments.index, _records(segments), strict=True)
        ],
        "open_claims": None if found.open_claims is None else found.open_claims["mean"].to_dict(),
        "warnings": result.warnings,
    }
    if scan := result.tail_scan:
        out["tail_scan"] = {
            "text": scan.text,
            "p_value": scan.p_value,
            "caution": cautions.tail_scan,
            "tails": scan.tails,
            "fits": _fits(scan, [{"peak": peak} for peak in scan.peaks]),
            "tests": _tests(scan),
            "residuals": _residuals(scan, scan.residuals_from(scan.benchmark)),
        }
    return dict(plain(out))


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in table.to_numpy(object).tolist()]


def _fits(fits: FitSet, heads: list[dict[str, Any]]) -> list[dict[str, Any]]:
    tables = {
        "estimates": fits.params,
        "standard_errors": fits.bse,
        "standard_errors_at_mle": fits.bse_at_mle,
    }
    out = []
    for k, (fit, head) in enumerate(zip(fits.fits, heads, strict=True)):
        shared = fit.weight and not any(map(np.ndim, fit.weight.tau))
        tau = fits.model.scale.tau_to_user(fit.weight.tau) if fit.weight and shared else None
        entry = head | {"converged": fit.converged, "problem": fit.problem, "tau": tau}
        out.append(
            entry | {key: t.to_numpy()[k] if fit.converged else None for key, t in tables.items()}
        )
    return out


def _tests(fits: FitSet) -> dict[str, Any]:
    def pairwise(parameter: str | None) -> dict[str, Any]:
        return dict(zip(("statistic", "p_value"), fits.pairs(parameter), strict=True))

    by_parameter = {
        name: {"meta": fits.comparison.meta(i).figures, "pairwise": pairwise(name)}
        for i, name in enumerate(fits.parameters)
    }
    return {"pairwise": pairwise(None), "by_parameter": by_parameter}


def _residuals(fits: FitSet, residuals: Residuals) -> dict[str, Any]:
    return {
        name: {key: values[:, i] for key, values in vars(residuals).items()}
        for i, name in enumerate(fits.parameters)
    }


def summary(found: Findings) -> str:
    result, curve, remedies = found.diagnosis, found.curve, found.remedies
    grid, audit = result.grid, result.model.claims.audit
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
    sections = [
        _wrap(f"{found.decision.headline}.", *(f"- {reason}" for reason in found.decision.reasons)),
        _wrap(trend_note(result.severity()) or ""),
        _layers(found.check),
        _wrap(f"Verdict: {verdict.kind}. {verdict.headline}.", verdict.text),
        _wrap(
            f"{result.model.family.label} model, {result.covariance_kind} covariance. "
            f"{audit.rows_used:,} of {audit.rows_read:,} rows used, "
            f"{(~result.model.claims.exact).sum():,} of them censored."
        ),
        "Estimates (standard errors)\n" + cells.T.to_string(),
        _wrap(
            f"The base risk's curve (MLE): {curve_formula(result.model)}, with "
            + ", ".join(
                f"{name} = {value:.6g}" for name, value in curve["estimate"].iloc[:-1].items()
            )
            + f". {infinite_moments(curve.loc['tail index', 'estimate'])}"
        ),
        _wrap(*tests) if len(grid.testable) > 1 else "",
        _wrap(*(f"Remedy: {remedy.label}. {remedy.reason}" for remedy in remedies)),
        _wrap(*(f"Warning: {warning}" for warning in result.warnings)),
    ]
    return "\n\n".join(filter(None, sections))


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

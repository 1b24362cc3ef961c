"""An analysis as plain data."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from swle_core.checks.decision import Check
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.remedy import Remedy
from swle_core.common.plain import plain
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import Residuals
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.periods import priced_at
from swle_core.pricing.settlement import Settlement

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis


def to_dict(result: "Analysis") -> dict[str, Any]:
    curve, verdict = result.curve(result.diagnosis.reference.fit.delta), result.verdict
    grid, audit, cautions = result.grid, result.model.claims.audit, result.cautions
    check = result.review.pricer.check
    layers, segments = check.layers, check.segments
    if not result.has_price:  # those of the robust fit that stands in are no money check
        layers, segments, curve = layers.iloc[:0], segments.iloc[:0], curve * np.nan
    still_open = result.has_price and result.model.claims.seen.still_open.any()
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
            "amount_read": audit.amount_read,
            "amount_used": audit.amount_used,
            "amount_excluded": audit.amounts_excluded,
            "amount_corrected": audit.amount_corrected,
            "rulings": [ruling._asdict() for ruling in audit.rulings],
        },
        "curve": {
            "formula": curve_formula(result.model),
            "parameters": curve["estimate"].to_dict(),
            "standard_errors": curve["error"].to_dict(),
            "text": infinite_moments(curve.loc["tail index", "estimate"])
            if result.has_price
            else None,
        },
        "trend_to": priced_at(result.model.claims),
        "tail_quantile": result.tail_quantile,
        "log_likelihood": result.log_likelihood,
        "aic": result.aic,
        "bic": result.bic,
        "fits": _fits(grid, [{"delta": fit.delta} for fit in grid.fits]),
        "tests": tests,
        "residuals": _residuals(grid, grid.residuals_from(grid.converged[0])),
        "tail_scan": None,
        "verdict": {
            "kind": verdict.kind,
            "delta": verdict.delta,
            "headline": verdict.headline,
            "text": verdict.text,
            "drifting": verdict.drifting,
            "end": verdict.end,
            "rows": verdict.rows,
            "remedies": _remedies(result.remedies),
        },
        "decision": {
            key: getattr(result.decision, key)
            for key in ("kind", "headline", "reasons", "ceiling", "and_the_verdict", "reservations")
        },
        "checks": {name: _check(one) for name, one in result.checks.items()},
        "price": result.review.price().to_dict(),
        "bridge": _records(result.bridge().reset_index()),
        "outlook": result.outlook().to_dict() if result.has_outlook else None,
        "development": None
        if result.development is None
        else _records(result.development.reset_index()),
        "extremes": _extremes(result.extremes),
        "settlement": _settlement(result.review.settlement)
        if result.settings.closed_date
        else None,
        "assumptions": result.decision.assumptions,
        "layers": _records(layers),
        "segments": [
            {"factor": factor, "level": level} | row
            for (factor, level), row in zip(segments.index, _records(segments), strict=True)
        ],
        "open_claims": result.review.open_claims["mean"].to_dict() if still_open else None,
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


def _remedies(remedies: Sequence[Remedy]) -> list[dict[str, Any]]:
    names = "label", "reason", "changes", "favoured", "claims", "average", "reading"
    return [{name: getattr(remedy, name) for name in names} for remedy in remedies]


def _extremes(found: Extremes) -> dict[str, Any]:
    names = ("rows", "unreviewed", "price", "ordinary_price", "cap", "largest_share")
    family = found.robust.model.family.name if found.rows and found.robust else None
    return {name: getattr(found, name) for name in names} | {"ordinary_family": family}


def _settlement(found: Settlement) -> dict[str, Any]:
    names = ("as_of", "lists_open_claims", "open_claims", "longest_lag", "pace", "cap")
    return {n: getattr(found, n) for n in (*names, "before", "after", "unseen_share", "missing")}


def _check(check: Check) -> dict[str, Any]:
    facts = {key: getattr(check, key) for key in ("status", "headline", "detail", "effect")}
    return facts | {"remedies": _remedies(check.remedies)}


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

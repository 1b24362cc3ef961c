"""One replication of each study: simulate, analyse, and record what the study measures."""

from itertools import combinations
from typing import Any

import numpy as np

from swle_core.common.thresholds import LEVEL, Z95
from swle_core.data.claims import read_claims
from swle_core.diagnostics.overall import overall_p_value
from swle_core.model.standard import refit
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.studies.portfolios import Portfolio

Record = dict[str, float]

_GRIDS = {2: (1, 0.001), 3: (1, 0.1, 0.001), 5: (1, 0.5, 0.1, 0.01, 0.001)}
_BANDS = (0, 1, 1.5, 2, 3, 4, 6, 10, np.inf)
OPTIONS: dict[str, dict[str, Any]] = {
    "default": {},
    "tail scan": {"tail_scan": True},
    "per-claim centres": {"centre": "claim"},
    "two-sided weights": {"two_sided": True},
    "row average": {"calibration": "row_average"},
    "banded": {"bands": _BANDS},
    "empirical": {"covariance": "empirical"},
    "open claims": {"censored": "open"},
    "dispersion": {"dispersion": ["x1"]},
    "bootstrap": {"bootstrap": 59},
}


def _rejects(p_value: float) -> float:
    return np.nan if np.isnan(p_value) else float(p_value < LEVEL)


def _estimates(result: Analysis, deltas: tuple[float, ...]) -> Record:
    table = result.params.set_axis(["β1", "β2", "φ"], axis=1)
    return {f"{name}, δ = {d:g}": table.loc[d, name] for d in deltas for name in table.columns}


def families(rng: np.random.Generator, portfolio: Portfolio, fitted: str) -> Record:
    """The paper's first study. Normal data stand for log losses when the families differ."""
    claims = portfolio.draw(rng)
    if (portfolio.family == "normal") != (fitted == "normal"):
        claims["loss"] = (np.log if fitted == "normal" else np.exp)(claims["loss"])
    result = analyze(claims, "loss", fitted, portfolio.names)
    record = _estimates(result, _GRIDS[3]) if fitted == portfolio.family else {}
    for size, grid in _GRIDS.items():
        fits = [k for k, fit in enumerate(result.converged) if fit.delta in grid]
        p_value = result.grid.comparison.test(fits).p_value if len(fits) == size else np.nan
        record[f"meta test rejects, K = {size}"] = _rejects(p_value)
    return record | {"overall test rejects": _rejects(result.overall_p_value)}


def pairs(rng: np.random.Generator, portfolio: Portfolio) -> Record:
    """The paper's second and third studies."""
    result = analyze(portfolio.draw(rng), **portfolio.mapping)
    record = _estimates(result, _GRIDS[5])
    p_values = result.pairwise()[1].to_numpy()
    for k, j in combinations(range(5), 2):
        record[f"pair ({k + 1}, {j + 1}) rejects"] = _rejects(p_values[k, j])
    record["meta test rejects"] = _rejects(result.meta_test.p_value)
    return record | {"overall test rejects": _rejects(result.overall_p_value)}


def overall(rng: np.random.Generator, portfolio: Portfolio) -> Record:
    """The overall test alone, when the model is true."""
    claims = read_claims(portfolio.draw(rng), Settings.of(**portfolio.mapping))
    return {"overall test rejects": _rejects(overall_p_value(refit(claims)))}


def level(rng: np.random.Generator, portfolio: Portfolio, option: str) -> Record:
    """Rejections and interval coverage when the model is true."""
    claims = portfolio.draw(rng)
    if option == "open claims":  # a valuation date that is independent of the loss
        paid = np.exp(rng.normal(2.0, 1.0, len(claims)))
        claims = claims.assign(open=paid < claims["loss"], loss=np.minimum(claims["loss"], paid))
    options = {**portfolio.mapping, **OPTIONS[option], "seed": int(rng.integers(2**32))}
    result = analyze(claims, jobs=1, **options)
    record = {
        "overall test rejects": _rejects(result.overall_p_value),
        "meta test rejects": _rejects(result.meta_test.p_value),
    }
    if result.tail_scan:
        record["tail scan rejects"] = _rejects(result.tail_scan.p_value)
    if result.bootstrap:  # its p-value takes only the values i/60, and 3/60 is the 5% level
        record["bootstrap rejects"] = float(result.bootstrap.p_value <= LEVEL)
    truth = portfolio.truth
    if option == "dispersion":
        truth = np.array([*truth[:-1], np.log(truth[-1]), portfolio.dispersion_slope])
    inside = ((result.params - truth).abs() <= Z95 * result.bse).where(result.params.notna())
    block = result.model.parameters.n_mean
    for delta in _GRIDS[3]:
        row = inside.loc[delta].to_numpy(dtype=float)
        record[f"β covered, δ = {delta:g}"] = float(row[:block].mean())
        record[f"φ covered, δ = {delta:g}"] = float(row[block:].mean())
    return record

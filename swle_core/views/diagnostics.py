"""The paper's three views, and the further tests. `scan` asks for the tail scan's fits."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from swle_core.charts import drift, losses
from swle_core.charts import residuals as residual_charts
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import agree, count, figure, listing, p_equals, percent
from swle_core.diagnostics.curves import Histogram, weight_curve
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_set import FitSet
from swle_core.model.fits import Fit
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, finite, formatted, kept, whole


def _fits(result: Analysis, scan: bool) -> FitSet:
    return result.scan_tails() if scan else result.grid


@kept
def weights(result: Analysis, *, scan: bool = False) -> View:
    fits = _fits(result, scan)
    grid = Histogram.of(result.model.claims).grid
    curves = {f.label: weight_curve(result.model, f.weight, grid) for f in fits.fits if f.weight}
    return View(
        "Weight functions",
        pd.DataFrame(curves, pd.Index(grid, name="loss")),
        note="Each line is the weight that one fit gives a loss. The smaller its δ, the less the "
        "extreme losses count.",
        sentence="" if scan else _what_is_extreme(result.diagnosis),
        draw=partial(losses.weight_functions, fits),
        name="scan_weights" if scan else "weights",
    )


def _what_is_extreme(diagnosis: Diagnosis) -> str:
    if (quantile := diagnosis.tail_quantile) is None:
        return "Each claim has its own centre, and these are the median risk's weights."
    above = int(np.sum(diagnosis.model.claims.loss > quantile))
    return (
        f"Extreme means above {figure(quantile)}, where the model puts "
        f"{percent(1 - diagnosis.settings.alpha)} of the losses. This book records "
        f"{count(above, 'claim')} there, or {percent(above / len(diagnosis.model.claims))}."
        if above
        else f"Extreme means above {figure(quantile)}, and no claim is recorded so high."
    )


def _benchmark(result: Analysis, delta: float, scan: bool) -> Fit:
    return result.scan_tails().benchmark if scan else result.fit(delta)


def panels(result: Analysis, benchmark: float = 1.0, *, scan: bool = False) -> list[int]:
    """The places of the residual panels, with the one that moves most first."""
    fits = _fits(result, scan)
    return fits.residuals_from(_benchmark(result, benchmark, scan), fits.readable).most_moved()


@kept
def residuals(
    result: Analysis,
    benchmark: float = 1.0,
    shown: Sequence[int] | None = None,
    columns: int = 4,
    *,
    scan: bool = False,
) -> View:
    fits, first = _fits(result, scan), _benchmark(result, benchmark, scan)
    labels = pd.Index([fit.label for fit in fits.fits], name="fit")
    parts = {
        key: pd.DataFrame(values, labels, fits.parameters).T.stack()
        for key, values in vars(fits.residuals_from(first)).items()
    }
    note = (
        "How far each estimate moves as δ falls, in standard errors, with its 95% band. A diamond "
        "marks a band that misses zero. Under a right model only a few do, by chance."
    )
    if fits.model.family.shape_names:
        note += " The shapes move together, so quantiles of the claims stand for them."
    return View(
        "Standardised parameter deviance residuals",
        pd.DataFrame(parts).rename_axis(["parameter", "fit"]),
        note=note,
        sentence=_residuals(fits, first),
        draw=partial(drift.residual_panels, fits, first, shown or slice(None), columns),
        name=f"{'scan' if scan else 'drift'}_{shown[0] if shown else 0}",
    )


def _residuals(grid: FitSet, benchmark: Fit) -> str:
    names = grid.readable.parameters.names
    drifts = grid.residuals_from(benchmark, grid.readable).drifts
    if not (moving := [name for name, line in zip(names, drifts.T, strict=True) if line.any()]):
        return "Every band holds zero, so no estimate drifts."
    labels = listing(map(grid.model.parameters.label, moving), 4)
    return f"{len(moving)} of {len(names)} {agree(len(moving), 'drifts', 'drift')}: {labels}."


@kept
def wald(
    result: Analysis, parameter: str | None = None, form: str = "wald", *, scan: bool = False
) -> View:
    fits = _fits(result, scan)
    labels = pd.Index([fit.label for fit in fits.fits], name="fit")
    parts = dict(zip(("statistic", "p-value"), fits.pairs(parameter, form), strict=True))
    return View(
        "Wald matrix",
        pd.concat({k: pd.DataFrame(v, labels, labels) for k, v in parts.items()}, names=["figure"]),
        note="Each cell tests whether two fits agree. Outliers part only the first fit from the "
        "others. Under a wrong model, the robust fits disagree too.",
        sentence=f"{_wald(fits, form)} {disagreement(fits, parameter)}".strip(),
        draw=partial(drift.wald_heatmap, fits, parameter, form),
        name="scan_wald" if scan else "wald",
    )


def _wald(grid: FitSet, form: str) -> str:
    parted = np.triu(grid.pairwise(None, form)[1].to_numpy() < LEVEL, 1)
    first, robust = int(parted[0].sum()), int(parted[1:].sum())
    if not first + robust:
        return "No two fits disagree."
    if not robust:
        return f"The first fit disagrees with {first} of the others, which agree with each other."
    pairs = f"{count(robust, 'pair')} of robust fits {agree(robust, 'disagrees', 'disagree')}"
    return (
        f"The first fit disagrees with {first} of the others, and {pairs}."
        if first
        else f"Only {pairs}."
    )


def disagreement(fits: FitSet, parameter: str | None = None) -> str:
    """What to say when the Wald form and the score form reach different conclusions."""
    if not (pairs := fits.forms_disagree(parameter)):
        return ""
    return (
        "The Wald form and the score form disagree about "
        f"{fits.model.parameters.plain_name(parameter) if parameter else 'all the parameters'}, "
        f"for {count(pairs, 'pair')} with the first fit. Trust the score form, which decides the "
        "verdict: the Wald form rejects true models too often where the estimates are far from "
        "linear in the data."
    )


def _labels(result: Analysis) -> pd.Index:
    return pd.Index([fit.label for fit in result.fits], name="fit")


def wald_matrices(result: Analysis, part: int) -> pd.DataFrame:
    """The statistics (part 0) or the p-values (part 1): on all parameters, then on each."""
    labels = _labels(result)
    tables = {
        name or "All parameters": result.pairwise(name)[part]
        .set_axis(labels)
        .set_axis(labels, axis=1)
        for name in (None, *result.parameters)
    }
    return pd.concat(tables, names=["parameter"])


@kept
def meta_tests(result: Analysis, *, scan: bool = False) -> View:
    table = (
        _fits(result, scan)
        .meta_tests()
        .rename(
            index=result.model.parameters.label, columns={"statistic": "χ²", "p_value": "p-value"}
        )
    )
    return formatted(
        "Tail scan meta tests" if scan else "Meta tests",
        table,
        {"χ²": finite(",.2f"), "df": whole, "p-value": words.p_value},
        result.cautions.scan_meta if scan else result.cautions.meta,
    )


@kept
def qq(result: Analysis, delta: float) -> View:
    return View(
        f"Q-Q plot under the {result.model.family.label} model",
        note="Under the model the points follow the line, whatever the deductibles and limits. The "
        "envelope is pointwise.",
        draw=partial(residual_charts.qq_plot, result.diagnosis, delta),
        name="qq",
    )


@kept
def residuals_against(result: Analysis, delta: float, covariate: str | None) -> View:
    """The quantile residuals against a covariate, or else against the fitted value."""
    return View(
        "Quantile residuals",
        note="Under the model the markers follow the three grey lines, and a funnel means that the "
        "dispersion varies. The dots are a sample that favours the tails.",
        draw=partial(residual_charts.residual_plot, result.diagnosis, delta, covariate),
        name="residuals",
    )


def tests_explained(result: Analysis) -> str:
    """Why the statistical tests may seem to say otherwise than the decision."""
    overall, meta = result.overall_p_value, result.meta_test.p_value
    usable = result.decision.kind != "not_ready"
    text = f"The overall test gives {p_equals(overall)}."
    if overall < LEVEL and usable:
        text += (
            " It shows that a misfit exists, not that it matters: the decision rests on the money, "
            "which the model reproduces."
        )
    elif overall >= LEVEL and not usable:
        text += (
            " It looks only at the shape of the curve, and passing it does not show that the "
            "costs are right."
        )
    if meta < LEVEL <= overall:
        text += (
            f" The meta test below gives {p_equals(meta)}. That is no contradiction: it rejects "
            "true models far too often, and decides nothing."
        )
    return text

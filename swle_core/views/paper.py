"""The paper's three views. Each one's figure and sentence are made from its own table.

`scan` asks for the tail scan's fits in place of the δ grid's.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from swle_core.charts import drift, losses
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import agree, count, figure, listing, percent
from swle_core.diagnostics.curves import Histogram, density_table, weight_curve
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_set import FitSet
from swle_core.model.fits import Fit
from swle_core.pricing.drift import Change, Drift
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, kept


def _fits(result: Analysis, scan: bool) -> FitSet:
    return result.scan_tails() if scan else result.grid


def _labels(fits: FitSet) -> pd.Index:
    return pd.Index([fit.label for fit in fits.fits], name="fit")


# The weight functions


@kept
def weights(result: Analysis, densities: float | None = None, *, scan: bool = False) -> View:
    """`densities` is the δ of one fit, whose weight is then drawn alone with its densities."""
    fits, histogram = _fits(result, scan), Histogram.of(result.model.claims)
    weighted = [f for f in fits.fits if f.weight] if densities is None else [result.fit(densities)]
    curves = {
        f.label: weight_curve(result.model, f.weight, histogram.grid) for f in weighted if f.weight
    }
    table = pd.DataFrame(curves, pd.Index(histogram.grid, name="loss"))
    note = (
        "Each line is the weight that one fit gives a loss. The smaller its δ, the less the "
        "extreme losses count."
    )
    if densities is not None:
        table = table.join(density_table(result.diagnosis, densities, histogram))
        note += " The thin lines are densities, in claims: the weighted one is what the fit sees."
    return View(
        "Weight functions",
        table,
        note=note,
        sentence="" if scan else _what_is_extreme(result.diagnosis),
        draw=partial(losses.weight_functions, histogram, table, weighted),
        name="scan_weights" if scan else "weights",
        detail="tail scan" if scan else "" if densities is None else "with densities",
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


# The residuals


def _benchmark(result: Analysis, delta: float | None, scan: bool) -> Fit:
    if scan:
        return result.scan_tails().benchmark
    return result.converged[0] if delta is None else result.fit(delta)


def panels(result: Analysis, benchmark: float | None = None, *, scan: bool = False) -> list[int]:
    """The places of the residual panels, with the one that moves most first."""
    fits = _fits(result, scan)
    return fits.residuals_from(_benchmark(result, benchmark, scan), fits.readable).most_moved()


@kept
def _drift(result: Analysis, scan: bool) -> Drift:
    return Drift(_fits(result, scan), result.review.pricer, result.recommended_price()["cap"])


@kept
def residuals(
    result: Analysis,
    benchmark: float | None = None,
    shown: Sequence[int] | None = None,
    columns: int = 3,
    *,
    scan: bool = False,
) -> View:
    """The panels at the places `shown`, measured from the fit at δ = `benchmark` or the first."""
    fits, first = _fits(result, scan), _benchmark(result, benchmark, scan)
    found, names = fits.residuals_from(first, fits.readable), fits.readable.parameters.names
    parts = {}
    for place in range(len(names)) if shown is None else shown:
        columns_of = {
            key: getattr(found, key)[:, place] for key in ("value", "lower", "upper", "drifts")
        }
        part = pd.DataFrame(columns_of, _labels(fits))
        parts[names[place]] = part.assign(**_worth(_drift(result, scan), names[place], first, part))
    table = pd.concat(parts, names=["parameter"])
    note = (
        "How far each estimate moves as δ falls, in standard errors, with its 95% band. A diamond "
        "marks a band that misses zero. Under a right model only a few do, by chance."
    )
    if fits.model.family.shape_names:
        note += " The shapes move together, so quantiles of the claims stand for them."
    labels = {name: fits.model.parameters.label(name) for name in parts}
    others = int(found.drifts.any(axis=0).sum() - table["drifts"].groupby("parameter").any().sum())
    return View(
        "Standardised parameter deviance residuals",
        table,
        note=note,
        sentence=_what_drifts(table, labels, others),
        draw=partial(drift.residual_panels, table, labels, fits.fits, columns),
        name="scan" if scan else "drift",
        detail=f"{'tail scan ' if scan else ''}from {first.label}",
    )


def _worth(changes: Drift, name: str, first: Fit, part: pd.DataFrame) -> dict[str, object]:
    """A panel's change in words, at the drifting fit that moves most money or else a middle one."""
    fits, tolerance = changes.fits, changes.fits.model.settings.tolerance
    others = [fit for fit in fits.converged if fit is not first]
    drifting = [fit for fit, drifts in zip(fits.fits, part["drifts"], strict=True) if drifts]
    if not others:
        return {"change": "", "worth": "", "moves money": False}
    found = {
        f: changes.change(name, first, f) for f in drifting or [others[(len(others) - 1) // 2]]
    }
    fit = max(found, key=lambda fit: np.nan_to_num(abs(found[fit].money), nan=np.inf))
    moves = not abs(found[fit].money) <= tolerance
    worth = _in_money(found[fit], harmless=bool(drifting) and not moves)
    return {
        "change": found[fit].sentence,
        "worth": f"At {fit.label}: {worth}",
        "moves money": moves,
    }


def _in_money(change: Change, *, harmless: bool) -> str:
    size = percent(change.money, sign="+")
    if change.of_the_figure:
        return (
            f"significant, but the figure moves {size}" if harmless else f"the figure moves {size}"
        )
    return f"significant, but only {size} in cost" if harmless else f"{size} in cost"


def _what_drifts(table: pd.DataFrame, labels: dict[str, str], others: int) -> str:
    each = table[["drifts", "moves money"]].groupby("parameter", sort=False).any()
    moving = each[each["drifts"]]
    hidden = f" Of those not shown, {others} {agree(others, 'drifts', 'drift')}." if others else ""
    if moving.empty:
        return f"Every band holds zero, so no estimate{' here' if others else ''} drifts.{hidden}"
    text = f"{len(moving)} of {len(each)} {agree(len(moving), 'drifts', 'drift')}: "
    text += f"{listing((labels[name] for name in moving.index), 4)}."
    harmless = moving.index[~moving["moves money"]]
    if len(harmless) == len(moving):
        text += " That is significant, but moves no money beyond the tolerance."
    elif len(harmless):
        named = listing((labels[name] for name in harmless), 4)
        text += f" The drift in {named} is significant, but moves no money beyond the tolerance."
    return text + hidden


# The Wald matrix


def usual_form(result: Analysis) -> str:
    """The form of the test that holds its level for this family."""
    return result.grid.usual_form


def _wald_table(fits: FitSet, parameter: str | None, form: str) -> pd.DataFrame:
    parts = zip(("statistic", "p-value"), fits.pairs(parameter, form), strict=True)
    squares = {key: pd.DataFrame(part, _labels(fits), _labels(fits)) for key, part in parts}
    return pd.concat(squares, names=["figure"])


@kept
def wald(
    result: Analysis, parameter: str | None = None, form: str | None = None, *, scan: bool = False
) -> View:
    fits = _fits(result, scan)
    form = form or fits.usual_form
    table = _wald_table(fits, parameter, form)
    tested = fits.model.parameters.plain_name(parameter) if parameter else "all parameters"
    subject = f"{form.title()} form, on {tested}"
    sentences = [f"{subject}: {_who_disagrees(table.loc['p-value'])}"]
    if failed := [fit.label for fit in fits.fits if not fit.converged]:
        sentences.append(f"There is no estimate for {listing(failed)}.")
    return View(
        "Wald matrix",
        table,
        note="Each cell tests whether two fits agree. Outliers part only the first fit from the "
        "others. Under a wrong model, the robust fits disagree too.",
        sentence=" ".join(
            [*sentences, *(_wald_caution(fits, parameter) if form == "wald" else [])]
        ),
        draw=partial(drift.wald_heatmap, table, fits.fits, subject),
        name="scan_wald" if scan else "wald",
        detail=f"{'tail scan ' if scan else ''}{subject}",
    )


def _who_disagrees(p_values: pd.DataFrame) -> str:
    rows, columns = np.triu_indices(len(p_values), 1)
    pairs = p_values.to_numpy()[rows, columns]
    if np.isnan(pairs).all():
        return "no pair of fits could be tested."
    clauses = [
        f"{who} in {np.sum(group < LEVEL)} of {count(tested, 'test')}"
        for who, group in (
            ("the first fit disagrees with another", pairs[rows == 0]),
            ("the others disagree with each other", pairs[rows > 0]),
        )
        if (tested := int(np.isfinite(group).sum()))
    ]
    text = f"{', and '.join(clauses)}."
    if untested := int(np.isnan(pairs).sum()):
        text += f" {count(untested, 'pair')} could not be tested."
    return text


def _wald_caution(fits: FitSet, parameter: str | None) -> list[str]:
    advice = "Trust the score form, which decides the verdict."
    if fits.model.family.shape_names:
        return ["In a family with shapes, this form stars too many cells.", advice]
    if pairs := fits.forms_disagree(parameter):
        return [
            f"The score form says otherwise of {count(pairs, 'pair')} with the first fit.",
            advice,
        ]
    return []


def wald_matrices(result: Analysis) -> list[View]:
    """The statistics of `wald`, and then its p-values: on all parameters, then on each."""
    form = usual_form(result)
    tables = {
        name or "All parameters": _wald_table(result.grid, name, form)
        for name in (None, *result.parameters)
    }
    every = pd.concat(tables, names=["parameter"])
    note = f"In the {form} form. A blank is a pair that could not be tested."
    return [
        View(f"Wald {part}s", every.xs(part, level="figure"), note=note)
        for part in ("statistic", "p-value")
    ]


# What they are worth


@kept
def figure_by_delta(result: Analysis) -> View:
    table = result.figure_by_delta()
    values = table["estimate"][np.isfinite(table["estimate"])]
    sentence = ""
    if len(values) > 1:
        moves = values / values.iloc[0] - 1
        furthest = moves.iloc[1:].abs().idxmax()
        sentence = (
            f"The figure moves from {figure(values.iloc[0])} to {figure(values[furthest])} at δ = "
            f"{furthest:.4g}, or by {percent(moves[furthest], sign='+')}."
        )
        if abs(moves[furthest]) <= result.settings.tolerance:
            sentence += " That is within the tolerance."
    note = (
        "The expected payment on a claim under each fit, with its 95% interval. Under a right "
        "model it stays level. Only the standard fit, at δ = 1, gives a price."
    )
    return View("The figure, as extreme claims count less", table, note=note, sentence=sentence)

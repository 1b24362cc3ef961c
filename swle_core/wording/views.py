"""The paper's three views: how to read each, and what it shows for this book."""

from typing import NamedTuple

import numpy as np

from swle_core.common.thresholds import LEVEL
from swle_core.common.words import agree, count, figure, listing, percent
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_set import FitSet
from swle_core.model.fits import Fit


class View(NamedTuple):
    title: str
    reading: str
    here: str


def view_notes(
    diagnosis: Diagnosis, benchmark: Fit | None = None, form: str = "wald"
) -> dict[str, View]:
    grid = diagnosis.grid
    return {
        "weights": View(
            "Weight functions",
            "Each line is the weight that one fit gives a loss. The smaller its δ, the less the "
            "extreme losses count.",
            _weights(diagnosis),
        ),
        "residuals": View(
            "Standardised parameter deviance residuals",
            "How far each estimate moves as δ falls, in standard errors, with its 95% band. A "
            "diamond marks a band that misses zero. Under "
            "a right model only a few do, by chance.",
            _residuals(grid, benchmark or grid.fits[0]),
        ),
        "wald": View(
            "Wald matrix",
            "Each cell tests whether two fits agree. Outliers part only the first fit from the "
            "others. Under a wrong model, the robust fits disagree too.",
            _wald(grid, form),
        ),
    }


def _weights(diagnosis: Diagnosis) -> str:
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


def _residuals(grid: FitSet, benchmark: Fit) -> str:
    names, drifts = (
        grid.readable.parameters.names,
        grid.residuals_from(benchmark, grid.readable).drifts,
    )
    if not (moving := [name for name, line in zip(names, drifts.T, strict=True) if line.any()]):
        return "Every band holds zero, so no estimate drifts."
    labels = listing(map(grid.model.parameters.label, moving), 4)
    return f"{len(moving)} of {len(names)} {agree(len(moving), 'drifts', 'drift')}: {labels}."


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

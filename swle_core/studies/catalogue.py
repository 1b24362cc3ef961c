"""The studies, and their results beside the paper's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.parallel import Progress
from swle_core.common.words import quoted
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.studies import (
    changes,
    coverage,
    keying,
    published,
    robustness,
    settling,
    stories,
    trials,
)
from swle_core.studies.portfolios import Portfolio
from swle_core.studies.runner import Cell, run_cells

_ROUNDING = 0.001 / np.sqrt(12)  # the paper prints three decimals
_CLASSIC = [name for name in LOSS_FAMILIES if FAMILIES[name].closed_form]
# True models that the Wald form of the overall test rejects far too often
_AWKWARD: dict[str, tuple[str, dict[str, Any]]] = {
    "gamma, seen above its mean": ("gamma", {"above": 1.0}),
    "inverse_gaussian, CV 3": ("inverse_gaussian", {"phi": 9 / np.exp(1)}),
    "inverse_gamma, φ = 2": ("inverse_gamma", {"phi": 2.0}),
    "gamma, φ = 3": ("gamma", {"phi": 3.0}),
    "lognormal, σ = 2.5": ("lognormal", {"phi": 6.25}),
}


@dataclass(frozen=True)
class Study:
    title: str
    sizes: tuple[int, ...]
    cells: Callable[[int], Iterator[Cell]]

    @property
    def cases(self) -> list[str]:
        return [cell.name for cell in self.cells(self.sizes[-1])]


def _families(n: int) -> Iterator[Cell]:
    for fitted, true in product(("gamma", "normal", "inverse_gaussian"), repeat=2):
        yield Cell(f"{fitted} fitted to {true}", n, trials.families, (Portfolio(true, n), fitted))


def _contamination(n: int) -> Iterator[Cell]:
    yield Cell("contaminated normal", n, trials.pairs, (Portfolio("normal", n, contamination=0.1),))


def _dispersion(n: int) -> Iterator[Cell]:
    for name, slope in (("case I", 0.0), ("case II", 0.25)):
        portfolio = Portfolio("gamma", n, covered=True, dispersion_slope=slope)
        yield Cell(name, n, trials.pairs, (portfolio,))
    yield Cell("case II with dispersion", n, trials.level, (portfolio, "dispersion"))


def _levels(n: int) -> Iterator[Cell]:
    for family, covariates, covered in product(_CLASSIC, (1, 10), (False, True)):
        name = f"{family}, {covariates} covariates, {'covered' if covered else 'complete'}"
        yield Cell(name, n, trials.level, (Portfolio(family, n, covariates, covered), "default"))
    for name, (family, options) in _AWKWARD.items():
        yield Cell(name, n, trials.overall, (Portfolio(family, n, **options),))
    for family, covered in product(LOSS_FAMILIES, (False, True)):
        if family not in _CLASSIC and (n >= 250 or FAMILIES[family].size == 2):
            name = f"{family}, 1 covariates, {'covered' if covered else 'complete'}"
            yield Cell(name, n, trials.overall, (Portfolio(family, n, covered=covered),))


def _crowded(n: int) -> Iterator[Cell]:
    for family, covariates in product(_CLASSIC, (5, 20)):
        portfolio = Portfolio(family, n, covariates)
        yield Cell(f"{family}, {covariates} covariates", n, trials.level, (portfolio, "default"))


def _options(n: int) -> Iterator[Cell]:
    options = [name for name in trials.OPTIONS if name not in ("default", "bootstrap")]
    for option, family in product(options, _CLASSIC[:3]):
        if option != "two-sided weights" or family == "gamma":
            portfolio = Portfolio(family, n, covered=option != "open claims")
            yield Cell(f"{option}, {family}", n, trials.level, (portfolio, option))


def _bootstrap(n: int) -> Iterator[Cell]:
    for family, covered in (("gamma", False), ("lognormal", True)):
        name = f"bootstrap, {family}, {'covered' if covered else 'complete'}"
        yield Cell(name, n, trials.level, (Portfolio(family, n, covered=covered), "bootstrap"))


def _verdicts(n: int) -> Iterator[Cell]:
    for family, story in product(stories.PAIR, stories.STORIES):
        yield Cell(f"{family}, {story}", n, stories.verdict, (family, story, n))


def _prices(n: int) -> Iterator[Cell]:
    for family in stories.PRICED:
        yield Cell(f"prices, {family}", n, stories.prices, (family, n))


def _decisions(n: int) -> Iterator[Cell]:
    for family, factors in product(stories.PRICED, (1, 6)):
        yield Cell(
            f"decision, {family}, {2 * factors} covariates",
            n,
            stories.decision,
            (family, factors, n),
        )


def _searches(n: int) -> Iterator[Cell]:
    for family in stories.PLAIN:
        yield Cell(f"search, {family}", n, stories.search, (family, n))


def _extremes(n: int) -> Iterator[Cell]:
    for family, error in product(keying.BOOKS, keying.ERRORS):
        yield Cell(f"{family}, {error}", n, keying.extremes, (family, error, n))
    for family in keying.BOOKS | keying.OTHER_BOOKS:
        yield Cell(f"{family}, no errors", n, keying.extremes, (family, None, n))


def _choice(n: int) -> Iterator[Cell]:
    for truth in coverage.TRUTHS:
        yield Cell(truth, n, coverage.after_a_search, (truth, n))


def _clusters(n: int) -> Iterator[Cell]:
    for allowed_for, how in ((True, "with"), (False, "without")):
        yield Cell(
            f"lognormal, {how} cluster", n, coverage.in_clusters, ("lognormal", allowed_for, n)
        )


def _settlement(n: int) -> Iterator[Cell]:
    for (name, level), listed in product(settling.OPEN_SHARES.items(), (True, False)):
        name += ", listed" if listed else ", closed claims alone"
        yield Cell(name, n, settling.late_settlement, (level, listed, n))


def _time(n: int) -> Iterator[Cell]:
    for change in changes.CHANGES:
        yield Cell(change, n, changes.over_time, (change, n))
    for (name, pace), listed in product(changes.PACES.items(), (True, False)):
        name += ", listed" if listed else ", closed claims alone"
        yield Cell(name, n, changes.changing_pace, (pace, listed, n))


def _matrix(n: int) -> Iterator[Cell]:
    for family, covered in product(LOSS_FAMILIES, (False, True)):
        name = f"{family}, {'covered' if covered else 'complete'}"
        yield Cell(name, n, robustness.true_family, (Portfolio(family, n, covered=covered),))
    for family in robustness.HARD:
        yield Cell(f"{family}, loose shapes", n, robustness.hard_family, (family, n))


def _power(n: int) -> Iterator[Cell]:
    yield Cell("burr fitted to two lognormals", n, robustness.wrong_burr, (n,))


def _resistance(n: int) -> Iterator[Cell]:
    for family, book in product(robustness.FAMILIES, robustness.BOOKS):
        yield Cell(f"{family}, {book}", n, robustness.resistance, (family, book, n))


def _guard(n: int) -> Iterator[Cell]:
    for family, spread in product(robustness.FAMILIES, robustness.COVARIATES):
        yield Cell(f"{family}, a {spread} covariate", n, robustness.guarded, (family, spread, n))


STUDIES = {
    "1": Study("Three families, each fitted to each", (250, 1_000, 2_500), _families),
    "2": Study("A normal model with heavy-tailed contamination", (5_000,), _contamination),
    "3": Study("A Gamma model with cover and varying dispersion", (5_000,), _dispersion),
    "levels": Study("Level and coverage under true models", (100, 500), _levels),
    "matrix": Study("Starred cells of the matrix under true models", (1_200,), _matrix),
    "power": Study("Starred cells of the matrix under a wrong model", (4_000,), _power),
    "resistance": Study("The robust fit's error under each kind of slip", (2_000,), _resistance),
    "guard": Study("Clean books with the guard on covariates", (1_500,), _guard),
    "verdicts": Study("The verdict on claims with a known story", (1_000, 10_000), _verdicts),
    "prices": Study("Coverage of prices under mixed cover", (2_000,), _prices),
    "decisions": Study("The decision under true models", (2_000,), _decisions),
    "search": Study("The search on plain books", (2_000,), _searches),
    "extremes": Study("Keying errors, after a search", (2_500,), _extremes),
    "choice": Study("Coverage of layers after a search", (2_000,), _choice),
    "clusters": Study("Coverage and levels with 40 events", (2_000,), _clusters),
    "settlement": Study("Large claims that settle last", (6_000,), _settlement),
    "time": Study("Changes that pass for a trend", (4_000,), _time),
    "crowded": Study("Level with other numbers of claims per parameter", (150, 400), _crowded),
    "options": Study("Level and coverage with each advanced option", (250, 1_000), _options),
    "bootstrap": Study("Level of the bootstrap meta test", (250,), _bootstrap),
}


def run_study(
    study: int | str,
    replications: int = 500,
    sizes: Sequence[int] | None = None,
    seed: int = 0,
    *,
    case: str | None = None,
    jobs: int | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run a simulation study, and set its figures beside the paper's.

    Parameters
    ----------
    study
        A key of `STUDIES`. The paper's are 1, 2 and 3.
    replications, sizes, seed
        The samples to draw, the numbers of claims in them, and the seed of them all.
    case
        One of the study's cases, to run alone.
    jobs, progress
        The processes to use, and a function that is told (done, total).
    folder
        Where finished replications are kept, so that this version does not run them again.

    Returns
    -------
    A row for each case, size and measure: `ours` with its Monte Carlo `error`, and the `paper`'s.
    `z` is their difference in Monte Carlo errors, and `runs` counts the samples with the measure.

    >>> table = run_study(2, replications=2, sizes=[200])
    >>> list(table)
    ['case', 'n', 'measure', 'ours', 'error', 'paper', 'z', 'runs']
    """
    if str(study) not in STUDIES:
        raise DataError(f"There is no study '{study}'. Choose from {quoted(STUDIES)}.")
    chosen = STUDIES[str(study)]
    if replications < 2 or seed < 0 or min(sizes or chosen.sizes) < 30:
        raise DataError("A study needs 2 or more replications, sizes from 30 and a seed from 0.")
    cells = [cell for size in dict.fromkeys(sizes or chosen.sizes) for cell in chosen.cells(size)]
    if not (cells := [cell for cell in cells if case in (None, cell.name)]):
        raise DataError(f"Study {study} has no case '{case}'. It has {quoted(chosen.cases, 20)}.")
    place = None if folder is None else Path(folder) / f"study-{study}"
    tables = run_cells(cells, replications, seed, jobs, place, progress)
    rows = [
        row for cell, table in zip(cells, tables, strict=True) for row in _summarise(cell, table)
    ]
    return pd.DataFrame(
        rows, columns=["case", "n", "measure", "ours", "error", "paper", "z", "runs"]
    )


def _summarise(cell: Cell, table: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    for measure in table.columns:
        values = table[measure].dropna().to_numpy()
        if (runs := values.size) < 2:
            yield cell.name, cell.size, measure, *[np.nan] * 4, runs
            continue
        sd = values.std(ddof=1)
        # Each figure, with the standard deviation that one replication contributes to it
        figures = {measure: (values.mean(), sd)}
        if cell.trial is trials.pairs and "rejects" not in measure:
            figures[f"SD of {measure}"] = sd, np.std((values - values.mean()) ** 2) / (2 * sd)
        for name, (ours, spread) in figures.items():
            paper = published.PUBLISHED.get((cell.name, cell.size, name), np.nan)
            theirs = np.sqrt(paper * (1 - paper)) if "rejects" in name else spread
            error = np.sqrt(spread**2 / runs + theirs**2 / published.REPLICATIONS + _ROUNDING**2)
            z = (ours - paper) / error
            yield cell.name, cell.size, name, ours, spread / np.sqrt(runs), paper, z, runs

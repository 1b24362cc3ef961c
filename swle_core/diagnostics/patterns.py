"""Terms that the regression lacks, read from the pattern in the quantile residuals.

Weights on the loss cannot see a wrong mean structure, so these are looked for directly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc

from swle_core.common.words import listing
from swle_core.data.clusters import design_effect
from swle_core.data.groups import CrossTable, quantile_groups
from swle_core.data.terms import Factor
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array, Indices
from swle_core.options.forms import SPLINE_DF

# A pattern in the residuals is a missing term at these levels: for one test, and for all of them.
# They are strict because a model with many covariates has many chances of a false pattern.
TERM_LEVEL, TERMS_LEVEL = 0.002, 0.01
_FEWEST = 5  # claims in a group whose spread is measured
_GROUPS = 6  # into which a number is cut
_WILD = 3.5  # residuals are clipped here, since one wild claim is no pattern
# Interactions are sought among the first so many covariates, as the pairs grow with their square,
# and only in a table of so many cells, beyond which most would be empty.
_CROSSED_COVARIATES, _CROSSED_CELLS = 12, 60


@dataclass(frozen=True)
class MissingTerm:
    """`changes` are options for `analyze`, and `evidence` is a χ² less its df."""

    kind: str  # curve, interaction or dispersion
    columns: tuple[str, ...]
    changes: dict[str, Any]
    evidence: float

    @property
    def reason(self) -> str:
        if self.kind == "interaction":
            return f"The effect of {self.columns[0]} differs with {self.columns[-1]}."
        names = listing(self.columns)
        if self.kind == "curve":
            return f"The effect of {names} is curved, and the model takes it as straight."
        return f"The spread of the losses changes with {names}."

    @property
    def action(self) -> str:
        names = listing(self.columns)
        if self.kind == "interaction":
            return f"Add the interaction of {names}"
        if self.kind == "curve":
            return f"Fit a curve for {names}"
        return f"Let the dispersion vary with {names}"


def missing_terms(model: Model, residuals: Array) -> list[MissingTerm]:
    """At most one of each kind, the clearest first."""
    settings = model.settings
    residuals = np.clip(residuals, -_WILD, _WILD)
    tests, alike = list(_tests(model, residuals)), design_effect(model.claims.clusters, residuals)
    level = min(TERM_LEVEL, TERMS_LEVEL / max(len(tests), 1))
    clear: dict[str, dict[tuple[str, ...], float]] = {}
    for kind, columns, (statistic, df) in tests:
        if df > 0 and chdtrc(df, statistic / alike) < level:
            clear.setdefault(kind, {})[columns] = statistic / alike - df
    found = []
    for kind, scores in clear.items():
        names, evidence = tuple(columns[0] for columns in scores), sum(scores.values())
        changes: dict[str, Any] = {"dispersion": [*settings.dispersion, *names]}
        if kind == "curve":
            changes = {"splines": {**settings.splines, **dict.fromkeys(names, SPLINE_DF)}}
        elif kind == "interaction":
            names = max(scores, key=scores.__getitem__)
            changes, evidence = {"interactions": [*settings.interactions, names]}, scores[names]
        found.append(MissingTerm(kind, names, changes, evidence))
    return sorted(found, key=lambda term: -term.evidence)


def _tests(
    model: Model, residuals: Array
) -> Iterator[tuple[str, tuple[str, ...], tuple[float, int]]]:
    settings, variables, effects = model.settings, model.claims.variables, model.design.effects
    groups = {
        name: effect.codes(variables)
        if isinstance(effect, Factor)
        else quantile_groups(effect.values(variables), _GROUPS)
        for name, effect in effects.items()
    }
    table = CrossTable.of(groups, [residuals, residuals**2])
    for name, group in groups.items():
        sizes, sums, squares = table.totals(name)
        if name not in settings.dispersion:
            yield "dispersion", (name,), _spreads(residuals, group, sizes, sums, squares)
        number = not isinstance(effects[name], Factor)
        straight = number and name in settings.covariates and name not in settings.splines
        if straight and sizes.size >= SPLINE_DF:
            yield "curve", (name,), _between(sizes, sums, squares.sum())
    sd, levels = residuals.std(), table.levels
    for a, b in combinations(settings.covariates[:_CROSSED_COVARIATES], 2):
        known = {(a, b), (b, a)} & set(settings.interactions)
        if not known and levels[a] * levels[b] <= _CROSSED_CELLS:
            sizes, sums, _ = table.totals(a, b)
            yield "interaction", (a, b), _crossed(sizes, sums / sd, levels[b])


def _spreads(
    residuals: Array, group: Indices, sizes: Array, sums: Array, squares: Array
) -> tuple[float, int]:
    """Levene's test, on the distances from each group's mean."""
    means = sums / np.maximum(sizes, 1)
    distance = np.abs(residuals - means.take(group))
    unit, enough = np.sqrt(1 - 1 / np.maximum(sizes, 2)), sizes >= _FEWEST
    totals, squares = np.bincount(group, distance) / unit, (squares - sums * means) / unit**2
    return _between(sizes[enough], totals[enough], squares[enough].sum())


def _between(sizes: Array, sums: Array, squares: float) -> tuple[float, int]:
    """The analysis-of-variance χ² between groups and its df, from their sums."""
    count, held = sizes.sum(), sizes > 0
    if count < 2:
        return 0.0, 0
    mean = sums.sum() / count
    between = sizes[held] @ (sums[held] / sizes[held] - mean) ** 2
    return float(between / (squares / count - mean**2)), int(held.sum()) - 1


def _crossed(sizes: Array, sums: Array, columns: int) -> tuple[float, int]:
    """The χ² between the cells of a table, less what its rows and columns explain alone.

    The values that were summed have variance 1.
    """
    held = np.flatnonzero(sizes)
    root = np.sqrt(sizes[held])
    means = sums[held] / root
    alone = (
        np.hstack(
            [np.eye(held[-1] // columns + 1)[held // columns], np.eye(columns)[held % columns]]
        )
        * root[:, None]
    )
    fitted, _, rank, _ = np.linalg.lstsq(alone, means)
    return float(np.sum((means - alone @ fitted) ** 2)), held.size - int(rank)

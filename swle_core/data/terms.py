"""The terms of a regression: how a covariate becomes columns of the design."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import amount, quantity, quoted
from swle_core.data.claims import LAG, YEARS, Variables
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.options.settings import Settings
from swle_core.reading.columns import BLANK, Levels, fold_level, level_label, too_many_levels

OTHER = "(other)"
_LAG_KNOTS, _FOR_A_LAG_CURVE = (0.1, 0.5, 0.9), 200  # quantiles, and claims


@dataclass(frozen=True)
class Numeric:
    """A line, or a natural cubic spline whose coefficients are its heights at the knots."""

    column: str
    log: bool
    knots: tuple[float, ...] = ()
    origin: float = 0.0  # where a line is 0
    fill: float | None = None  # what stands for a blank, which then has an indicator
    of_cover: bool = False  # it is the deductible or the limit, and having none is a blank
    seen: tuple[float, float] = (-np.inf, np.inf)  # its range among the claims

    @property
    def names(self) -> list[str]:
        name = f"log({self.column})" if self.log else self.column
        own = [f"{name}[spline {i}]" for i in range(1, len(self.knots))] or [name]
        return own if self.fill is None else [*own, f"{self.column}[blank]"]

    def label(self, point: float) -> str:
        if np.isnan(point):
            return "none" if self.of_cover else BLANK
        return amount(point) if self.of_cover else quantity(point)

    def filled(self, variables: Variables) -> Array:
        values = np.asarray(variables[self.column])
        return values if self.fill is None else np.where(np.isnan(values), self.fill, values)

    def values(self, variables: Variables) -> Array:
        values = self.filled(variables)
        return np.log(values) if self.log else values - self.origin

    def columns(self, variables: Variables) -> Iterator[Array | Mask]:
        yield from self._curve(self.values(variables))
        if self.fill is not None:
            yield np.isnan(np.asarray(variables[self.column]))

    def _curve(self, values: Array) -> Iterator[Array]:
        if not self.knots:
            yield values
            return
        from scipy.interpolate import CubicSpline

        inside = np.clip(values, self.knots[0], self.knots[-1])
        for heights in np.eye(len(self.knots))[1:]:
            spline = CubicSpline(self.knots, heights, bc_type="natural")
            yield spline(inside) + spline(inside, 1) * (values - inside)


@dataclass(frozen=True)
class Factor:
    """A category. The base level comes first, and `lookup` gives each spelling's level."""

    column: str
    levels: tuple[str, ...]
    lookup: dict[str, int]

    def label(self, point: str) -> str:
        return point

    @property
    def names(self) -> list[str]:
        return [f"{self.column}[{level}]" for level in self.levels[1:]]

    def _places(self, variables: Variables) -> tuple[Levels, Indices]:
        """The column, and the level of each of its labels."""
        found = variables[self.column]
        assert isinstance(found, Levels)
        places = np.array([self.lookup.get(fold_level(label), -1) for label in found.labels])
        if unseen := [found.labels[k] for k in np.flatnonzero((places < 0) & (found.sizes > 0))]:
            raise DataError(
                f"'{self.column}' has the level {quoted(unseen)}, which the model has not seen. "
                f"Use one of {quoted(self.levels, 12)}, or refit with claims of that level."
            )
        return found, places

    def codes(self, variables: Variables) -> Indices:
        found, places = self._places(variables)
        used = np.flatnonzero(found.sizes)
        return found.codes if np.array_equal(places[used], used) else places.take(found.codes)

    def sizes(self, variables: Variables) -> Indices:
        """The number of rows in each level."""
        found, places = self._places(variables)
        return np.bincount(np.maximum(places, 0), found.sizes, len(self.levels)).astype(int)

    def columns(self, variables: Variables) -> Iterator[Array | Mask]:
        codes = self.codes(variables)
        return (codes == code for code in range(1, len(self.levels)))


@dataclass(frozen=True)
class Interaction:
    """Of two categories, `held` marks the pairs of levels that have claims, unless all do."""

    first: Numeric | Factor
    second: Numeric | Factor
    held: Mask | None = None

    @classmethod
    def of(
        cls, first: Numeric | Factor, second: Numeric | Factor, variables: Variables
    ) -> "Interaction":
        if not (isinstance(first, Factor) and isinstance(second, Factor)):
            return cls(first, second)
        held = np.zeros((len(first.levels), len(second.levels)), dtype=bool)
        held[first.codes(variables), second.codes(variables)] = True
        return cls(first, second, None if held.all() else held)

    @property
    def names(self) -> list[str]:
        return [f"{a}:{b}" for a, b in product(self.first.names, self.second.names)]

    def columns(self, variables: Variables) -> Iterator[Array | Mask]:
        return (
            a * b for a, b in product(*(t.columns(variables) for t in (self.first, self.second)))
        )

    def in_empty_cell(self, variables: Variables) -> Mask | bool:
        if self.held is None:
            return False
        assert isinstance(self.first, Factor)
        assert isinstance(self.second, Factor)
        return np.asarray(~self.held[self.first.codes(variables), self.second.codes(variables)])

    def stand_ins(self, variables: Variables) -> Iterator[tuple[Array, Variables]]:
        """For risks in empty cells: each cell that has claims, with its weight for each risk.

        The claims say nothing of an empty cell, and its coefficient would depend on the base
        levels. So it is priced as the two main effects would have it, when fitted to the other
        cells alike.
        """
        first, second = self.first, self.second
        assert self.held is not None
        assert isinstance(first, Factor)
        assert isinstance(second, Factor)
        across, down = np.eye(len(first.levels)), np.eye(len(second.levels))
        cells = np.nonzero(self.held)
        wanted = np.hstack([across[first.codes(variables)], down[second.codes(variables)]])
        weights = wanted @ np.linalg.pinv(np.hstack([across[cells[0]], down[cells[1]]]))
        weights /= weights.sum(axis=1, keepdims=True)
        same = np.zeros(len(wanted), dtype=np.intp)
        for weight, a, b in zip(weights.T, *cells, strict=True):
            levels = {first.column: first.levels[a], second.column: second.levels[b]}
            yield weight, variables | {name: Levels(same, (one,)) for name, one in levels.items()}


@dataclass(frozen=True)
class Trend:
    """The years from the date of the prices. Risks that give none are at that date."""

    names = ("trend",)

    def columns(self, variables: Variables) -> Iterator[Array | Mask]:
        yield np.asarray(variables.get(YEARS, 0.0))


@dataclass(frozen=True)
class LagCurve:
    """How a claim's size goes with its lag to settlement. Risks that give none are at `typical`."""

    curve: Numeric
    typical: float

    @classmethod
    def of(cls, lags: Array) -> "LagCurve":
        """Beyond its outer knots the curve is straight, so its slope there rests on many claims."""
        knots = np.unique(np.quantile(lags, _LAG_KNOTS))
        curved = lags.size >= _FOR_A_LAG_CURVE and knots.size > 2
        return cls(Numeric("lag", False, tuple(knots) if curved else ()), float(np.median(lags)))

    @property
    def names(self) -> list[str]:
        return self.curve.names

    def columns(self, variables: Variables) -> Iterator[Array | Mask]:
        return self.curve.columns({self.curve.column: variables.get(LAG, np.array([self.typical]))})


Term = Numeric | Factor | Interaction | Trend | LagCurve


def main_effect(name: str, variables: Variables, settings: Settings) -> Numeric | Factor:
    if isinstance(found := variables[name], Levels):
        return _factor(name, found, settings)
    blank, fill = np.isnan(found), None
    if blank.any():
        fill = 1.0 if blank.all() else float(np.quantile(found[~blank], 0.5, method="lower"))
    seen = (-np.inf, np.inf) if blank.all() else (float(np.nanmin(found)), float(np.nanmax(found)))
    origin, of_cover = settings.origins.get(name, 0.0), settings.cover_in(name) is not None
    line = Numeric(name, name in settings.log, (), origin, fill, of_cover, seen)
    if name not in settings.splines:
        return line
    shares, values = np.linspace(0, 1, settings.splines[name] + 1), line.values(variables)
    knots = np.unique(np.quantile(values, shares, method="nearest"))
    if knots.size < 3:  # one value holds most of the claims, so each distinct value counts once
        knots = np.unique(np.quantile(np.unique(values), shares, method="nearest"))
    if knots.size < 3:
        raise DataError(
            f"'{name}' has too few different values for a spline. Treat it as a category instead."
        )
    return replace(line, knots=tuple(knots.tolist()))


def _natural_order(label: str) -> tuple[float, str]:
    try:
        return float(np.nan_to_num(float(label), nan=np.inf)), label
    except ValueError:
        return np.inf, label.casefold()


def _factor(name: str, found: Levels, settings: Settings) -> Factor:
    counts = {label: n for label, n in zip(found.labels, found.sizes.tolist(), strict=True) if n}
    spelling = {fold_level(label): label for label in counts}

    def existing(level: str) -> str:
        label = spelling.get(fold_level(level)) or spelling.get(
            fold_level(level.removesuffix(".0"))
        )
        if label is None:
            raise DataError(
                f"'{name}' has no level '{level}'. It has {quoted(spelling.values(), 12)}."
            )
        return label

    group = {label: OTHER if n < settings.min_level_count else label for label, n in counts.items()}
    spelling |= {OTHER: OTHER} if OTHER in group.values() else {}
    merged = {existing(level_label(level)) for level in settings.merge.get(name, ())}
    sizes: dict[str, int] = {}
    for label, n in counts.items():
        if not merged & {label, group[label]}:
            sizes[group[label]] = sizes.get(group[label], 0) + n
    if not sizes:
        raise DataError(f"Every level of '{name}' is merged. Leave the column out instead.")
    if len(sizes) >= limits.MAX_PARAMETERS or len(sizes) > max(10, found.codes.size / 2):
        raise too_many_levels(name, len(sizes), found.codes.size)

    ordered = sorted(sizes, key=_natural_order)
    base = max(ordered, key=sizes.__getitem__)
    if name in settings.base_levels:
        chosen = existing(settings.base_levels[name])
        base = chosen if (chosen := group.get(chosen, chosen)) in sizes else base
    levels = (base, *(level for level in ordered if level != base))
    position = {level: i for i, level in enumerate(levels)}
    lookup = {fold_level(level): i for level, i in position.items()}
    for label in counts:
        lookup[fold_level(label)] = 0 if label in merged else position.get(group[label], 0)
    return Factor(name, levels, lookup)

"""A tariff: tables that an underwriter multiplies together.

Relativities scale the whole loss, so a limit bites harder on a dear risk than on a cheap one, and
one column of limit factors cannot serve both. Risks are therefore put into severity groups by the
product of their relativities, and each group has its own factors:

    price = base rate × relativities × limit factor × deductible factor
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError, warn_of
from swle_core.common.words import amount, count, listing
from swle_core.data.claims import Variables
from swle_core.data.design import Design
from swle_core.data.terms import Factor, Numeric
from swle_core.numerics.arrays import Array, Indices
from swle_core.reading.stored import as_frame


@dataclass(frozen=True)
class Axis:
    """The levels of a category, or rising values of a number. A last NaN stands for a blank."""

    effect: Factor | Numeric
    points: list[Any]

    def neighbours(self, variables: Variables) -> list[tuple[Indices, Array]]:
        """The points on either side of each risk, with their weights."""
        if isinstance(self.effect, Factor):
            codes = self.effect.codes(variables)
            return [(codes, np.ones(codes.size))]
        values, points = np.asarray(variables[self.effect.column]), np.array(self.points)
        if self.effect.log:
            values, points = np.log(values), np.log(points)
        known, blank = points[~np.isnan(points)], np.isnan(values)
        below = np.clip(np.searchsorted(known, values) - 1, 0, max(known.size - 2, 0))
        above = np.minimum(below + 1, known.size - 1)
        with np.errstate(all="ignore"):
            along = np.where(
                blank | (above == below),
                0.0,
                (values - known[below]) / (known[above] - known[below]),
            )
        return [(np.where(blank, points.size - 1, below), 1 - along), (above, along)]


@dataclass(frozen=True)
class Table:
    """Factors by one column, or the further factors for a pair. Their logs are interpolated.

    `factors` has a row for each point, with `estimate`, `lower`, `upper` and `extrapolated`.
    """

    axes: tuple[Axis, ...]
    factors: pd.DataFrame

    @property
    def name(self) -> str:
        return " × ".join(axis.effect.column for axis in self.axes)

    def look_up(self, variables: Variables) -> Array:
        logs = np.log(self.factors["estimate"].to_numpy()).reshape(
            [len(a.points) for a in self.axes]
        )
        corners = product(*(axis.neighbours(variables) for axis in self.axes))
        parts = (logs[tuple(p for p, _ in c)] * np.prod([w for _, w in c], axis=0) for c in corners)
        return np.asarray(np.exp(sum(parts)))


def outside_notice(outside: pd.Series) -> list[str]:
    """For prices that come as bare numbers, with no column to mark them in."""
    if not outside.any():
        return []
    return [
        f"The price of {count(int(outside.sum()), 'risk')} is extrapolation, as no claim has such "
        f"rating factors. The first is at {outside.idxmax()!r}."
    ]


def multiplied(tables: tuple[Table, ...], variables: Variables, size: int) -> Array:
    return np.asarray(np.prod([np.ones(size), *(t.look_up(variables) for t in tables)], axis=0))


def group_of(groups: pd.DataFrame, relativity: Array, spread: Array) -> Indices:
    """Each risk's position among the groups, which are in order of spread and then relativity."""
    found = np.zeros(relativity.size, dtype=np.intp)
    for place, (least_spread, least) in enumerate(
        groups[["spread from", "relativity from"]].to_numpy()
    ):
        found[(spread >= least_spread) & (relativity >= least)] = place
    return found


@dataclass(frozen=True)
class Tariff:
    """What `Analysis.tariff` returns. Its prices are expected costs per ground-up loss.

    base_rate: that of the `base_risk` up to `base_limit`, as `estimate`, `lower` and `upper`
    relativities: a `Table` for each rating factor, and for each interaction
    spreads: the same for the spread of the losses, if that varies. They only choose the group.
    groups: the relativity, and the spread, from which each severity group starts
    factors: by group, limit and deductible. With a deductible of 0 it is the limit factor, and
        otherwise the deductible factor that further multiplies it.
    worst_error: the largest share by which a product differs from the model's own price, over the
        risks in the file and the limits
    worst_error_with_deductibles: the same over the deductibles too
    """

    base_rate: pd.Series
    base_limit: float
    base_risk: dict[str, Any]
    relativities: tuple[Table, ...]
    spreads: tuple[Table, ...]
    groups: pd.DataFrame
    factors: pd.DataFrame
    worst_error: float
    worst_error_with_deductibles: float
    _design: Design

    @property
    def limit_factors(self) -> pd.DataFrame:
        """Severity groups × limits."""
        return self.factors["estimate"].xs(0.0, level="deductible").unstack()

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The range of each numeric rating factor among the claims."""
        effects = self._design.effects.items()
        return {name: effect.seen for name, effect in effects if isinstance(effect, Numeric)}

    def extrapolated(self, frame: pd.DataFrame) -> pd.Series:
        """Is each risk unlike any of the claims: beyond those `ranges`, or in a cell with none?"""
        frame = as_frame(frame, "risks")
        outside = self._design.outside(self._design.read(frame), len(frame))
        return pd.Series(outside, frame.index, name="extrapolated")

    def price(self, frame: pd.DataFrame, limit: float, deductible: float = 0.0) -> pd.Series:
        """Each risk's expected cost between the deductible and the limit, from the tables alone."""
        frame = as_frame(frame, "risks")
        warn_of(outside_notice(self.extrapolated(frame)))
        factors = [factor for _, factor in self._steps(frame, limit, deductible)]
        return pd.Series(np.prod(factors, axis=0), frame.index, name="price")

    def steps(self, risk: pd.DataFrame, limit: float, deductible: float = 0.0) -> pd.DataFrame:
        """The first of these risks, followed from the base rate to its price."""
        steps = {name: factor[0] for name, factor in self._steps(risk.head(1), limit, deductible)}
        factors = pd.Series(steps, name="factor").rename_axis("step")
        return factors.to_frame().assign(**{"price so far": factors.cumprod()})

    def _steps(
        self, frame: pd.DataFrame, limit: float, deductible: float
    ) -> Iterator[tuple[str, Array]]:
        """Each factor for every risk. Its name describes the first."""
        variables, size = self._design.read(frame), len(frame)
        yield (
            f"Base rate, up to {amount(self.base_limit)}",
            np.full(size, self.base_rate["estimate"]),
        )
        for table in self.relativities:
            mark = " (extrapolation)" if size and self._extrapolates(table, variables) else ""
            yield f"Relativity for {table.name}{mark}", table.look_up(variables)
        relativity, spread = (
            multiplied(t, variables, size) for t in (self.relativities, self.spreads)
        )
        group = group_of(self.groups, relativity, spread)
        if size:
            which = f"severity group {group[0] + 1} (relativities multiply to {relativity[0]:.3f})"
        else:
            which = "no risk"
        yield f"Limit factor for {amount(limit)}, in {which}", self._column(limit, 0.0)[group]
        if deductible:
            yield (
                f"Deductible factor for {amount(deductible)}",
                self._column(limit, deductible)[group],
            )

    def _extrapolates(self, table: Table, variables: Variables) -> bool:
        """Is the first risk outside the claims, when only this table's columns are its own?"""
        base = self._design.read(pd.DataFrame([self.base_risk]))
        own = {a.effect.column: variables[a.effect.column][np.arange(1)] for a in table.axes}
        return bool(self._design.outside(base | own, 1)[0])

    def _column(self, limit: float, deductible: float) -> Array:
        quoted = self.factors.loc[1].index
        if (limit, deductible) not in quoted:
            limits, deductibles = (listing(map(amount, quoted.unique(k)), 12) for k in (0, 1))
            raise DataError(
                f"The tariff quotes the limits {limits}, with the deductibles {deductibles} below "
                f"them. Make one that has a limit of {amount(limit)} and a deductible of "
                f"{amount(deductible)}."
            )
        return np.asarray(self.factors["estimate"].xs((limit, deductible), level=[1, 2]))

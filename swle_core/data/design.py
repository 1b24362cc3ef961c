"""The design matrix: redundant columns dropped, and the rest made orthonormal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import listing
from swle_core.data.claims import LAG, Claims, Variables
from swle_core.data.cover import cover_amounts
from swle_core.data.terms import Factor, Interaction, LagCurve, Numeric, Term, Trend, main_effect
from swle_core.numerics.arrays import Array, Mask, Values, as_slice, strips
from swle_core.reading.columns import Levels, get_column, read_levels, read_numbers
from swle_core.reading.source import file_rows

_BLOCK = 8_192  # rows
_REDUNDANT = 1e-11  # the share of a column's variance that earlier columns must leave unexplained


@dataclass(frozen=True)
class Basis:
    """Working columns = rotation · (kept raw columns − centre), below a line of ones."""

    terms: tuple[Term, ...]
    kept: tuple[int, ...]
    centre: Array
    rotation: Array

    @property
    def names(self) -> list[str]:
        names = [name for term in self.terms for name in term.names]
        return ["Intercept", *(names[i] for i in self.kept)]

    @property
    def dropped(self) -> list[str]:
        names = [name for term in self.terms for name in term.names]
        return [name for i, name in enumerate(names) if i not in self.kept]

    @property
    def to_user(self) -> Array:
        """Turns working coefficients into those of the raw columns."""
        out = np.eye(len(self.kept) + 1)
        out[1:, 1:] = self.rotation.T
        out[0, 1:] = -self.rotation @ self.centre
        return out

    def matrix(self, variables: Variables, size: int) -> Array:
        return self.rotate(self._filled(variables, size, self.interactions))

    @property
    def interactions(self) -> list[Interaction]:
        return [term for term in self.terms if isinstance(term, Interaction)]

    def _filled(self, variables: Variables, size: int, pairs: list[Interaction]) -> Array:
        """The raw columns, with the other cells standing in for an empty one of these pairs."""
        if not pairs:
            return _raw(self.terms, variables, size)
        raw = self._filled(variables, size, pairs[1:])
        if (rows := np.flatnonzero(pairs[0].in_empty_cell(variables))).size:
            own = {name: values[rows] for name, values in variables.items()}
            raw[:, rows] = sum(
                weight * self._filled(cell, rows.size, pairs[1:])
                for weight, cell in pairs[0].stand_ins(own)
            )
        return raw

    def rotate(self, raw: Array) -> Array:
        """Overwrites `raw`, so that a large design is held only once."""
        for kept, centre in zip(self.kept, self.centre, strict=True):
            raw[1 + kept] -= centre
        return self.rotate_centred(raw)

    def rotate_centred(self, centred: Array) -> Array:
        lines = as_slice(np.array(self.kept, dtype=np.intp) + 1)
        out = centred[: len(self.kept) + 1]
        for rows in strips(centred.shape[1], _BLOCK):
            out[1:, rows] = self.rotation @ centred[lines, rows]
        return out


@dataclass(frozen=True)
class Design:
    effects: dict[str, Numeric | Factor]  # each covariate's main effect
    mean: Basis
    dispersion: Basis
    offset: Numeric | None

    @property
    def factors(self) -> list[Factor]:
        return [effect for effect in self.effects.values() if isinstance(effect, Factor)]

    @property
    def _of_a_risk(self) -> list[Numeric | Factor]:
        """All that describes a risk: the covariates, and any offset."""
        return [*self.effects.values(), *([self.offset] if self.offset else [])]

    def outside(self, variables: Variables, size: int) -> Mask:
        """The risks that are unlike any claim: beyond a number's range, or in an empty cell."""
        found = np.zeros(size, dtype=bool)
        for name, effect in self.effects.items():
            if isinstance(effect, Numeric):
                values = np.asarray(variables[name])
                found |= (values < effect.seen[0]) | (values > effect.seen[1])
        for pair in self.mean.interactions:
            found |= pair.in_empty_cell(variables)
        return found

    def offsets(self, variables: Variables) -> Values:
        return 0.0 if self.offset is None else self.offset.values(variables)

    def base_risk(self, variables: Variables) -> dict[str, Any]:
        """The base level of each category, and the median of each number."""
        return {
            effect.column: effect.levels[0]
            if isinstance(effect, Factor)
            else float(np.quantile(effect.filled(variables), 0.5, method="lower"))
            for effect in self._of_a_risk
        }

    def labels(self, risk: Mapping[str, Any]) -> dict[str, str]:
        """A risk's covariates as they are shown."""
        known = {effect.column: effect for effect in self._of_a_risk}
        return {name: known[name].label(value) for name, value in risk.items()}

    def base_variables(self, variables: Variables) -> Variables:
        first = np.zeros(1, dtype=np.intp)
        return {
            name: Levels(first, (value,)) if isinstance(value, str) else np.array([value])
            for name, value in self.base_risk(variables).items()
        }

    def read(self, risks: pd.DataFrame) -> Variables:
        """The covariates of new risks. None may be missing, since no row is dropped here."""
        variables: Variables = {}
        for effect in self._of_a_risk:
            column = get_column(risks, effect.column)
            if isinstance(effect, Factor):
                variables[effect.column] = read_levels(column)
                continue
            values = cover_amounts(column) if effect.of_cover else read_numbers(column).values
            unknown = ~np.isfinite(values) if effect.fill is None else np.isinf(values)
            if (bad := unknown | (effect.log & (values <= 0))).any():
                wanted = "a positive number" if effect.log else "a number"
                raise DataError(
                    f"'{effect.column}' is not {wanted} in row "
                    f"{listing(file_rows(risks)[bad])}. Fill it in, or remove those rows."
                )
            variables[effect.column] = values
        return variables


def build_design(claims: Claims) -> tuple[Design, Array, Array]:
    """The design, with the claims' own working matrices for the mean and the dispersion."""
    settings, variables = claims.settings, claims.variables
    names = dict.fromkeys([*settings.covariates, *settings.dispersion])
    effects = {name: main_effect(name, variables, settings) for name in names}
    mean: list[Term] = [Trend()] if settings.trend == "fit" else []
    mean += [effects[name] for name in settings.covariates]
    mean += [Interaction.of(effects[a], effects[b], variables) for a, b in settings.interactions]
    if LAG in variables:
        mean.append(LagCurve.of(np.asarray(variables[LAG])))
    dispersion: list[Term] = [effects[name] for name in settings.dispersion]
    limits.check_parameters(2 + sum(len(term.names) for term in mean + dispersion), len(claims))
    mean_basis, x = _orthonormal(tuple(mean), variables, len(claims))
    dispersion_basis, z = _orthonormal(tuple(dispersion), variables, len(claims))
    offset = None
    if settings.offset is not None:
        offset = Numeric(settings.offset, settings.offset in settings.log)
    return Design(effects, mean_basis, dispersion_basis, offset), x, z


def _raw(terms: tuple[Term, ...], variables: Variables, size: int) -> Array:
    raw = np.empty((1 + sum(len(term.names) for term in terms), size))
    raw[0] = 1.0
    columns = (column for term in terms for column in term.columns(variables))
    for line, column in zip(raw[1:], columns, strict=True):
        line[:] = column
    return raw


def _orthonormal(terms: tuple[Term, ...], variables: Variables, size: int) -> tuple[Basis, Array]:
    """Gram-Schmidt in the given order, so that of two redundant columns the later one goes."""
    with np.errstate(over="ignore", invalid="ignore"):
        lines = _raw(terms, variables, size)
        centre = lines[1:].mean(axis=1)
        gram = np.zeros((centre.size, centre.size))
        for rows in strips(size, _BLOCK):
            block = lines[1:, rows]
            block -= centre[:, None]
            gram += block @ block.T / size
    if not np.isfinite(gram).all():
        raise DataError("A covariate holds numbers too large to work with. Rescale or remove it.")
    kept: list[int] = []
    rotation = np.zeros_like(gram)
    for i in range(centre.size):
        done = rotation[: len(kept)]
        shared = done @ gram[i]
        left = gram[i, i] - shared @ shared
        if left > _REDUNDANT * gram[i, i] and np.sqrt(gram[i, i]) > 1e-13 * abs(centre[i]):
            line = -shared @ done
            line[i] += 1
            rotation[len(kept)] = line / np.sqrt(left)
            kept.append(i)
    basis = Basis(terms, tuple(kept), centre[kept], rotation[: len(kept)][:, kept])
    return basis, basis.rotate_centred(lines)

"""The claims that an analysis uses, with the audit of those that it does not."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from swle_core import limits
from swle_core.arrays import Array
from swle_core.data.audit import Audit
from swle_core.data.columns import (
    Levels,
    find_column,
    get_column,
    read_covariate,
    read_numbers,
)
from swle_core.data.cover import read_cover
from swle_core.data.observation import observe
from swle_core.data.scheme import Observations
from swle_core.errors import DataError
from swle_core.reading.source import Source
from swle_core.settings import Settings
from swle_core.words import listing, quoted

Variables = dict[str, Array | Levels]

_ONE_COLUMN = ["loss", "deductible", "limit", "censored", "truncated_above", "censored_below"]
_ONE_COLUMN += ["loss_upper", "offset"]


@dataclass(frozen=True)
class Claims:
    """Every array has one entry per claim used. `settings` has the table's own column names."""

    settings: Settings
    audit: Audit
    recorded: Array
    deductible: Array
    cap: Array
    seen: Observations
    variables: Variables
    places: Array  # in the table

    def __len__(self) -> int:
        return self.recorded.size

    @property
    def rows(self) -> Array:
        """In the file."""
        return np.asarray(self.audit.rows[self.places])

    def column(self, name: str) -> pd.Series:
        """Any column of the table, for these claims."""
        return get_column(self.audit.source, name).iloc[self.places]

    def take(self, rows: Array) -> "Claims":
        """Some of the claims. The audit stays that of the whole file."""
        lines = {n: getattr(self, n)[rows] for n in ("recorded", "deductible", "cap", "places")}
        variables = {name: values[rows] for name, values in self.variables.items()}
        return replace(self, seen=self.seen.take(rows), variables=variables, **lines)

    @cached_property
    def exact(self) -> Array:
        return self.seen.least == self.seen.most

    @cached_property
    def loss(self) -> Array:
        """The ground-up loss as recorded: the limit if capped, and the middle of a band."""
        least, most = self.seen.least, self.seen.most
        with np.errstate(invalid="ignore"):
            loss = np.where(
                most == np.inf, least, np.where(least == -np.inf, most, least / 2 + most / 2)
            )
        unknown = (least <= self.seen.lower) & (most == np.inf) & ~(least > 0)
        if unknown.any() and not unknown.all():
            loss[unknown] = np.median(loss[~unknown])
        return np.where(self.exact, least, loss)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the values used, in their order. The file's format does not affect it."""
        digest = hashlib.sha256()
        seen = self.seen
        parts = [self.deductible, self.cap, seen.least, seen.most, seen.upper]
        for part in [*parts, *(self.variables[name] for name in sorted(self.variables))]:
            if isinstance(part, Levels):
                digest.update("\0".join(part.labels).encode(errors="replace"))
            values = part.codes if isinstance(part, Levels) else part
            digest.update(np.ascontiguousarray(values, dtype="<f8").tobytes())
        return digest.hexdigest()


def read_claims(table: pd.DataFrame, settings: Settings) -> Claims:
    if not isinstance(table, pd.DataFrame):
        raise DataError("The claims must be a DataFrame. Use read_table to make one from a file.")
    limits.check_rows(len(table))
    if table.empty:
        raise DataError("The table is empty. It needs one row per claim.")
    settings = with_table_names(table, settings)
    losses = read_numbers(get_column(table, settings.loss))
    audit = Audit(table, losses.values)
    audit.notices += Source.of(table).notes
    audit.exclude(losses.blank, "loss is blank or marked as missing")
    audit.exclude(losses.text, "loss is not a number")
    audit.exclude(np.isinf(losses.values), "loss is infinite")
    with np.errstate(invalid="ignore", over="ignore"):
        cover = read_cover(table, settings, losses.values, audit)
        seen = observe(table, settings, losses.values, cover, audit)
    variables = {name: _read_variable(table, name, settings, audit) for name in _used(settings)}
    if not audit.used.any():
        reasons = listing(f"{reason} ({rows:,})" for reason, rows in audit.excluded.items())
        raise DataError(
            f"None of the {len(table):,} rows can be used with '{settings.loss}' as the loss: "
            f"{reasons}. Check the column mapping and what the amounts mean."
        )
    every = Claims(
        settings,
        audit,
        losses.values,
        cover.deductible,
        cover.cap,
        seen,
        variables,
        np.arange(len(table)),
    )
    return every.take(np.flatnonzero(audit.used))


def _used(settings: Settings) -> list[str]:
    offset = [] if settings.offset is None else [settings.offset]
    return list(dict.fromkeys([*settings.covariates, *settings.dispersion, *offset]))


def with_table_names(table: pd.DataFrame, settings: Settings) -> Settings:
    def find(name: str) -> str:
        return find_column(table, name)

    changes: dict[str, Any] = {}
    for role in _ONE_COLUMN:
        if isinstance(name := getattr(settings, role), str):
            changes[role] = find(name)
    for role in ("categorical", "log", "dispersion"):
        changes[role] = tuple(map(find, getattr(settings, role)))
    for role in ("base_levels", "merge", "splines"):
        changes[role] = {find(name): value for name, value in getattr(settings, role).items()}
    changes["interactions"] = [(find(a), find(b)) for a, b in settings.interactions]
    # A spline or an interaction brings its main effects with it.
    implied = [*settings.splines, *(name for pair in settings.interactions for name in pair)]
    changes["covariates"] = tuple(map(find, [*settings.covariates, *implied]))
    settings = replace(settings, **changes)

    if settings.loss in _used(settings):
        raise DataError(f"'{settings.loss}' is the loss, so it cannot be a covariate as well.")
    if settings.loss in (settings.deductible, settings.limit):
        raise DataError(f"'{settings.loss}' is the loss, so it cannot be its own cover as well.")
    for role in ("categorical", "log", "base_levels", "merge"):
        if unused := [name for name in getattr(settings, role) if name not in _used(settings)]:
            raise DataError(f"{role} names {quoted(unused)}, which is not among the covariates.")
    return settings


def _read_variable(
    table: pd.DataFrame, name: str, settings: Settings, audit: Audit
) -> Array | Levels:
    column = get_column(table, name)
    as_number = name in (*settings.log, *settings.splines, settings.offset)
    as_category = name in (*settings.categorical, *settings.base_levels, *settings.merge)
    if as_number and as_category:
        raise DataError(
            f"'{name}' cannot be both a category and a number (a log, a spline or the offset)."
        )
    most = 100_000 if settings.min_level_count else 10 * limits.MAX_PARAMETERS
    found = read_numbers(column) if as_number else read_covariate(column, as_category, most)
    if isinstance(found, Levels):
        if found.respelled:
            audit.notices.append(
                f"In '{name}', spellings that differ only by case were read as one level: "
                f"{quoted(found.respelled)}."
            )
        return found
    audit.exclude(
        ~np.isfinite(found.values),
        f"'{name}' is blank or not a number",
        "If its numbers are codes, treat it as a category: a blank is then a level of its own.",
    )
    if name in settings.log:
        audit.exclude(found.values <= 0, f"'{name}' is not positive, so it has no log")
    return found.values

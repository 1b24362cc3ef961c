"""The claims that an analysis uses, with the audit of those that it does not."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from swle_core.common import limits
from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.words import listing, quoted
from swle_core.data.amounts import read_amounts
from swle_core.data.audit import Audit
from swle_core.data.clusters import read_clusters
from swle_core.data.cover import cover_amounts, on_their_cover, read_cover, threshold_on
from swle_core.data.currency import mixed_currencies
from swle_core.data.development import Development
from swle_core.data.lags import Lags
from swle_core.data.mix import in_latest_year
from swle_core.data.observation import observe
from swle_core.data.rulings import bound_to_claims
from swle_core.data.same_claim import end_of_as_of
from swle_core.data.scheme import Observations
from swle_core.data.settlement import Closings
from swle_core.numerics.arrays import Array, Indices, Mask, Values, pick, shared
from swle_core.numerics.product_limit import ProductLimit
from swle_core.numerics.ranks import ascending, even_sample
from swle_core.options.declarations import OPTIONS
from swle_core.options.forms import COLUMN_OR_AMOUNT
from swle_core.options.settings import Settings
from swle_core.reading.columns import Levels, find_column, get_column, read_covariate, read_numbers
from swle_core.reading.dates import far_from_the_rest, read_date, read_dates
from swle_core.reading.stored import as_frame

Variables = dict[str, Array | Levels]

YEARS = "\0years"  # among the variables: each claim's date, in years from that of the prices
LAG = "\0lag"  # and its lag to settlement, as `Lags` holds it


class Credible(NamedTuple):
    """Yearly changes in log loss, with their standard errors. `weight` is that of the book's
    own."""

    rate: float
    error: float
    own: float
    own_error: float
    weight: float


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
    places: Indices  # in the table
    counts: Values = 1.0  # the claims that each row is the average of
    priced_at: float = np.nan  # under a trend, the year of the prices
    rate: float | None = None  # the trend at which the amounts have been restated
    factor: Values = 1.0  # what that multiplied them by
    clusters: Indices | None = None
    tail_scale: Values = 1.0  # what multiplies the threshold of a Pareto tail, for each risk
    lags: Lags | None = None  # of the whole book, if the prices allow for late settlement
    stands_for: Values = 1.0  # its weight in the mix of risks that is priced
    in_mix: Values = 1.0  # the same, before any allowance for the risks that settle slowly
    development: Development | None = None
    credible: Credible | None = None  # how a credible trend came to its rate

    def __len__(self) -> int:
        return self.recorded.size

    @property
    def rows(self) -> Indices:
        """In the file."""
        return np.asarray(self.audit.rows[self.places])

    def column(self, name: str) -> pd.Series:
        """Any column of the table, for these claims."""
        return get_column(self.audit.source, name).iloc[self.places]

    def take(self, rows: Indices) -> "Claims":
        """Some of the claims. The audit stays that of the whole file."""
        names = ("recorded", "deductible", "cap", "places", "counts", "factor", "tail_scale")
        lines = {name: pick(getattr(self, name), rows) for name in (*names, "stands_for", "in_mix")}
        lines["clusters"] = None if self.clusters is None else self.clusters[rows]
        variables = {name: values[rows] for name, values in self.variables.items()}
        return replace(self, seen=self.seen.take(rows), variables=variables, **lines)

    def settling(self, lags: Lags | None) -> "Claims":
        """With these lags, whose paid claims these must be; or taken as they stand."""
        variables = {name: values for name, values in self.variables.items() if name != LAG}
        if lags is None:
            return replace(self, variables=variables, lags=None, stands_for=self.in_mix)
        variables[LAG] = lags.of_paid_claims
        return replace(
            self, variables=variables, lags=lags, stands_for=lags.stands_for(self.in_mix)
        )

    def under(self, settings: Settings) -> "Claims":
        """The same claims for another model, which may also rate by their cover."""
        kept = {k: v for k, v in self.variables.items() if k in (*_used(settings), YEARS, LAG)}
        for name in settings.covariates:
            if name not in kept and (role := settings.cover_in(name)):
                amounts = self.written_cover(role)
                kept[name] = np.where((amounts > 0) & (amounts < np.inf), amounts, np.nan)
        return replace(self, settings=settings, variables=kept)

    def at_their_rate(self) -> "Claims":
        """With an estimated trend as a given one, so that another fit is at the same rate."""
        if not isinstance(self.settings.trend, str) or self.rate is None:
            return self
        return replace(self, settings=replace(self.settings, trend=float(np.expm1(self.rate))))

    def of_the_day(self, amounts: Array) -> Array:
        """Amounts of cover as they were before any trend, without the noise of dividing."""
        return np.asarray((amounts / self.factor).round(8)) if np.ndim(self.factor) else amounts

    def written_cover(self, role: str) -> Array:
        """Each claim's "deductible" or "limit", as its policy states it."""
        if role == "deductible":
            return self.of_the_day(self.deductible)
        on_top = self.settings.caps == "payment"
        return self.of_the_day((self.cap - self.deductible).round(8) if on_top else self.cap)

    @cached_property
    def exact(self) -> Mask:
        return self.seen.least == self.seen.most

    @cached_property
    def loss(self) -> Array:
        """The ground-up loss as recorded: the limit if capped, and the middle of a band."""
        least, most = self.seen.least, self.seen.most
        if self.exact.all():
            return least
        with np.errstate(invalid="ignore"):
            loss = np.where(
                most == np.inf, least, np.where(least == -np.inf, most, least / 2 + most / 2)
            )
        unknown = (least <= self.seen.lower) & (most == np.inf) & ~(least > 0)
        if unknown.any() and not unknown.all():
            loss[unknown] = np.median(loss[~unknown])
        return np.where(self.exact, least, loss)

    @cached_property
    def order(self) -> Indices:
        """The claims' positions from the smallest loss to the largest, whatever the file's order.

        Equal losses go by their cover, and then by their covariates.
        """
        covariates = (
            values.by_label if isinstance(values, Levels) else values
            for _, values in sorted(self.variables.items())
        )
        cover = self.seen.most, self.seen.lower, self.cap
        return ascending(self.loss, *map(shared, cover), self.counts, *covariates)

    def sample(self, most: int) -> Indices:
        """The positions of at most so many claims, spread evenly through the losses."""
        return even_sample(self.order, most)

    @cached_property
    def ordered_losses(self) -> Array:
        return self.loss[self.order]

    @property
    def nominal_loss(self) -> Array:
        """Before any trend."""
        return np.asarray(self.loss / self.factor)

    @cached_property
    def exact_amounts(self) -> tuple[Array, Indices]:
        """The distinct nominal losses that are known exactly, and the claims on each."""
        return np.unique(self.nominal_loss[self.exact].round(7), return_counts=True)

    def product_limit(self) -> ProductLimit:
        """What the claims show of the losses above the lowest deductible, with no model.

        A claim in a band is taken at the middle of it.
        """
        sized = self.exact | (self.seen.most < self.seen.upper)
        return ProductLimit.of(self.seen.lower, np.where(sized, self.loss, self.seen.least), sized)

    def on_amounts(self, amounts: Sequence[float]) -> Mask:
        """The claims that were recorded at exactly one of these ground-up amounts."""
        found, nominal = np.zeros(len(self), dtype=bool), self.nominal_loss
        for amount in amounts:
            found |= np.isclose(nominal, amount, rtol=1e-9, atol=0)
        return found & self.exact

    @property
    def years(self) -> Array | None:
        return np.asarray(self.variables[YEARS]) if YEARS in self.variables else None

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the values used, in their order. The file's format does not affect it."""
        digest = hashlib.sha256()
        seen = self.seen
        parts = [self.deductible, self.cap, seen.least, seen.most, seen.upper]
        if np.ndim(self.counts):
            parts.append(np.asarray(self.counts))
        for part in [*parts, *(self.variables[name] for name in sorted(self.variables))]:
            if isinstance(part, Levels):
                digest.update("\0".join(part.labels).encode(errors="replace"))
            values = part.codes if isinstance(part, Levels) else part
            digest.update(np.ascontiguousarray(values, dtype="<f8").tobytes())
        return digest.hexdigest()


def read_claims(given: Any, settings: Settings) -> Claims:
    table = as_frame(given, "claims")
    limits.check_rows(len(table))
    limits.check_parameters(2 + len(settings.covariates) + len(settings.dispersion), len(table))
    if table.empty:
        raise DataError("The table is empty. It needs one row per claim.")
    settings, lapsed = bound_to_claims(table, with_table_names(table, settings))
    amounts, audit = read_amounts(table, settings)
    audit.notices += lapsed
    losses, closings = amounts.losses, None
    dates, stray = _read_dates(table, settings, audit)
    if settings.closed_date is not None and audit.used.any():
        closings = Closings.read(table, settings, dates, audit)
    amounts.exclude_faults(audit)
    with np.errstate(invalid="ignore", over="ignore"):
        cover = read_cover(table, settings, losses, audit)
        if settings.thresholds:
            cover = replace(cover, deductible=threshold_on(dates, settings))
        losses = on_their_cover(table, settings, losses, cover)
        development = Development.of(table, settings, dates, audit) if settings.develop else None
        final = losses * development.growth if development else losses
        seen = observe(table, settings, final, cover, audit)
    variables = {name: _read_variable(table, name, settings, audit) for name in _used(settings)}
    priced_at = np.nan
    if settings.trend is not None:
        sound = np.where(stray, -np.inf, dates)
        priced_at = _date_of_prices(settings, sound[closings.book if closings else audit.used])
        variables[YEARS] = dates - priced_at
    audit.notices += mixed_currencies(table, settings.loss, audit.used)
    if not audit.used.any():
        reasons = listing(f"{reason} ({rows:,})" for reason, rows in audit.excluded.items())
        raise DataError(
            f"None of the {len(table):,} rows can be used with '{settings.loss}' as the loss: "
            f"{reasons}. Check the column mapping and what the amounts mean."
        )
    clusters = None
    if settings.cluster is not None:
        by_date = dates if settings.cluster == settings.date else None
        clusters = read_clusters(get_column(table, settings.cluster), audit.used, by_date)
    every = Claims(
        settings,
        audit,
        losses,
        cover.deductible,
        cover.cap,
        seen,
        variables,
        np.arange(len(table)),
        amounts.counts,
        priced_at,
        clusters=clusters,
        development=development,
    )
    used = every if audit.used.all() else every.take(np.flatnonzero(audit.used))
    if settings.mix == "latest":
        used = replace(used, in_mix=in_latest_year(np.where(stray, np.nan, dates)[audit.used]))
    return used.settling(closings.lags(audit.used, variables, settings) if closings else None)


def _read_dates(table: pd.DataFrame, settings: Settings, audit: Audit) -> tuple[Array, Mask]:
    """Each row's date, if anything depends on it, and those that are far from the others."""
    needed = settings.trend is not None or settings.closed_date or settings.thresholds
    wanted = settings.as_of or settings.mix == "latest" or settings.develop
    if settings.date is None or not (needed or wanted or settings.cluster == settings.date):
        return np.full(len(table), np.nan), np.zeros(len(table), dtype=bool)
    dates = read_dates(get_column(table, settings.date), settings.day_first, settings.day_zero)
    audit.exclude(dates > end_of_as_of(settings), "arose after as_of", cause="out_of_scope")
    stray = far_from_the_rest(np.where(audit.used, dates, np.nan))
    if needed:
        audit.exclude(np.isnan(dates), f"'{settings.date}' is blank or not a date")
        audit.exclude(
            stray & ~np.isin(audit.rows, settings.real_rows),
            f"'{settings.date}' is far from all the other dates",
            "It may be a placeholder or a slip, and would steer the trend.",
            cause="stray_date",
            column=settings.date,
        )
    return dates, stray


def _date_of_prices(settings: Settings, dates: Array) -> float:
    """The latest of these dates, unless another is given."""
    if settings.trend_to is None:
        return float(dates.max(initial=0.0))
    if np.isnan(given := read_date(settings.trend_to, settings.day_first)):
        raise DataError(
            f"trend_to must be a date such as 2027-07-01, but it is '{settings.trend_to}'."
        )
    return given


def _used(settings: Settings) -> list[str]:
    offset = [] if settings.offset is None else [settings.offset]
    return list(dict.fromkeys([*settings.covariates, *settings.dispersion, *offset]))


def roles_of_columns(settings: Settings) -> dict[str, list[str]]:
    """For each column that the settings name, the options that name it."""
    roles: dict[str, list[str]] = {}

    def note(option: str, column: str) -> str:
        if option not in roles.setdefault(column, []):
            roles[column].append(option)
        return column

    for name, option in OPTIONS.items():
        option.form.renamed(getattr(settings, name), partial(note, name))
    return roles


def mapped_columns(settings: Settings) -> set[str]:
    """The columns that have a part in the analysis."""
    roles = roles_of_columns(settings)
    return {name for name, options in roles.items() if set(options) - {"keep", "cluster"}}


def with_table_names(table: pd.DataFrame, settings: Settings) -> Settings:
    """The settings with each column spelt as the table spells it."""
    find, changes = partial(find_column, table), {}
    numbered = [name for name in table.columns if not isinstance(name, str)]
    for name, option in OPTIONS.items():
        value = getattr(settings, name)
        if option.form is COLUMN_OR_AMOUNT and isinstance(value, float) and value in numbered:
            raise DataError(
                f"{name}={value:g} could be an amount, or the column named {value:g}. Write "
                f"'{value:g}' in quotes for the column, or give the columns text names."
            )
        changes[name] = option.form.renamed(value, find)
    # A spline or an interaction brings its main effects with it.
    paired = (name for pair in changes["interactions"] for name in pair)
    changes["covariates"] = (*changes["covariates"], *changes["splines"], *paired)
    settings = replace(settings, **changes)

    if settings.loss in _used(settings):
        raise DataError(f"'{settings.loss}' is the loss, so it cannot be a covariate as well.")
    if settings.loss in (settings.deductible, settings.limit):
        raise DataError(f"'{settings.loss}' is the loss, so it cannot be its own cover as well.")
    for role in ("categorical", "log", "base_levels", "merge", "keep_blank", "origins"):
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
    if settings.cover_in(name):
        return cover_amounts(column)
    most = 100_000 if settings.min_level_count else 10 * limits.MAX_PARAMETERS
    found = read_numbers(column) if as_number else read_covariate(column, as_category, most)
    if isinstance(found, Levels):
        if found.respelled:
            audit.notices.append(
                f"In '{name}', spellings that differ only by case or a full stop were read as one "
                f"level: {quoted(found.respelled)}."
            )
        return found
    kept = found.blank & (name in settings.keep_blank and name != settings.offset)
    audit.exclude(
        ~np.isfinite(found.values) & ~kept,
        f"'{name}' is blank or not a number",
        "To keep such claims, let a blank have an effect of its own (keep_blank). If the numbers "
        "are codes, treat them as a category.",
        cause="blank_covariate" if name != settings.offset and not found.text.any() else "other",
        column=name,
    )
    if name in settings.log:
        audit.exclude(
            found.values <= 0,
            f"'{name}' is not positive, so it has no log",
            cause="no_log",
            column=name,
        )
    return found.values

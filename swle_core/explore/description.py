"""`describe`: a book of claims as it was recorded, with no model."""

from collections.abc import Callable, Mapping
from functools import wraps
from html import escape
from typing import Any, Concatenate, ParamSpec, TypeVar, Unpack

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError, warn_of
from swle_core.common.notebook import paragraphs, shown, table_html
from swle_core.common.words import amount, count, percent
from swle_core.data.claims import Claims, read_claims, roles_of_columns
from swle_core.data.factors import (
    RANKED_COLUMNS,
    RANKED_ROWS,
    comes_after_the_claim,
    explained,
    normal_scores,
)
from swle_core.data.groups import Groups
from swle_core.explore import sizes, summaries
from swle_core.explore.book import ANY_POSITIVE, Book, without_the_model
from swle_core.explore.column import MOST_GROUPS, Bands, Column, Wanted, column_facts, kind_of
from swle_core.explore.summaries import Sorted
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.numerics.ranks import even_sample
from swle_core.options.keywords import Keywords
from swle_core.options.settings import Settings
from swle_core.reading.columns import find_column, get_column, present_levels
from swle_core.reading.dates import read_dates
from swle_core.reading.names import OF_THE_LOSS, suggests
from swle_core.reading.stored import as_frame

Arguments = ParamSpec("Arguments")
Table = TypeVar("Table", bound=pd.DataFrame | pd.Series)

_MOST_SPLITS = 5


def describe(
    claims: pd.DataFrame,
    loss: str | None = None,
    *,
    settings: Settings | None = None,
    **options: Unpack[Keywords],
) -> "Description":
    """Summarise the claims without fitting anything. It takes the options of `analyze`.

    The mapping, the rulings and `keep` choose the claims and their amounts, as they do for a fit.
    Options about the model have no effect, so a claim with a blank covariate is still described.

    >>> import swle_core as swle
    >>> claims, settings = swle.load_example("clean")
    >>> book = swle.describe(claims, settings=settings)
    >>> bool(book.by("building")["claims"].sum() == len(claims))
    True
    >>> flats = book.where({"building": ["Flat"]})
    >>> set(flats.largest(3)["building"])
    {'Flat'}
    """
    given: dict[str, Any] = {**options, **({} if loss is None else {"loss": loss})}
    if settings is None and given.get("counts"):
        given.setdefault("family", ANY_POSITIVE)
    book = Description(Book(as_frame(claims, "claims"), Settings.of(settings, **given)), {})
    warn_of(exclusion.notice for exclusion in book.audit.lost)
    return book


def _remembered(
    make: Callable[Concatenate["Description", Arguments], Table],
) -> Callable[Concatenate["Description", Arguments], Table]:
    """Work a table out once for each filter, and hand out copies."""

    @wraps(make)
    def once(self: "Description", /, *args: Arguments.args, **options: Arguments.kwargs) -> Table:
        key = make, repr((self.filter, args, options))
        table: Table = self._book.memo.get(key, lambda: make(self, *args, **options)).copy()
        return table

    return once


class Description:
    """What `describe` returns. Amounts are as recorded, after any corrections and before any trend.

    filter: the choice of claims that `where` made, in the form of the option `keep`
    cap: the 99th percentile of the whole book, at which the capped means are capped
    audit: the rows that were read, used and excluded
    """

    def __init__(self, book: Book, chosen: dict[str, Wanted]) -> None:
        self._book, self.filter = book, chosen
        self.settings, self.cap, self.audit = book.settings, book.cap, book.claims.audit

    # The choice of claims

    def where(self, chosen: Mapping[str, Any]) -> "Description":
        """Only the claims with `{column: [levels] or (low, high)}`, in place of any such filter."""
        keep = Settings.of(loss=self.settings.loss, keep=chosen).keep
        named = {find_column(self._book.table, name): wanted for name, wanted in keep.items()}
        return Description(self._book, self.filter | named)

    def without(self, column: str) -> "Description":
        """With no filter on this column."""
        if column not in self.filter:
            return self
        return Description(self._book, {k: v for k, v in self.filter.items() if k != column})

    def as_keep(self) -> dict[str, Wanted]:
        """The option `keep` under which `analyze` takes these very claims."""
        keep = dict(self.settings.keep)
        for name, wanted in self.filter.items():
            keep[name] = self._within(name, wanted, keep.get(name))
        settings = without_the_model(self.settings).revised(keep=keep)
        kept = read_claims(self._book.table, settings)
        ours = self._claims.take(np.argsort(self._claims.places))
        if not (
            np.array_equal(kept.places, ours.places) and np.allclose(kept.recorded, ours.recorded)
        ):
            raise DataError(
                "These claims cannot be kept as they are. A fit chooses rows by their own cells, "
                "and here the claims are corrected or summed from several cells. Filter by another "
                "column."
            )
        return keep

    def _within(self, name: str, wanted: Wanted, earlier: Wanted | None) -> Wanted:
        """A filter on a column that `keep` has already narrowed."""
        if earlier is None:
            return wanted
        column = self._book.column(name)
        if isinstance(wanted, tuple) and isinstance(earlier, tuple):
            new, old = (column.bounds(span, self.settings.day_first) for span in (wanted, earlier))
            low = wanted[0] if new[0] > old[0] else earlier[0]
            high = wanted[1] if new[1] < old[1] else earlier[1]
            return low, high
        return present_levels(self._claims.column(name))

    def passing(self, column: str, wanted: Wanted) -> Mask:
        """Which groups of `by` would have a claim left under this filter."""
        holds = self._book.column(column).holds(wanted, self.settings.day_first)
        return self.bands(column).sums(holds[self._rows].astype(float)) > 0

    @cached_property
    def _rows(self) -> Indices:
        """Among the book's claims."""
        passing = np.ones(len(self._book.claims), dtype=bool)
        for name, wanted in self.filter.items():
            passing &= self._book.column(name).holds(wanted, self.settings.day_first)
        if not passing.any():
            raise DataError("No claim passes the filter. Remove a part of it.")
        return np.flatnonzero(passing)

    @cached_property
    def _sorted(self) -> Sorted:
        return self._book.sorted.take(self._rows)

    @cached_property
    def _claims(self) -> Claims:
        return self._book.claims.take(self._rows) if self.filter else self._book.claims

    def bands(self, column: str, most: int = MOST_GROUPS) -> Bands:
        """The groups of `by`, each with the filter that chooses it."""
        found = self._book.column(find_column(self._book.table, column))
        return found.take(self._rows).bands(self._sorted.money, most)

    def per_claim(self, column: str, of_rows: Array) -> pd.Series:
        """The average, in each group of `by`, of a sum that is known for some rows of the table."""
        bands, values = self.bands(column), of_rows[self._claims.places]
        claims = bands.sums(self._sorted.counts * np.isfinite(values))
        return pd.Series(bands.sums(np.nan_to_num(values)), bands.labels) / np.where(
            claims, claims, np.nan
        )

    # The tables

    @property
    @_remembered
    def summary(self) -> pd.Series:
        """The claims, total, mean, median, ends, percentiles and the share of the largest 1%."""
        return summaries.overall(self._sorted)

    @_remembered
    def by(self, column: str, split: str | None = None) -> pd.DataFrame:
        """A row for each level, band or period of a column; or each pair, if `split` by another.

        It holds `claims`, `total`, its `share`, `mean`, `capped_mean`, `median`, `min` and `max`.
        A random group of that size has a capped mean from `chance_lower` to `chance_upper`, 19
        times in 20. A group is `driven_by_few` if over a fifth of its cost lies above the cap.
        """
        groups: Groups = self.bands(column)
        if split is not None:
            second = self.bands(split, _MOST_SPLITS)
            pairs, codes = np.unique(
                groups.codes * len(second.labels) + second.codes, return_inverse=True
            )
            groups = Groups(
                codes, pd.MultiIndex.from_product([groups.labels, second.labels])[pairs]
            )
        return summaries.by_group(self._sorted, groups, self.cap)

    @_remembered
    def ranking(self) -> pd.DataFrame:
        """The columns by the share of the spread that each `explains`, beyond chance.

        Those that are known only `after_the_claim` come last. A large book is sampled.
        """
        rows = even_sample(self._rows, RANKED_ROWS)
        sample, settings = self._book.claims.take(rows), self.settings
        scores, found = normal_scores(sample.recorded), {}
        names = [name for name in self._names if name != settings.loss]
        for name in names[:RANKED_COLUMNS]:
            bands = Column.read(sample.column(name), settings).bands(np.zeros(rows.size))
            share = max(explained(bands, scores)[0], 0.0)
            found[name] = (
                share,
                name in (*settings.add, *settings.subtract) or comes_after_the_claim(name, share),
            )
        table = pd.DataFrame.from_dict(found, "index", columns=["explains", "after_the_claim"])
        table = table.sort_values(
            ["after_the_claim", "explains"], ascending=[True, False], kind="stable"
        )
        return table.reindex([*table.index, *names[RANKED_COLUMNS:]]).rename_axis("column")

    @property
    def dates(self) -> list[str]:
        """The columns of dates, with the mapped one first."""

        def find() -> list[str]:
            some = self._book.table.iloc[even_sample(self._book.claims.places, RANKED_ROWS)]
            names = [
                n for n in self._names if kind_of(get_column(some, n), self.settings) == "date"
            ]
            return sorted(
                names, key=lambda n: (n != self.settings.date, not suggests(n, OF_THE_LOSS))
            )

        return list(self._book.memo.get("dates", find))

    def date_column(self, date: str | None) -> str:
        """This column, or by default the first of `dates`, if its dates can be read."""
        if date is None and not self.dates:
            raise DataError("No column holds dates. Map one as the date of the loss.")
        name = self.dates[0] if date is None else find_column(self._book.table, date)
        if self._book.column(name).kind != "date":
            read_dates(
                get_column(self._book.table, name), self.settings.day_first, self.settings.day_zero
            )  # may say why
            raise DataError(f"'{name}' holds no dates. Map it as the date of the loss if it does.")
        return name

    def periods(self, date: str | None = None) -> pd.DataFrame:
        """`by` for a column of dates: by default the mapped one."""
        return self.by(self.date_column(date))

    @_remembered
    def busy_days(self, date: str | None = None) -> pd.DataFrame:
        """The runs of days with far more claims than usual for their year, the costliest first."""
        dates = np.asarray(self._book.column(self.date_column(date)).values)
        return summaries.busy_days(self._sorted, dates[self._rows], dates)

    @_remembered
    def histogram(self) -> pd.DataFrame:
        """The `claims` in bins `from` one amount `to` the next, of equal width on a log scale."""
        return sizes.histogram(self._sorted)

    @_remembered
    def marks(self) -> pd.DataFrame:
        """The often "repeated" amounts, and the commonest of each "deductible" and "limit"."""
        return sizes.marks(self._claims)

    @_remembered
    def tail(self) -> pd.DataFrame:
        """By ground-up loss: the claims and the share above it, as recorded.

        Its `survival` and `mean_excess` allow for deductibles and censoring, by the product-limit
        estimate. The mean excess counts nothing beyond the largest loss seen.
        """
        return sizes.tail(self._claims)

    @property
    @_remembered
    def cover(self) -> pd.Series:
        """The claims that are "truncated" by a deductible, and those that are "censored"."""
        claims = self._claims
        return pd.Series(
            {"truncated": np.sum(claims.deductible > 0), "censored": np.sum(~claims.exact)}
        )

    def largest(self, number: int = 10) -> pd.DataFrame:
        """Whole rows of the table, led by the claim's amount if that is not the loss column."""
        return self._whole_rows(-self._sorted.amounts, number)

    def smallest(self, number: int = 10) -> pd.DataFrame:
        """As `largest`."""
        return self._whole_rows(self._sorted.amounts, number)

    def _whole_rows(self, keys: Array, number: int) -> pd.DataFrame:
        first = self._rows[pd.Series(keys).nsmallest(number).index]
        rows, settings = self._book.table.iloc[self._book.claims.places[first]], self.settings
        if (
            settings.add
            or settings.subtract
            or settings.corrections
            or settings.transactions
            or settings.totals
        ):
            rows = rows.copy()
            rows.insert(
                0, "claim's amount", self._book.sorted.amounts[first], allow_duplicates=True
            )
        return rows

    @property
    def _names(self) -> list[str]:
        return [str(name) for name in self._book.table.columns]

    @property
    @_remembered
    def columns(self) -> pd.DataFrame:
        """Each column's `kind`, `blanks`, `distinct` values, `min`, `max` and `role`."""
        roles, places, rows = roles_of_columns(self.settings), np.sort(self._claims.places), {}
        for name in self._names:
            cells = get_column(self._book.table, name).iloc[places]
            rows[name] = column_facts(cells, self.settings) | {
                "role": ", ".join(roles.get(name, []))
            }
        return pd.DataFrame.from_dict(rows, "index").rename_axis("column")

    # As text

    @property
    def headline(self) -> str:
        """The book in one line."""
        found = self.summary
        parts = [count(round(found["claims"]), "claim")]
        parts += [f"{name} {amount(found[name])}" for name in ("total", "mean", "median")]
        return " · ".join([*parts, f"the largest 1% carry {percent(found['largest 1% share'])}"])

    def __repr__(self) -> str:
        return f"<Description: {self.headline}>"

    def _repr_html_(self) -> str:
        tables = {
            "The amounts": self.summary.to_frame("").T,
            "The columns": self.columns.join(self.ranking()["explains"]),
            "The largest claims": self.largest(5),
        }
        parts = (paragraphs(title) + table_html(table) for title, table in tables.items())
        return shown(f"<h4>{escape(self.headline)}</h4>{''.join(parts)}")

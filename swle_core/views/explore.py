"""The claims before any model.

A chart that a filter was made on still shows all of its own groups, with the chosen ones marked.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.charts import explore as charts
from swle_core.common.errors import DataError
from swle_core.common.words import agree, amount, count, exact, listing, percent, quantity, quoted
from swle_core.data.selection import span_text
from swle_core.data.terms import OTHER
from swle_core.explore.column import Wanted
from swle_core.explore.description import Description
from swle_core.explore.summaries import PERCENTILES
from swle_core.numerics.arrays import Array, Mask
from swle_core.options.forms import Span
from swle_core.reading.columns import BLANK
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, formatted, kept, share, whole

_NAMED = 4  # groups, days or amounts in a sentence
_MOVED = 1.25  # the factor by which the smallest claims of the first and last periods must differ
_ENOUGH = 30  # claims, for a period's smallest to mean something
_NEAR_THE_MEDIAN = 0.2  # a smallest claim above this share of the median has been cut off
# The costliest groups are named if they hold this share of the cost, and so many times their share
# of the claims.
_MUCH, _OUT_OF_PROPORTION = 0.4, 1.5


class Chip(NamedTuple):
    column: str
    text: str


def chips(book: Description) -> list[Chip]:
    return [
        Chip(
            name,
            f"{name}: {listing(wanted, 3, 'or') if isinstance(wanted, list) else _range(wanted)}",
        )
        for name, wanted in book.filter.items()
    ]


def _range(span: Span) -> str:
    text = span_text(span)
    return text.split(" to ")[-1] if span[0] == span[1] else text.removeprefix("from ")


def filter_on_groups(book: Description, column: str, places: list[int]) -> Wanted:
    """For the groups at these places in the chart by `column`."""
    return book.without(column).bands(column).filter_for(places)


def filter_on_sizes(book: Description, places: list[int]) -> Wanted:
    """For the bins at these places in the histogram. Its ends are rounded outwards."""
    bins = book.without(book.settings.loss).histogram().iloc[places]
    ends = np.array([bins["from"].min(), bins["to"].max()])
    unit = 10 ** (np.floor(np.log10(ends)) - 3)
    low, high = np.array([np.floor(ends[0] / unit[0]), np.ceil(ends[1] / unit[1])]) * unit
    return float(f"{low:.4g}"), float(f"{high:.4g}")


def summary(book: Description) -> View:
    found = book.summary
    ends = f"The smallest is {exact(found['min'])} and the largest {exact(found['max'])}."
    levels = ", ".join(f"{level}%: {amount(found[f'{level}%'])}" for level in PERCENTILES)
    note = f"{ends} Percentiles are {levels}."
    if left := book.audit.rows_read - book.audit.rows_used:
        note += f" The mapping leaves out {count(left, 'row')} of the file, as Data explains."
    if book.settings.counts:
        note += " Each row is an average, and the median and percentiles are those of the rows."
    table = found.rename_axis("figure").to_frame("value")
    return View("The book", table, note=note, sentence=book.headline)


def _what_shapes_it(book: Description) -> list[str]:
    truncated, censored = book.cover[["truncated", "censored"]]
    texts = [
        f"{count(truncated, 'claim')} had a deductible, and smaller losses never reached the file.",
        f"{count(censored, 'claim')} {agree(censored, 'is', 'are')} censored, as at a limit: the "
        "loss itself is not known.",
    ]
    return [text for text, number in zip(texts, (truncated, censored), strict=True) if number]


def sizes(book: Description) -> View:
    every = book.without(book.settings.loss)
    bins, marks, chosen = every.histogram(), every.marks(), None
    if isinstance(span := book.filter.get(book.settings.loss), tuple):
        middle = np.sqrt(bins["from"] * bins["to"])
        chosen = middle.between(span[0] or 0, span[1] or np.inf).to_numpy()
    repeated = marks[marks["kind"] == "repeated"].head(_NAMED)
    named = (
        f"{exact(value)} ({count(claims, 'claim')})" for _, value, claims in repeated.to_numpy()
    )
    sentences = [f"Often repeated: {listing(named)}."] if len(repeated) else []
    if every.summary["min"] <= 0:
        sentences.append("Amounts of 0 or less have no place on this scale.")
    return View(
        "Sizes",
        pd.concat([bins.assign(kind="bin"), marks])[
            ["kind", "from", "to", "amount", "claims"]
        ].set_index("kind"),
        sentence=" ".join([*sentences, *_what_shapes_it(every)]),
        draw=partial(charts.sizes, bins, marks, chosen) if len(bins) else None,
        name="sizes",
    )


def tail(book: Description) -> View:
    table, shaping = book.tail(), _what_shapes_it(book)
    note = (
        "A power tail is a straight line in both. The mean excess is the average amount by which "
        "losses exceed each size."
    )
    if shaping:
        note += " It allows for the cover, but counts nothing beyond the largest loss seen."
    return View(
        "The tail",
        table,
        note=note,
        sentence=" ".join(shaping) if len(table) else "There are too few sizes for a curve.",
        draw=partial(charts.tail, table) if len(table) else None,
        name="tail",
    )


@kept
def _surplus(result: Analysis, cap: float) -> Array:
    """For each row of the table that was fitted: its expected less its actual cost, capped."""
    claims, balance = result.model.claims, result.pricer().balance(cap)
    found = np.full(result.audit.rows_read, np.nan)
    found[claims.places] = (balance.expected - balance.actual) / claims.factor
    return found


def _groups(
    book: Description, column: str, result: Analysis | None
) -> tuple[pd.DataFrame, Mask | None]:
    """The table by this column, and which of its groups the filter holds.

    The fit's expected cost is the capped mean plus what the fit expects beyond it. So it is on the
    basis of the recorded amounts, whatever the cover and the trend.
    """
    every = book.without(column)
    table, chosen = every.by(column), None
    if result is not None:
        if (result.audit.rows_read, result.settings.loss) != (
            book.audit.rows_read,
            book.settings.loss,
        ):
            raise DataError("That result is of other claims. Analyse this table, with this loss.")
        table["expected"] = table["capped_mean"] + every.per_claim(
            column, _surplus(result, book.cap)
        )
    if column in book.filter:
        chosen = every.passing(column, book.filter[column])
    return table, chosen


def by(
    book: Description, column: str, split: str | None = None, result: Analysis | None = None
) -> View:
    table, chosen = _groups(book, column, result)
    note = f"The capped mean counts each claim up to {amount(book.cap)}, the 99th percentile."
    if split is None:
        note += " The band is where chance alone would put it"
        note += ", and the model's line is its expected value." if result else "."
        draw, numbers = partial(charts.by_group, table, charts.BY_COLUMN, chosen), table
    else:
        numbers = book.without(column).by(column, split)
        draw = partial(charts.split, table, numbers, chosen)
    detail = f"split by {split}" if split else ""
    return View(
        f"By {column}",
        numbers,
        note=note,
        sentence=_what_differs(table),
        draw=draw,
        name="by",
        detail=detail,
    )


def _what_differs(table: pd.DataFrame) -> str:
    if len(table) == 1:
        return "All these claims are in one group."
    apart = int((~table["capped_mean"].between(table["chance_lower"], table["chance_upper"])).sum())
    sentences = [
        f"{apart or 'None'} of {len(table)} groups {agree(max(apart, 1), 'differs', 'differ')} "
        "from the rest by more than chance."
    ]
    dear = table[table["share"] > table["claims"] / table["claims"].sum()]
    costly = dear.drop([BLANK, OTHER], errors="ignore").nlargest(_NAMED, "share")
    cost, claims = costly["share"].sum(), costly["claims"].sum() / table["claims"].sum()
    if len(table) > 2 * _NAMED and cost > _MUCH and cost > _OUT_OF_PROPORTION * claims:
        sentences.append(
            f"{quoted(costly.index)} hold {percent(cost)} of the cost, in {percent(claims)} of the "
            "claims."
        )
    if len(driven := table.index[table["driven_by_few"]]):
        sentences.append(f"A few large claims drive the mean of {quoted(driven, 3)}.")
    return " ".join(sentences)


def periods(book: Description, date: str | None = None, result: Analysis | None = None) -> View:
    date = book.date_column(date)
    table, chosen = _groups(book, date, result)
    sentences = [_smallest_moves(table), busy_days(book.without(date), date).sentence]
    return View(
        "Over time",
        table,
        note="The model's line is its expected value of the capped mean." if result else "",
        sentence=" ".join(filter(None, sentences)),
        draw=partial(charts.by_group, table, charts.BY_PERIOD, chosen),
        name="periods",
        detail=date,
    )


def _smallest_moves(table: pd.DataFrame) -> str:
    """Said only if the smallest claim lies near the median, as it does under a threshold."""
    full = table[table["claims"] >= _ENOUGH].drop(BLANK, errors="ignore")
    if len(full) < 2:
        return ""
    first, last = (full.iloc[end] for end in (0, -1))
    low, high = sorted([first["min"], last["min"]])
    cut_off = max(end["min"] / end["median"] for end in (first, last)) > _NEAR_THE_MEDIAN
    if not (cut_off and low > 0 and high > _MOVED * low):
        return ""
    return (
        f"The smallest claim goes from {amount(first['min'])} in {first.name} to "
        f"{amount(last['min'])} in {last.name}, as it would if a reporting threshold moved."
    )


def busy_days(book: Description, date: str | None = None) -> View:
    table = book.busy_days(date)
    top, sentence = table.head(_NAMED), ""
    if len(table):
        sentence = (
            f"Many claims fell around {listing(top.index)}: {top['claims'].sum():,.0f} in all, "
            f"with {percent(top['share'].sum())} of the cost."
        )
    note = "Days with far more claims than usual for their year. Those close together are joined."
    formats = {"claims": whole, "total": amount, "share": share}
    view = formatted(
        "Busy days",
        table,
        formats,
        note if len(table) else "No day stands out, or the dates are not given to the day.",
    )
    return replace(view, sentence=sentence)


def whole_rows(book: Description, number: int, *, largest: bool) -> View:
    """The amount comes first, and then the mapped columns."""
    rows = book.largest(number) if largest else book.smallest(number)
    places = book.audit.source.index.get_indexer(rows.index)
    table = rows.set_axis(pd.Index(book.audit.rows[places], name="row in file"))
    own = set(map(str, book.audit.source.columns))
    mapped = (book.settings.loss, book.settings.date, *book.settings.covariates)
    names = [str(name) for name in table.columns]
    ranks = [-1 if n not in own else mapped.index(n) if n in mapped else len(mapped) for n in names]
    table = table.iloc[:, np.argsort(ranks, kind="stable")]
    text = table.copy()
    if pd.api.types.is_float_dtype(table.iloc[:, 0]):
        text.isetitem(0, table.iloc[:, 0].map(exact))
    return View(f"The {'largest' if largest else 'smallest'} claims", table, text)


def columns(book: Description) -> View:
    def end(value: object) -> str:
        return "" if pd.isna(value) else quantity(value) if isinstance(value, float) else str(value)

    table = book.columns
    text = table.assign(min=table["min"].map(end), max=table["max"].map(end))
    return View("The columns", table, text[["role", *text.columns.drop("role")]])


def column_choices(book: Description) -> dict[str, str]:
    """Each column with what it explains, the most telling first."""

    def label(name: str, explains: float, later: bool) -> str:
        if np.isnan(explains):
            return name
        return f"{name} · {percent(explains)}{', known only after the claim' if later else ''}"

    return {name: label(name, *row) for name, *row in book.ranking().itertuples()}

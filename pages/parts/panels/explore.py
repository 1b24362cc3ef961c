"""The panels of Explore. A choice on any chart filters all the others."""

from collections.abc import Callable
from functools import partial
from hashlib import sha256
from typing import Any

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display import frames, show
from parts.session.state import Workspace
from swle_core import views

_ROWS = 25
_NO_SPLIT = "(no split)"


def heading(space: Workspace, book: swle.Description) -> None:
    """The filter is drawn first, so that it can be removed even if no claim passes it."""
    line = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        for chip in views.explore.chips(book):
            st.button(
                show.literal(chip.text),
                key=f"chip_{chip.column}",
                icon=":material/close:",
                help="Remove this filter",
                on_click=setattr,
                args=(space.dataset, "filter", book.without(chip.column).filter),
            )
        if book.filter:
            widgets.button(
                "Analyse only these", partial(_analyse_only, space, book), type="primary"
            )
        else:
            st.caption(
                "Click a bar, or drag across some, to filter everything else.", width="content"
            )
        if space.settings.keep:
            widgets.changes("Analyse all the claims again", {"keep": {}})
    if book.settings.loss in book.filter:
        st.caption(
            "A fit to a range of sizes prices that range alone, and no smooth curve may suit it."
        )
    view = show.waiting(views.explore.summary, book)
    with line:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(show.literal(view.sentence), anchor=False)
            show.csv(view, "book")
        show.caption(view.note)


def _analyse_only(space: Workspace, book: swle.Description) -> None:
    if space.dataset.filter != book.filter:  # a second click, after the first has taken effect
        return
    try:
        space.change(keep=book.as_keep())
        space.dataset.filter = {}
    except swle.DataError as error:
        space.refusal = str(error)


def _linked(
    space: Workspace,
    book: swle.Description,
    view: views.View,
    column: str,
    filter_for: Callable[[list[int]], Any],
) -> None:
    """A chart whose bars choose claims. Choosing the same ones again lets them go."""
    dataset = space.dataset

    def chosen(places: list[int]) -> None:
        wanted = filter_for(places)
        same = book.filter.get(column) == wanted
        dataset.filter = book.without(column).filter | ({} if same else {column: wanted})

    # A new key for each state, so that a selection never outlives the chart that it was made on
    state = sha256(repr((book.filter, column, view.detail, id(dataset))).encode()).hexdigest()[:8]
    if view.draw:
        show.chart_of_bars(view, state, chosen)
    _below(view)


def _below(view: views.View) -> None:
    with st.container(horizontal=True):
        with st.container():
            if view.sentence:
                show.sentence(view.sentence)
            show.caption(view.note)
        show.csv(view, view.name or view.file_name)


def sizes(space: Workspace, book: swle.Description) -> None:
    def histogram() -> None:
        filter_for = partial(views.explore.filter_on_sizes, book)
        _linked(
            space, book, show.waiting(views.explore.sizes, book), book.settings.loss, filter_for
        )

    def tail() -> None:
        view = show.waiting(views.explore.tail, book)
        if view.draw:
            show.chart(view.figure, view.name, view.file_name)
        _below(view)

    frames.page_tabs("sizes_tab", {"Sizes": histogram, "The tail": tail})


def _fit(space: Workspace, key: str, *, disabled: bool = False) -> swle.Analysis | None:
    """The current fit, if there is one and the visitor wants its expected cost drawn."""
    if space.failure or space.shown is None or not space.shown.result.has_price:
        return None
    wanted = st.toggle(
        "What the model expects", key=key, disabled=disabled, persist_state="session"
    )
    return space.shown.result if wanted and not disabled else None


def by_column(space: Workspace, book: swle.Description, whole: swle.Description) -> None:
    labels = show.waiting(views.explore.column_choices, whole)
    if not labels:
        st.info(
            "The file has no other column. Add a rating factor or a date to see the claims by it."
        )
        return
    first, second = st.columns([3, 2])
    column = first.selectbox(
        "By",
        list(labels),
        format_func=labels.__getitem__,
        help="With the share of the spread in the claims' sizes that each column explains.",
        key="explore_by",
        persist_state="session",
    )
    others = [_NO_SPLIT, *(name for name in labels if name != column)]
    split = second.selectbox("Split by", others, key="explore_split", persist_state="session")
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        rated = column in space.settings.covariates
        widgets.button(
            "The model rates by this" if rated else "Rate by this",
            partial(space.choose_covariates, [*space.settings.covariates, column]),
            "rate_by_this",
            disabled=rated,
        )
        result = _fit(space, "expected_by", disabled=split != _NO_SPLIT)
    view = show.waiting(
        views.explore.by, book, column, None if split == _NO_SPLIT else split, result
    )
    with picture:
        _linked(space, book, view, column, partial(views.explore.filter_on_groups, book, column))


def over_time(space: Workspace, book: swle.Description) -> None:
    if not (dates := book.dates):
        st.info("No column holds dates. If one does, map it as the date of loss on the Data page.")
        return
    place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        date = dates[0]
        if len(dates) > 1:
            date = st.selectbox(
                "Date", dates, key="explore_date", width=240, persist_state="session"
            )
        result = _fit(space, "expected_periods")

    def periods() -> None:
        view = show.waiting(views.explore.periods, book, date, result)
        _linked(space, book, view, date, partial(views.explore.filter_on_groups, book, date))

    def busy_days() -> None:
        view = views.explore.busy_days(book, date)
        if len(view.text):
            show.table(view.text.head(_ROWS))
        _below(view)

    with place:
        frames.page_tabs("time_tab", {"Over time": periods, "Busy days": busy_days})


def rows_and_columns(book: swle.Description) -> None:
    def grid(view: views.View) -> None:
        rows = view.text.reset_index(allow_duplicates=True)
        show.preview(rows, height=460 if len(rows) > 12 else "auto")
        _below(view)

    frames.tabs(
        "rows_tab",
        {
            "Largest claims": lambda: grid(views.explore.whole_rows(book, _ROWS, largest=True)),
            "Smallest claims": lambda: grid(views.explore.whole_rows(book, _ROWS, largest=False)),
            "Columns": lambda: grid(show.waiting(views.explore.columns, book)),
        },
    )

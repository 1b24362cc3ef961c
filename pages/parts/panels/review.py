"""The review: the extreme claims, the user's rulings on them, and the price that follows."""

import math
from functools import partial
from typing import Any

import streamlit as st

from parts.controls import widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice
from parts.session import state
from parts.session.state import Shown
from swle_core import views
from swle_core.common import words
from swle_core.options.settings import Ruled
from swle_core.reports import spreadsheets

_ROW_HEIGHT, _MOST_ROWS = 35, 11


def prices(shown: Shown) -> None:
    found, check = shown.result.extremes, shown.result.checks["extremes"]
    figures = {
        label: words.amount(value) if math.isfinite(value) else "No estimate"
        for label, value in show.waiting(views.claims.prices, shown.result).items()
    }
    figures["Carried by the largest 1%"] = words.percent(found.largest_share)
    for place, (label, figure) in zip(
        st.columns(max(len(figures), 3)), figures.items(), strict=False
    ):
        place.metric(label, figure, border=True)
    capped = f"Each loss is counted{words.up_to(found.cap)}. " if words.up_to(found.cap) else ""
    st.markdown(f"**{show.literal(check.headline)}.**")
    show.caption(capped + " ".join(check.evidence[:-1]))  # the last is the share shown above


def after_a_ruling(shown: Shown) -> None:
    space, settings = state.workspace(), shown.result.settings
    changed = bool(settings.drop_rows or settings.corrections)
    with st.container(horizontal=True, vertical_alignment="center"):
        if space.dataset.earlier_rulings:
            widgets.button("Undo the last ruling", space.undo_ruling, icon=":material/undo:")
        searching = False
        if settings.ruled_rows and not shown.search:
            missed = shown.result.checks["fit"].status == "fails"
            again = "Search again" if settings.searched else "Find a model"
            searching = advice.find_button(
                primary=missed or (changed and bool(settings.searched)), label=again
            )
        if settings.ruled_rows:
            st.page_link("overview.py", label="See the result", icon=":material/arrow_forward:")
    if searching:
        advice.run_search()


@frames.panel
def claims_to_review(shown: Shown) -> None:
    result = shown.result
    table = show.waiting(views.claims.to_review, result)
    buttons = st.container()
    number = st.column_config.NumberColumn
    ticked = st.dataframe(
        table.reset_index(),
        hide_index=True,
        column_config={
            "row": number("row in file", format="%d", pinned=True),
            "recorded": number(format="accounting"),
            "expected": number("typical for the risk", format="accounting"),
            "effect": number("adds to the average", format="accounting", help=HELP["effect"]),
            "hints": st.column_config.TextColumn(width="large"),
        },
        height=_ROW_HEIGHT * (min(len(table), _MOST_ROWS) + 1) + 3,
        key=f"review_{shown.number}",
        on_select="rerun",
    ).selection.rows
    with buttons:
        rulings_on(
            shown, table.index[ticked or slice(None)].tolist(), "ticked" if ticked else "all"
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        show.download(
            "Download the list",
            lambda: spreadsheets.review_csv(result, shown.inputs.dataset.choices.identifiers),
            "extreme-claims.csv",
        )
        if views.claims.guard_would_help(result):
            widgets.changes(
                "Turn on the guard on covariates",
                {"guard_covariates": True},
                help="The robust fits then discount these claims. The price stays the same.",
            )
        st.caption("Tick claims to rule on those alone. Hints are never acted on without you.")


def rulings_on(shown: Shown, rows: list[int], scope: str) -> None:
    """The buttons that rule on these rows of the file."""
    space, settings = state.workspace(), shown.result.settings
    if space.failure:
        return
    keyed = views.claims.as_keyed(shown.result, rows)
    small = views.claims.look_too_small(shown.result, rows)

    def button(label: str, kind: Ruled, amounts: Any = (), **more: Any) -> None:
        changes = settings.ruling(rows, kind, amounts)
        widgets.button(label, partial(space.rule, changes), f"{scope}_{label}", **more)

    def corrections(way: str) -> None:
        for factor in views.claims.SLIP_FACTORS:
            amounts = keyed / factor if way == "Divide" else keyed * factor
            button(f"{way} by {factor:,}", "corrected", amounts)

    with st.container(horizontal=True, vertical_alignment="center"):
        which = f"All {len(rows):,}" if scope == "all" else f"The {len(rows):,} ticked"
        st.markdown(f"**{which if len(rows) > 1 else f'Row {rows[0]}'}:**", width="content")
        button(words.agree(len(rows), "It is real", "They are all real"), "real")
        button("Leave out", "left out")
        likely, other = ("Multiply", "Divide") if small else ("Divide", "Multiply")
        corrections(likely)
        with st.popover("Other correction"):
            corrections(other)
            amount = st.number_input(
                "The right amount", 0.0, value=None, key=f"{scope}_amount_{rows[0]}", format="%.10g"
            )
            button(
                "Correct to this amount",
                "corrected",
                [amount or 0.0] * len(rows),
                disabled=amount is None,
            )


@frames.panel
def rulings_made(shown: Shown) -> None:
    space, item = state.workspace(), views.data.rulings(shown.result.audit)
    st.subheader(item.title)
    ticked = st.dataframe(
        item.text.reset_index(),
        hide_index=True,
        height=_ROW_HEIGHT * (min(len(item.text), _MOST_ROWS // 2) + 1) + 3,
        key=f"rulings_{shown.number}",
        on_select="rerun",
    ).selection.rows
    rows = item.text.index[ticked or slice(None)]
    take_back = partial(space.rule, shown.result.settings.ruling(rows, None))
    widgets.button(f"Take back {words.count(len(rows), 'ruling')}", take_back)

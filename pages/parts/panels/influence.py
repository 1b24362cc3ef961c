"""Every claim's pull on the estimates, and its weight in a robust fit."""

from typing import Any

import streamlit as st

from parts.controls import robust_fit, widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import review
from parts.session import state
from parts.session.state import Shown
from swle_core import views
from swle_core.reports import spreadsheets

_LISTED = 1_000
_ORDERS = {
    "Strongest pull on the MLE": "pull on MLE",
    "Lowest weight": "weight",
    "Largest loss": "loss",
}


@frames.panel
def pulls(shown: Shown) -> None:
    result = shown.result
    delta = robust_fit.chosen_delta(result)
    finding, control = st.columns([4, 1], vertical_alignment="center", gap="medium")
    with finding:
        st.info(show.waiting(views.claims.strongest, result, delta))
    with control:
        robust_fit.choose_delta(result)
    charts = views.claims.pull_charts(result, delta)
    for place, view in zip(st.columns(2, gap="large"), charts, strict=False):
        with place:
            show.view(view, heading=True)
    _listing(shown, delta)


@frames.panel
def _listing(shown: Shown, delta: float) -> None:
    result, dataset, labels = shown.result, shown.inputs.dataset, views.model.labels(shown.result)
    orders = _ORDERS | {f"Moves {label} most": f"moves {name}" for name, label in labels.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "List first", list(orders), key="claim_order", width=300, persist_state="session"
        )
        every = [str(name) for name in dataset.table.columns]
        own = dataset.choices.identifiers
        columns = (
            views.claims.identifiers(result) if own is None else [n for n in own if n in every]
        )
        widgets.bound(
            st.multiselect,
            "Columns that identify a claim",
            "identifiers",
            columns,
            lambda names: state.workspace().choose(identifiers=names),
            options=every,
            placeholder="None",
            select_all=False,
            width=330,
        )
        show.download(
            "Download all claims",
            lambda: spreadsheets.claims_csv(result, delta, columns),
            "claims.csv",
        )
    if not spreadsheets.holds_moves(result):
        show.caption(f"In the download: {spreadsheets.MOVES_LEFT_OUT}")
    listed = show.waiting(views.claims.first_by, result, delta, orders[chosen], _LISTED)
    ticked = st.dataframe(
        views.claims.identified(result, listed, columns).reset_index(),
        hide_index=True,
        column_config=_formats(labels, listed["loss"].max()),
        height=460,
        key=f"claims_{shown.number}_{chosen}_{delta}",
        on_select="rerun",
    ).selection.rows
    if ticked:
        review.rulings_on(shown, listed.index[ticked].tolist(), "any")
    st.caption(
        f"The first {len(listed):,} of {result.nobs:,} claims in this order; click a heading to "
        "sort them, or tick some to rule on them. A 'moves' column is how much the claim raises "
        "that estimate of the MLE, to first order."
    )


def _formats(labels: dict[str, str], largest: float) -> dict[str, Any]:
    number = st.column_config.NumberColumn
    measures = "weight", "pull on MLE", "pull on robust fit"
    return {
        "row": number("row in file", format="%d", pinned=True),
        "loss": number(format="accounting" if largest > 1_000 else "%.4g"),
        **{name: number(format="%.3f", help=HELP[name.split()[0]]) for name in measures},
        **{f"moves {n}": number(f"moves {label}", format="%.3g") for n, label in labels.items()},
    }

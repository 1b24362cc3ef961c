"""Every claim's pull on the estimates, and its weight in a robust fit."""

from typing import Any

import pandas as pd
import streamlit as st

from parts.controls import robust_fit
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import review
from parts.session import ahead
from parts.session.state import Shown
from swle_core import Analysis
from swle_core.charts import residuals, style
from swle_core.common import words
from swle_core.data.guess import identifier_columns
from swle_core.diagnostics.influence import with_columns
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
    table = ahead.claims(shown, delta)
    standard, robust = ahead.influence(shown, 1.0), ahead.influence(shown, delta)
    top, highest = table.iloc[0], max(standard["pull"].iloc[0], robust["pull"].iloc[0])
    finding, control = st.columns([4, 1], vertical_alignment="center", gap="medium")
    with finding:
        st.info(
            f"The claim in row {table.index[0]}, a loss of {words.amount(top['loss'])}, moves the "
            f"standard fit most: by {top['pull on MLE']:.2f} standard errors. At "
            f"{words.fit_label(delta)} its weight is {top['weight']:.3f}, and it moves the fit by "
            f"{top['pull on robust fit']:.2f}."
        )
    with control:
        robust_fit.choose_delta(result)
    fits = {1.0: standard, delta: robust}
    for place, (chosen, fitted) in zip(st.columns(2, gap="large"), fits.items(), strict=False):
        with place:
            st.subheader(f"Pull on the fit, {words.fit_label(chosen)}")
            figure = residuals.influence_plot(fitted, style.delta_colour(chosen))
            show.chart(figure.update_yaxes(range=[0, 1.08 * highest]), f"pull_{chosen}")
    _listing(shown, table, delta)


@frames.panel
def _listing(shown: Shown, table: pd.DataFrame, delta: float) -> None:
    result, dataset = shown.result, shown.inputs.dataset
    label = result.model.parameters.label
    orders = _ORDERS | {f"Moves {label(name)} most": f"moves {name}" for name in result.parameters}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "List first", list(orders), key="claim_order", width=300, persist_state="session"
        )
        columns = st.multiselect(
            "Columns that identify a claim",
            [str(name) for name in dataset.table.columns],
            dataset.memo.get("identifiers", lambda: identifier_columns(dataset.table)),
            placeholder="None",
            select_all=False,
            width=330,
        )
        show.download(
            "Download all claims",
            lambda: spreadsheets.claims_csv(result, delta, columns),
            "claims.csv",
        )
    sizes = -table["weight"] if orders[chosen] == "weight" else table[orders[chosen]].abs()
    listed = table.loc[sizes.nlargest(_LISTED).index]
    if result.extremes.rows:
        listed.insert(1, "extreme", listed.index.isin(result.extremes.rows))
    ticked = st.dataframe(
        with_columns(listed, result.model.claims, columns).reset_index(),
        hide_index=True,
        column_config=_formats(result),
        height=460,
        key=f"claims_{shown.number}_{chosen}_{delta}",
        on_select="rerun",
    ).selection.rows
    if ticked:
        review.rulings_on(shown, listed.index[ticked].tolist(), "any")
    st.caption(
        f"The first {len(listed):,} of {len(table):,} claims in this order; click a heading to "
        "sort them, or tick some to rule on them. A 'moves' column is how much the claim raises "
        "that estimate of the MLE, to first order."
    )


def _formats(result: Analysis) -> dict[str, Any]:
    label = result.model.parameters.label
    number = st.column_config.NumberColumn
    measures = "weight", "pull on MLE", "pull on robust fit"
    return {
        "row": number("row in file", format="%d", pinned=True),
        "loss": number(format="accounting" if result.model.claims.loss.max() > 1_000 else "%.4g"),
        **{name: number(format="%.3f", help=HELP[name.split()[0]]) for name in measures},
        **{f"moves {n}": number(f"moves {label(n)}", format="%.3g") for n in result.parameters},
    }

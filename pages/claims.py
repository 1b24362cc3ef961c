"""Claims: those that move the estimates most, and those that the robust fit lets go."""

import streamlit as st

from parts import analysis, choices, show, state
from parts.help import HELP
from swle_core import words
from swle_core.charts import residuals, style
from swle_core.data.guess import identifier_columns
from swle_core.diagnostics.influence import claims_overview, with_columns
from swle_core.reports import spreadsheets

LISTED = 1_000

shown = analysis.page("Claims")
result, delta = shown.result, analysis.chosen_delta(shown.result)
source, names = shown.inputs.dataset.table, result.model.parameters
label = words.fit_label(delta)
standard = shown.memo.get(("influence", 1.0), result.influence)
robust = shown.memo.get(("influence", delta), lambda: result.influence(delta))
table = shown.memo.get(("claims", delta), lambda: claims_overview(standard, robust))

space = state.workspace()
choices.rows_left_out(space)
top = table.iloc[0]
st.info(
    f"The claim in row {table.index[0]}, a loss of {words.amount(top['loss'])}, moves the "
    f"standard fit most: by {top['pull on MLE']:.2f} standard errors. At {label} its weight is "
    f"{top['weight']:.3f}, and it moves the fit by {top['pull on robust fit']:.2f}."
)
left, right = st.columns(2, gap="large")
for place, fitted, chosen in ((left, standard, 1.0), (right, robust, delta))[: 1 + (delta != 1)]:
    with place:
        st.subheader(f"Pull on the fit, {words.fit_label(chosen)}")
        figure = residuals.influence_plot(fitted, style.delta_colour(chosen))
        show.chart(
            figure.update_yaxes(
                range=[0, 1.08 * max(standard["pull"].iloc[0], robust["pull"].iloc[0])]
            ),
            f"pull_{chosen}",
        )

with st.container(horizontal=True, vertical_alignment="bottom"):
    analysis.choose_delta(result)
    orders = {
        "Strongest pull on the MLE": "pull on MLE",
        "Lowest weight": "weight",
        "Largest loss": "loss",
    }
    orders |= {f"Moves {names.label(name)} most": f"moves {name}" for name in result.parameters}
    order = orders[
        st.selectbox(
            "List first", list(orders), key="claim_order", width=300, persist_state="session"
        )
    ]
    columns = st.multiselect(
        "Columns that identify a claim",
        [str(name) for name in source.columns],
        shown.inputs.dataset.memo.get("identifiers", lambda: identifier_columns(source)),
        placeholder="None",
        select_all=False,
        width=330,
    )
    show.download(
        "Download all claims", lambda: spreadsheets.claims_csv(result, delta, columns), "claims.csv"
    )
first = (
    table["weight"].nsmallest(LISTED) if order == "weight" else table[order].abs().nlargest(LISTED)
)
number = st.column_config.NumberColumn
formats = {
    f"moves {name}": number(f"moves {names.label(name)}", format="%.3g")
    for name in result.parameters
}
formats |= {
    name: number(format="%.3f", help=HELP[name.split()[0]])
    for name in ("weight", "pull on MLE", "pull on robust fit")
}
formats |= {
    "row": number("row in file", format="%d", pinned=True),
    "loss": number(format="localized", width=120),
}
listed = table.loc[first.index]
if result.verdict.rows:
    listed.insert(1, "outlier", listed.index.isin(result.verdict.rows))
ticked = st.dataframe(
    with_columns(listed, result.model.claims, columns).reset_index(),
    hide_index=True,
    column_config=formats,
    height=460,
    key=f"claims_{shown.number}_{order}_{delta}",
    on_select="rerun",
).selection.rows
if ticked and not space.failure:
    rows = (*result.settings.drop_rows, *listed.index[ticked].tolist())
    label = f"Leave out {words.count(len(ticked), 'claim')} and refit"
    st.button(label, type="primary", on_click=space.change, kwargs={"drop_rows": rows})
st.caption(
    f"The first {len(first):,} of {len(table):,} claims in this order; click a heading to sort "
    "them, or tick some to leave them out. A 'moves' column is how much the claim raises that "
    "estimate of the MLE, to first order."
)

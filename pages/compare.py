"""Compare: the current model, those pinned and those that the search tried."""

import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice, status
from parts.session import refit, state
from swle_core import views

DRAWN, LISTED = 4, 8

shown = status.page("Compare")
result, dataset, space = shown.result, shown.inputs.dataset, state.workspace()
status.needs_a_price(result)
current = show.waiting(views.comparison.current, result)
pinned = any(views.comparison.same_model(pin, result.settings) for pin in dataset.pins)
lead = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    searching = advice.find_button(primary=not current.passes)
    st.button(
        "Unpin this model" if pinned else "Pin this model",
        icon=":material/keep:",
        help="A pinned model stays on this page while you try others.",
        on_click=dataset.toggle_pin,
        args=(result.settings,),
    )
    advice.undo()
if searching:
    advice.run_search()

compared = show.waiting(views.comparison.ModelsCompared, result, dataset.pins, dataset.search)
table, own, fitted, listed = compared.table, compared.own, compared.fitted, compared.ranking
lead.info(show.literal(listed.sentence))


@frames.panel
def curves() -> None:
    drawn = list(dict.fromkeys([own, *fitted]))[:DRAWN]
    if len(fitted) > DRAWN:
        drawn = st.multiselect(
            "Models drawn", fitted, drawn, max_selections=6, wrap=True, select_all=False
        )
    show.view(compared.curves(drawn))


curves()
first = list(range(min(LISTED, len(table))))
if own not in table.index[:LISTED]:
    first.append(table.index.get_loc(own))
show.table(listed.text.iloc[first])
show.caption(listed.note)
problems = table["problem"].dropna()
if len(table) > len(first) or len(problems):
    with st.expander(f"All {len(table)} models, and why some failed"):
        show.table(listed.text)
        st.markdown(show.bullets([f"{name}: {problem}" for name, problem in problems.items()]))


@frames.panel
def switch(choices: list[str]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Switch to", choices, width=480)
        st.button("Use this model", on_click=space.change, kwargs=compared.options_of(chosen))


def held_out() -> None:
    with refit.progress_bar("Folds") as progress:
        found, layers, lift = views.comparison.held_out(result, progress)
    left, right = st.columns(2)
    left.metric("Held-out log-likelihood", f"{found.log_likelihood:,.1f}", help=HELP["held_out"])
    right.metric("Gini index", f"{found.gini:z.3f}", help=HELP["gini"])
    show.view(layers)
    show.view(lift)


def plain_glm() -> None:
    show.sentence(show.waiting(views.comparison.plain_glm, result))


if choices := [name for name in fitted if name != own]:
    switch(choices)
frames.folded("Cross-validate the current model", f"held_out_{shown.number}", held_out)
frames.folded(
    "An ordinary GLM, which ignores deductibles and limits", f"ordinary_{shown.number}", plain_glm
)

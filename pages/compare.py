"""Compare: the current model, those pinned and those that the search tried."""

from functools import partial

import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice, status
from parts.session import ahead, refit, state
from swle_core.charts import money
from swle_core.reports import exhibits, price_exhibits
from swle_core.search import candidates, comparison

DRAWN, LISTED = 4, 8

shown = status.page("Compare")
result, dataset, space = shown.result, shown.inputs.dataset, state.workspace()
current = ahead.candidate(shown)
pinned = any(candidates.same_model(pin, result.settings) for pin in dataset.pins)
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

others = [
    shown.memo.get(("pin", repr(pin)), partial(comparison.try_beside, result, pin))
    for pin in dataset.pins
]
if dataset.search and comparison.comparable(dataset.search.best, result):
    others += dataset.search.candidates
ranked = candidates.merge_ranked([current, *others])
table = candidates.ranking(ranked, result.settings)
names = dict(zip(table.index, ranked, strict=True))
own = next(name for name, candidate in names.items() if candidate is current)
lead.info(show.literal(comparison.lead_sentence(table, own)))

fitted = [name for name, candidate in names.items() if candidate.curve is not None]


@frames.panel
def curves() -> None:
    drawn = list(dict.fromkeys([own, *fitted]))[:DRAWN]
    if len(fitted) > DRAWN:
        drawn = st.multiselect(
            "Models drawn", fitted, drawn, max_selections=6, wrap=True, select_all=False
        )
    observed = shown.memo.get(
        "exceedance", lambda: candidates.observed_exceedance(result.model.claims)
    )
    show.chart(
        money.exceedance(
            observed, {name: names[name].curve for name in drawn}, result.decision.ceiling
        ),
        "exceedance",
    )


curves()
st.caption(
    "The observed survival curve, and each model's under the same deductibles and limits. Models "
    "that agree up to the ceiling can part beyond it."
)
listed = exhibits.ranked_models(table.rename(index={own: f"{own} (current)"}))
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
        chosen = names[st.selectbox("Switch to", choices, width=480)].settings
        st.button("Use this model", on_click=space.change, kwargs=candidates.model_options(chosen))


def held_out() -> None:
    with refit.progress_bar("Folds") as progress:
        found = shown.memo.get("folds", lambda: result.cross_validate(progress=progress))
    left, right = st.columns(2)
    left.metric("Held-out log-likelihood", f"{found.log_likelihood:,.1f}", help=HELP["held_out"])
    right.metric("Gini index", f"{found.gini:z.3f}", help=HELP["gini"])
    show.exhibit(price_exhibits.layers(found.layers, result.settings.tolerance))
    if len(found.lift) > 1:
        show.chart(money.lift(found.lift), "lift")
    st.caption(
        f"Each of {found.claims:,} claims is priced by a fit to the other {found.folds - 1} folds."
    )


def ordinary() -> None:
    text = shown.memo.get("ordinary", lambda: comparison.ordinary_sentence(dataset.table, result))
    show.sentence(text)


if choices := [name for name in fitted if name != own]:
    switch(choices)
frames.folded("Cross-validate the current model", f"held_out_{shown.number}", held_out)
frames.folded(
    "An ordinary GLM, which ignores deductibles and limits", f"ordinary_{shown.number}", ordinary
)

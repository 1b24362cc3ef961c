"""The current model, those pinned and those that the search tried."""

from functools import partial

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice
from parts.session import refit
from parts.session.state import Shown
from swle_core import views

_DRAWN, _MOST_DRAWN, _LISTED = 4, 6, 8


def models(shown: Shown) -> None:
    result, dataset = shown.result, shown.inputs.dataset
    if not result.has_price:
        st.info("Models are compared by their standard fits, and this one has none.")
        return
    current = show.waiting(views.comparison.current, result)
    pinned = any(views.comparison.same_model(pin, result.settings) for pin in dataset.pins)
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        searching = advice.find_button(primary=not (current.passes or result.settings.searched))
        widgets.button(
            "Unpin this model" if pinned else "Pin this model",
            partial(dataset.pin, result.settings, not pinned),
            icon=":material/keep:",
            help="A pinned model stays here while you try others.",
        )
        advice.undo()
    if searching:
        advice.run_search()

    compared = show.waiting(views.comparison.ModelsCompared, result, dataset.pins, dataset.search)
    lead.info(show.literal(compared.ranking.sentence))
    _curves(compared)
    _ranking(compared)
    if choices := [name for name in compared.fitted if name != compared.own]:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = st.selectbox("Switch to", choices, width=480)
            widgets.changes("Use this model", compared.options_of(chosen))
    frames.folded(
        "Cross-validate the current model", f"held_out_{shown.number}", partial(_held_out, result)
    )
    frames.folded(
        "An ordinary GLM, which ignores deductibles and limits",
        f"ordinary_{shown.number}",
        lambda: show.sentence(show.waiting(views.comparison.plain_glm, result)),
    )


@frames.panel
def _curves(compared: views.comparison.ModelsCompared) -> None:
    own = [name for name in compared.yours if name in compared.fitted]
    drawn = list(dict.fromkeys([*own, *compared.fitted]))[
        : min(max(_DRAWN, len(own) + 1), _MOST_DRAWN)
    ]
    if len(compared.fitted) > len(drawn):
        drawn = st.multiselect(
            "Models drawn",
            compared.fitted,
            drawn,
            max_selections=_MOST_DRAWN,
            wrap=True,
            select_all=False,
        )
    show.view(compared.curves(drawn))


def _ranking(compared: views.comparison.ModelsCompared) -> None:
    table, listed = compared.table, compared.ranking
    first = [k for k, name in enumerate(table.index) if k < _LISTED or name in compared.yours]
    show.table(listed.text.iloc[first])
    show.caption(listed.note)
    problems = table["problem"].dropna()
    if len(table) > len(first) or len(problems):
        with st.expander(f"All {len(table)} models, and why some failed"):
            show.table(listed.text)
            st.markdown(show.bullets([f"{name}: {problem}" for name, problem in problems.items()]))


def _held_out(result: swle.Analysis) -> None:
    with refit.progress_bar("Folds") as progress:
        found, layers, lift = views.comparison.held_out(result, progress)
    left, right = st.columns(2)
    left.metric("Held-out log-likelihood", f"{found.log_likelihood:,.1f}", help=HELP["held_out"])
    right.metric("Gini index", f"{found.gini:z.3f}", help=HELP["gini"])
    show.view(layers)
    show.view(lift)

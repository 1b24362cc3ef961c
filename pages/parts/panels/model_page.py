"""The Model page: the family, the regression and the weights, and what they give."""

from functools import partial

import streamlit as st

import swle_core as swle
from parts.controls import model_controls, robust_fit, tail_controls
from parts.display import frames, show
from parts.panels import compare, status
from parts.session import state
from swle_core import views


def draw(key: str, first_tab: str) -> None:
    space = state.workspace()
    shown = None if space.failure else space.shown
    st.title("Model")
    with st.container():
        if shown:
            status.decision(shown.result)
        status.problems(space)
    model_controls.essentials(space)
    tail_controls.tail_and_flat_amounts(space)
    model_controls.further_options(space)
    if shown is None:
        return
    result = shown.result
    show.warnings([*views.data.notices(result).design, *views.data.notices(result).fits])
    tabs = {"Densities": partial(_densities, result), "Estimates": partial(_estimates, result)}
    if views.model.levels(result) and result.has_price:
        tabs["Fitted effects"] = partial(_fitted_effects, result)
    frames.page_tabs(key, tabs | {"Compare": partial(compare.models, shown)}, first_tab)


@frames.panel
def _densities(result: swle.Analysis) -> None:
    st.subheader("Fitted and weighted densities")
    delta = robust_fit.choose_delta(result)
    show.view(show.waiting(views.model.densities, result, delta))


def _estimates(result: swle.Analysis) -> None:
    for view in show.waiting(views.model.tables, result):
        show.view(view, heading=True)


@frames.panel
def _fitted_effects(result: swle.Analysis) -> None:
    pairs = result.settings.interactions
    choices = {f"{a} by {b}": (a, b) for pair in pairs for a, b in (pair, pair[::-1])}
    choices |= {
        name: (name, "") for name in (*result.settings.splines, *views.model.levels(result))
    }
    with st.container(horizontal=True):
        name, by = choices[st.selectbox("Covariate", list(choices), width=320)]
        delta = 1.0 if by else robust_fit.choose_delta(result)
    show.view(show.waiting(views.model.effect, result, name, delta, by))

"""Model: the family, the regression and the weights, and what they give."""

import streamlit as st

from parts.controls import model_controls, robust_fit, tail_controls
from parts.display import frames, show
from parts.panels import status
from parts.session import state
from swle_core import views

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
    st.stop()
result, effects = shown.result, views.model.levels(shown.result)
show.warnings([*views.data.notices(result).design, *views.data.notices(result).fits])


@frames.panel
def densities() -> None:
    st.subheader("Fitted and weighted densities")
    delta = robust_fit.choose_delta(result)
    show.view(show.waiting(views.model.densities, result, delta))


def estimates() -> None:
    for view in show.waiting(views.model.tables, result):
        show.view(view, heading=True)


def fitted_effects() -> None:
    pairs = result.settings.interactions
    choices = {f"{a} by {b}": (a, b) for pair in pairs for a, b in (pair, pair[::-1])}
    choices |= {name: (name, "") for name in (*result.settings.splines, *effects)}
    with st.container(horizontal=True):
        name, by = choices[st.selectbox("Covariate", list(choices), width=320)]
        delta = 1.0 if by else robust_fit.choose_delta(result)
    show.view(show.waiting(views.model.effect, result, name, delta, by))


tabs = {"Densities": densities, "Estimates": estimates}
frames.tabs(
    "model_tab", tabs | ({"Fitted effects": fitted_effects} if effects and result.has_price else {})
)

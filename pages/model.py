"""Model: the family, the regression and the weights, and what they give."""

import streamlit as st

from parts.controls import model_controls, robust_fit, tail_controls
from parts.display import frames, show
from parts.panels import status
from parts.session import state
from swle_core.charts import losses, prices
from swle_core.data.terms import Factor
from swle_core.reports import exhibits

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
result, memo, effects = shown.result, shown.memo, shown.result.model.design.effects
show.warnings([*result.diagnosis.design_warnings, *result.diagnosis.fit_warnings])


@frames.panel
def densities() -> None:
    st.subheader("Fitted and weighted densities")
    delta = robust_fit.choose_delta(result)
    show.chart(losses.densities(result, delta), "densities")
    st.caption(
        "The weighted density is what the robust fit sees. "
        "The curves step up at each deductible, and run on past the limits."
    )


def estimates() -> None:
    st.subheader("The curve")
    show.exhibit(memo.get("curve", lambda: exhibits.curve(result)))
    st.subheader("Estimates")
    show.exhibit(exhibits.estimates(result.grid))
    st.subheader("Efficiency")
    show.exhibit(exhibits.efficiency(result))


def fitted_effects() -> None:
    pairs = result.settings.interactions
    choices = {f"{a} by {b}": (a, b) for pair in pairs for a, b in (pair, pair[::-1])}
    choices |= {name: (name, "") for name in (*result.settings.splines, *effects)}
    with st.container(horizontal=True):
        name, by = choices[st.selectbox("Covariate", list(choices), width=320)]
        delta = 1.0 if by else robust_fit.choose_delta(result)
    tables = {d: result.effect(name, d).set_index("value") for d in dict.fromkeys((1.0, delta))}
    if by:
        show.chart(prices.split_effect(result.effect(name, 1.0, by), name, by), "effect")
    elif isinstance(effects[name], Factor):
        show.chart(prices.intervals(tables, name, "Relativity"), "effect")
    else:
        show.chart(prices.curves(tables, name, "Relativity", name in result.settings.log), "effect")
    st.caption(
        "Mean loss relative to the base risk, with 95% intervals. "
        + ("Under the MLE." if by else "A robust fit's is of ordinary claims.")
    )


views = {"Densities": densities, "Estimates": estimates}
frames.tabs("model_tab", views | ({"Fitted effects": fitted_effects} if effects else {}))

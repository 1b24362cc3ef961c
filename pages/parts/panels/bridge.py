"""The bridge as a waterfall, in which each step opens to its evidence and its control."""

import streamlit as st

from parts.controls import choices, mapping, price_controls, widgets
from parts.display import show
from parts.panels import price_panels
from parts.session import state
from parts.session.state import Shown
from swle_core import views
from swle_core.reports import one_screen


def waterfall(shown: Shown) -> None:
    heading, rows = one_screen.bridge_rows(shown.result)
    with st.container(key="bridge", gap=None):
        st.html(heading)
        for label, bar in rows.items():
            with st.container(
                horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"
            ):
                is_open = st.session_state.get("step") == label
                icon = ":material/expand_more:" if is_open else ":material/chevron_right:"
                st.button(
                    label,
                    key=f"step_{label}",
                    type="tertiary",
                    icon=icon,
                    width=190,
                    on_click=_open,
                    args=(None if is_open else label,),
                )
                st.html(bar)


def _open(label: str | None) -> None:
    st.session_state["step"] = label


def open_step(shown: Shown) -> None:
    """The last row of the waterfall is no step, and opens to the price under other choices."""
    result, label = shown.result, st.session_state.get("step")
    step = next((one for one in result.steps if one.label == label), None)
    if label not in one_screen.bridge_rows(result)[1]:
        return
    with st.container(border=True):
        if step is None:
            price_panels.other_choices(shown)
            return
        st.markdown(f"**{step.label}.** {show.literal(step.evidence)}")
        _control(shown, step.key)


def _control(shown: Shown, key: str) -> None:
    result, space = shown.result, state.workspace()
    if key == "recorded":
        show.view(views.data.reconciliation(result.audit))
        st.page_link("data.py", label="Change what the columns mean", icon=":material/table_view:")
    elif key == "rulings":
        show.view(views.data.rulings(result.audit))
        st.page_link("claims.py", label="Change the rulings", icon=":material/manage_search:")
    elif key == "cover":
        mapping.amounts(space)
    elif key == "load":
        price_controls.large_losses("step")
    elif key == "trend":
        with st.container(horizontal=True):
            choices.trend(space, "step_trend")
            if space.settings.trend is not None:
                widgets.text("Price at this date", "trend_to", "The latest claim's")
        show.view(show.waiting(views.time.periods, result))
    elif key == "mix":
        choices.mix("step_mix")
    elif key == "mature":
        _maturity(shown)
    else:
        show.view(views.prices.layers(result))
        st.page_link("model.py", label="Change the model", icon=":material/tune:")


def _maturity(shown: Shown) -> None:
    result = shown.result
    if result.settings.develop:
        widgets.switch("Develop the amounts", "develop")
    elif result.settings.closed_date:
        widgets.column("Date of settlement", "closed_date")
        show.view(show.waiting(views.prices.by_lag, result))
    else:
        widgets.column("Open-claim flag", "censored")
    if table := views.time.development(result) or views.prices.open_claims(result):
        show.view(table)

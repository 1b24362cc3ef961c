"""The five checks: a mark for each, which opens to its evidence and its remedies."""

import streamlit as st

import swle_core as swle
from parts.display import frames, show
from parts.panels import advice
from parts.session import state
from parts.session.state import Shown
from swle_core import views

_COLOURS = {"ok": "green", "open": "orange", "fails": "red", "unknown": "gray"}


def line(check: swle.Check) -> str:
    """As Markdown. The status is said in a sign and a word as well as in a colour."""
    return f":{_COLOURS[check.status]}[**{check.mark}.**] {show.literal(check.headline)}."


@frames.panel
def all_five(shown: Shown) -> None:
    every = shown.result.checks
    chosen = st.pills(
        "The five checks. Open one for its evidence.",
        list(every),
        format_func=lambda name: f":{_COLOURS[every[name].status]}[{every[name].mark}]",
        key="check",
        wrap=True,
    )
    if chosen:
        with st.container(border=True):
            _evidence(shown, every[chosen])


def _evidence(shown: Shown, check: swle.Check) -> None:
    result = shown.result
    st.markdown(f"**{check.question}** {show.literal(check.headline)}.")
    st.markdown(show.bullets(check.evidence))
    advice.remedies(shown, check.remedies, check.name)
    if check.name == "complete":
        show.warnings(views.data.notices(result).data)
    elif check.name == "current" and views.time.is_dated(result):
        for found in filter(None, [views.time.change(result), views.time.periods(result)]):
            show.view(found, heading=True)
    elif check.name == "mature" and (factors := views.time.development(result)):
        show.view(factors)
    elif check.name == "extremes":
        st.page_link("claims.py", label="Review the claims", icon=":material/manage_search:")
    elif check.name == "fit":
        show.warnings(views.data.notices(result).fits)
        st.page_link("diagnostics.py", label="See the evidence", icon=":material/troubleshoot:")
        for item in (views.prices.layers(result), views.prices.segments(result)):
            if len(item.text):
                show.view(item)


def reopen(shown: Shown) -> None:
    if shown.result.settings.accepted:
        st.button(
            "Reopen the questions that I accepted",
            type="tertiary",
            icon=":material/undo:",
            on_click=state.workspace().change,
            kwargs={"accepted": ()},
        )

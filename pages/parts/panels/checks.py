"""The five checks: a mark for each, which opens to its evidence and its remedies."""

from functools import partial

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display import frames, show
from parts.panels import advice
from parts.session import state
from parts.session.state import Shown
from swle_core import views

_COLOURS = {
    "ok": "green",
    "reserved": "violet",
    "open": "orange",
    "fails": "red",
    "unknown": "gray",
}


@frames.panel
def all_five(shown: Shown) -> None:
    every = shown.result.checks
    chosen = st.pills(
        "The five checks. Open one for its evidence.",
        list(every),
        format_func=lambda name: f":{_COLOURS[every[name].look]}[{every[name].mark}]",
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
    advice.remedies(shown, [*check.remedies, *check.offers], check.name)
    if check.name == "complete":
        show.warnings(views.data.notices(result).data)
    elif check.name == "current" and result.has_outlook:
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


def reasons(shown: Shown) -> None:
    """The user's own words for each reservation."""
    table, given = views.overview.reservations(shown.result).table, shown.inputs.settings.reasons
    if table.empty:
        return
    with st.popover("Give your reasons", type="tertiary", icon=":material/edit_note:"):
        for name, headline in table["headline"].groupby("name", sort=False).first().items():
            with_it = partial(_with_reason, name)
            widgets.option(
                st.text_input,
                show.literal(headline),
                "reasons",
                given.get(name, ""),
                with_it,
                f"reason_{name}",
                help=None,
            )


def _with_reason(name: str, text: str) -> dict[str, str]:
    return {**state.workspace().settings.reasons, name: text}


def reopen(shown: Shown) -> None:
    if shown.result.settings.accepted:
        label = "Reopen the questions that I accepted"
        widgets.changes(label, {"accepted": ()}, type="tertiary", icon=":material/undo:")

"""The five checks: one line each, which opens to its evidence and its remedies."""

from functools import partial

import streamlit as st

from parts.display import frames, show
from parts.panels import advice
from parts.session import ahead, state
from parts.session.state import Shown
from swle_core.reports import price_exhibits
from swle_core.wording.decision import Check

_LOOKS = {
    "ok": ("green", "check_circle"),
    "open": ("orange", "error"),
    "fails": ("red", "cancel"),
    "unknown": ("gray", "help"),
}


def line(check: Check) -> str:
    """As Markdown. The status is said in a word as well as in a colour."""
    colour, icon = _LOOKS[check.status]
    badge = f":{colour}-badge[:material/{icon}: {check.label}]"
    return f"{badge} **{check.title}.** {show.literal(check.headline)}."


def all_five(shown: Shown) -> None:
    for name, check in ahead.checks(shown).items():
        frames.folded(line(check), f"check_{name}_{shown.number}", partial(_evidence, shown, check))


def _evidence(shown: Shown, check: Check) -> None:
    result = shown.result
    st.caption(check.question)
    st.markdown(show.bullets(check.evidence))
    if check.name == "fit":
        by_layer = price_exhibits.layers(result.layers(), result.settings.tolerance)
        for item in (by_layer, price_exhibits.segments(result)):
            if len(item.text):
                show.exhibit(item)
    if check.name != result.review.first_step:  # whose remedies are the next step
        advice.remedies(shown, check.remedies, check.name)


def assumptions(shown: Shown) -> None:
    """What stands beside the figure, with a way to take back an answer."""
    show.caption(" ".join(shown.result.decision.assumptions))
    if shown.result.settings.accepted:
        st.button(
            "Reopen the questions that I accepted",
            type="tertiary",
            icon=":material/undo:",
            on_click=state.workspace().change,
            kwargs={"accepted": ()},
        )

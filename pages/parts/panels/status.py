"""What is being analysed, what was decided, and why there may be no fit."""

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display import show
from parts.session import state
from parts.session.state import Shown, Workspace
from swle_core import views

_GOOD, _MIXED = (st.success, "green", "check_circle"), (st.warning, "orange", "info")
_BAD = st.error, "red", "cancel"
_LOOKS = {"ready": _GOOD, "qualified": _MIXED, "not_ready": _BAD, "consistent": _GOOD}
_LOOKS["reserved"] = st.info, "violet", "contrast"


def sidebar(space: Workspace) -> None:
    st.caption("Analysing")
    st.markdown(f"**{show.literal(space.dataset.name)}**")
    show.caption(views.comparison.describe(space.settings))
    if space.failure or space.shown is None:
        st.badge("No fit", color="red", icon=":material/error:")
    else:
        with st.spinner("Checking…"):
            found = space.shown.result.decision
        if date := views.overview.date_of_prices(space.shown.result):
            st.caption(f"Prices at {date}")
        _, colour, icon = _LOOKS[found.look]
        st.badge(found.label, color=colour, icon=f":material/{icon}:", help=f"{found.headline}.")  # type: ignore[arg-type]


def refusal(space: Workspace) -> None:
    if space.refusal:
        show.error(space.refusal)
        space.refusal = None


def problems(space: Workspace) -> None:
    """A choice that was refused, or inputs that have no fit, with the ways out."""
    refusal(space)
    if space.failure is None:
        return
    error = space.failure[1]
    show.error(error)
    with st.container(horizontal=True):
        if isinstance(error, swle.NotEstimableError):
            merged = (*space.settings.merge.get(error.column, ()), *error.levels)
            changes = {"merge": {**space.settings.merge, error.column: merged}}
            widgets.changes("Merge with the base level", changes, type="primary")
        if space.shown:
            widgets.button("Go back to the last analysis that worked", space.go_back)


def page(title: str | None) -> Shown:
    """Start a page of results. If the inputs have no fit, the last one that worked stays."""
    if title:
        st.title(title)
    space = state.workspace()
    with st.container(key="problems"):
        problems(space)
        if space.shown is None:
            st.info("There is no analysis yet. Choose claims on the Data page.")
            st.stop()
        if space.failure:
            earlier = space.shown.inputs
            st.info(
                show.literal(
                    f"Below is the last analysis that worked, not your latest choice: "
                    f"{views.comparison.describe(earlier.settings)} on {earlier.dataset.name}."
                )
            )
    return space.shown


def needs_a_price(result: swle.Analysis) -> None:
    """End a page that rests on the standard fit, if that has no estimate."""
    if not result.has_price:
        decision(result)
        st.page_link("claims.py", label="Review the extreme claims", icon=":material/fact_check:")
        st.stop()


def _alert(kind: str, headline: str, text: str) -> None:
    alert, _, icon = _LOOKS.get(kind, _MIXED)
    alert(f"**{show.literal(headline)}.** {show.literal(text)}", icon=f":material/{icon}:")


def decision(result: swle.Analysis) -> None:
    _alert(result.decision.look, result.decision.headline, result.decision.reasons[0])


def verdict(result: swle.Analysis) -> None:
    _alert(result.verdict.kind, result.verdict.headline, result.verdict.text)

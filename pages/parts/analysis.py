"""Keeps the result in step with the inputs, and says so when it cannot."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import swle_core as swle
from parts import controls, show, state
from parts.help import HELP
from parts.state import Shown, Workspace
from swle_core import words
from swle_core.parallel import Progress
from swle_core.pricing.periods import priced_at
from swle_core.selection.candidates import describe

_GOOD, _MIXED = (st.success, "green", "check_circle"), (st.warning, "orange", "info")
_BAD = st.error, "red", "cancel"
_LOOKS = {"ready": _GOOD, "qualified": _MIXED, "not_ready": _BAD, "consistent": _GOOD}


@contextmanager
def progress_bar(text: str) -> Iterator[Progress]:
    place = st.empty()

    def progress(done: int, total: int) -> None:
        place.progress(done / total, f"{text}: {done:,} of {total:,}")

    yield progress
    place.empty()


def refresh(space: Workspace) -> None:
    """Refit only if an input has changed."""
    inputs = space.inputs
    if space.shown and space.shown.inputs == inputs:
        space.failure = None
    elif space.needs_fit:
        with st.spinner("Fitting…"), progress_bar("Bootstrap") as progress:
            try:
                result = swle.analyze(
                    inputs.dataset.table, settings=inputs.settings, progress=progress
                )
            except swle.SwleError as error:
                space.failure = inputs, error.with_traceback(None)
            else:
                space.shown, space.failure = Shown(inputs, result), None
                space.last_change = None


def status(space: Workspace) -> None:
    st.caption("Analysing")
    st.markdown(f"**{show.literal(space.dataset.name)}**")
    show.caption(describe(space.settings))
    if space.failure or space.shown is None:
        st.badge("No fit", color="red", icon=":material/error:")
    else:
        with st.spinner("Checking…"):
            found = space.shown.result.decision
        if date := priced_at(space.shown.result.model.claims):
            st.caption(f"Prices at {date}")
        _, colour, icon = _LOOKS[found.kind]
        st.badge(found.label, color=colour, icon=f":material/{icon}:", help=f"{found.headline}.")  # type: ignore[arg-type]


def problems(space: Workspace) -> None:
    """A choice that was refused, or inputs that have no fit, with the ways out."""
    if space.refusal:
        show.error(space.refusal)
        space.refusal = None
    if space.failure is None:
        return
    error = space.failure[1]
    show.error(error)
    with st.container(horizontal=True):
        if isinstance(error, swle.NotEstimableError):
            merged = (*space.settings.merge.get(error.column, ()), *error.levels)
            changes = {"merge": {**space.settings.merge, error.column: merged}}
            st.button(
                "Merge with the base level", type="primary", on_click=space.change, kwargs=changes
            )
        if space.shown:
            st.button("Go back to the last analysis that worked", on_click=space.go_back)


def page(title: str) -> Shown:
    """Start a page of results. If the inputs have no fit, the last one that worked stays."""
    st.title(title)
    space = state.workspace()
    with st.container():
        problems(space)
        if space.shown is None:
            st.info("There is no analysis yet. Choose claims on the Data page.")
            st.stop()
        if space.failure:
            earlier = space.shown.inputs
            st.info(
                show.literal(
                    f"Below is the last analysis that worked, not your latest choice: "
                    f"{describe(earlier.settings)} on {earlier.dataset.name}."
                )
            )
    return space.shown


def _alert(kind: str, headline: str, text: str) -> None:
    alert, _, icon = _LOOKS.get(kind, _MIXED)
    alert(f"**{show.literal(headline)}.** {show.literal(text)}", icon=f":material/{icon}:")


def decision(result: swle.Analysis) -> None:
    _alert(result.decision.kind, result.decision.headline, result.decision.reasons[0])


def verdict(result: swle.Analysis) -> None:
    _alert(result.verdict.kind, result.verdict.headline, result.verdict.text)


def chosen_delta(result: swle.Analysis) -> float:
    chosen = state.workspace().delta
    robust = [fit.delta for fit in result.converged[1:]]
    return chosen if chosen in robust else result.robust_delta


def choose_delta(result: swle.Analysis) -> float:
    """The robust fit to show beside the MLE. The choice holds on every page."""
    delta = chosen_delta(result)
    if options := [fit.delta for fit in result.converged[1:]]:
        controls.bound(
            st.selectbox,
            "Robust fit",
            "delta",
            delta,
            lambda value: setattr(state.workspace(), "delta", value),
            options=options,
            format_func=words.fit_label,
            help=HELP["delta"],
            width=200,
        )
    return delta

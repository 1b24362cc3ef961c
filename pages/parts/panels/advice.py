"""The ways to a better model: the search, and remedies. Either can be undone."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display import frames, show
from parts.session import refit, state
from parts.session.state import Inputs, Shown
from swle_core import views

_ANSWERS = 4


def find_button(*, primary: bool, label: str = "Find a model") -> bool:
    key = f"find_{label}_{state.workspace().inputs.number}"
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    return st.button(label, key=key, type=kind, icon=":material/travel_explore:")


def search_comes_first(shown: Shown) -> bool:
    step = shown.result.checks[shown.result.decision.first_check]
    return any(remedy.search for remedy in step.remedies)


def main_button(shown: Shown) -> bool:
    """The one thing that matters most. Returns whether a search was asked for."""
    decision = shown.result.decision
    step = shown.result.checks[decision.first_check]
    if decision.kind == "ready":
        if st.button("Get the report", type="primary", icon=":material/description:"):
            st.switch_page("report.py")
    elif step.name == "extremes":
        if st.button("Review them", type="primary", icon=":material/manage_search:"):
            st.switch_page("claims.py")
    elif search_comes_first(shown):
        return find_button(primary=True)
    elif step.name == "complete":
        if st.button("See the question", type="primary", icon=":material/table_view:"):
            st.switch_page("data.py")
    elif (remedies := _first_answers(shown)) and remedies[0].favoured:
        at_one_click(remedies[0], "main_remedy")
    return False


def _first_answers(shown: Shown) -> Sequence[swle.Remedy]:
    """To the question that comes first, if it is one for the Overview."""
    result, name = shown.result, shown.result.decision.first_check
    if name in ("complete", "extremes") or search_comes_first(shown) or state.workspace().failure:
        return ()
    check = result.checks[name]
    return (
        (result.questions(name)[0] if check.status == "open" else check).remedies
        if check.status in ("open", "fails")
        else ()
    )


def equal_answers(shown: Shown) -> None:
    """Where the evidence favours none, the answers stand side by side."""
    if (remedies := _first_answers(shown)) and not remedies[0].favoured:
        if shown.result.decision.kind == "not_ready":
            show.caption(shown.result.decision.next_step)
        with st.container(horizontal=True):
            for number, remedy in enumerate(remedies[:_ANSWERS]):
                at_one_click(remedy, f"main_remedy_{number}")


def run_search() -> None:
    """Any click ends this run of the page, and with it the search, before anything is changed."""
    space = state.workspace()
    place = st.empty()
    with place.container(border=True):
        bar, best = st.progress(0.0, "Trying models…"), st.empty()
        st.caption("Your columns and rating factors stay as they are.")
        st.button("Cancel", key="cancel_search")

    def progress(done: int, total: int) -> None:
        bar.progress(done / total, f"{done} models tried")

    def watch(candidate: Any) -> None:
        passes = "passes" if candidate.passes else "misses"
        best.caption(show.literal(f"Best so far: {candidate.name}, which {passes}."))

    inputs = space.inputs
    try:
        search = swle.find_model(
            space.dataset.table,
            settings=space.settings,
            bootstrap=0,
            progress=progress,
            watch=watch,
        )
    except swle.SwleError as error:
        with place:
            show.error(f"The search found nothing, and your analysis stays as it was. {error}")
        return
    if space.inputs is inputs:
        space.adopt(search.best, "the search", search)
    st.rerun()


def undo() -> None:
    space = state.workspace()
    if (change := space.last_change) and change.after is space.shown and not space.failure:
        widgets.button(f"Undo {change.name}", space.undo, icon=":material/undo:", type="tertiary")


def remedies(shown: Shown, offered: Sequence[swle.Remedy], key: str = "remedy") -> None:
    """Each opens to a preview of its effect. The search has its own button."""
    if state.workspace().failure:  # they were for the model before the one that failed
        return
    for number, remedy in enumerate([one for one in offered if not one.search][:_ANSWERS]):
        name = f"{key}_{number}_{shown.number}"
        if remedy.reading:
            at_one_click(remedy, name)
            continue
        preview = partial(_preview, shown, remedy, name)
        frames.folded(show.literal(remedy.label), name, preview, ":material/build:")


def _preview(shown: Shown, remedy: swle.Remedy, key: str) -> None:
    def attempt() -> swle.Analysis | str:
        settings = shown.inputs.settings.revised(bootstrap=0, **remedy.changes)
        try:
            return refit.analyse(Inputs(shown.inputs.dataset, settings), shown)
        except swle.SwleError as error:
            return str(error)

    show.caption(remedy.reason)
    if remedy.label not in shown.previews:
        shown.previews[remedy.label] = show.waiting(attempt)
    after = shown.previews[remedy.label]
    if isinstance(after, str):
        show.error(after)
        return
    st.markdown(show.bullets(show.waiting(views.overview.changes, shown.result, after)))
    adopt = partial(state.workspace().adopt, after, "the remedy")
    widgets.button("Apply", adopt, f"apply_{key}", type="primary")


def at_one_click(remedy: swle.Remedy, key: str) -> None:
    """It is highlighted only if the evidence favours it."""
    widgets.button(
        show.literal(remedy.label),
        partial(state.workspace().apply, remedy),
        key,
        help=show.literal(remedy.reason),
        type="primary" if remedy.favoured else "secondary",
        wrap=True,
    )


def answers(remedies: Sequence[swle.Remedy], key: str) -> None:
    """Each with the claims and the average that it leads to."""
    for number, remedy in enumerate(remedies):
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            at_one_click(remedy, f"{key}_{number}")
            if outcome := views.data.outcome(remedy):
                st.caption(outcome, width="content")

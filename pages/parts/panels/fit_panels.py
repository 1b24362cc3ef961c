"""Residual panels and Wald heatmaps, for the δ grid and for the tail scan alike."""

from typing import Any

import streamlit as st

import swle_core as swle
from parts.display import frames, show
from parts.display.help import HELP
from parts.session import refit, state
from parts.session.state import Inputs, Shown
from swle_core import views
from swle_core.common import words

_AT_A_GLANCE, _PANELS = 9, 39
_ALL = "All parameters together"


def _chosen_panels(moving: list[int], key: str) -> tuple[int, ...]:
    """Of many parameters, those that move most, or a page of them all."""
    places = tuple(sorted(moving))
    if len(places) <= _AT_A_GLANCE:
        return places
    first = tuple(sorted(moving[:_AT_A_GLANCE]))
    choices = {f"The {_AT_A_GLANCE} of {len(places)} that move most": first}
    for start in places[::_PANELS]:
        page = places[start : start + _PANELS]
        choices[f"All {len(page)}" if page == places else f"{start + 1} to {page[-1] + 1}"] = page
    return choices[st.selectbox("Parameters shown", choices, key=f"{key}_page", width=260)]


def residuals(result: swle.Analysis, benchmark: float | None, *, scan: bool = False) -> views.View:
    key = "scan" if scan else "drift"
    chosen = _chosen_panels(views.paper.panels(result, benchmark, scan=scan), key)
    columns = 1 if "Mobi" in st.context.headers.get("User-Agent", "") else 3
    view = show.waiting(views.paper.residuals, result, benchmark, chosen, columns, scan=scan)
    with st.container(key=f"{'wide' if columns > 1 else 'narrow'}_{key}"):
        show.chart(view.figure, key, view.file_name)
    return view


def heatmap(result: swle.Analysis, height: int = 0, *, scan: bool = False) -> views.View:
    """The matrix, with the choice of its form and its parameter below."""
    key, labels = "scan_wald" if scan else "wald", views.model.labels(result)
    picture, usual = st.container(), views.paper.usual_form(result)
    with st.container(horizontal=True, vertical_alignment="center"):
        form = st.segmented_control(
            "Form of the test",
            ("wald", "score"),
            default=usual,
            format_func=lambda form: f"{form.title()} form",
            required=True,
            key=f"{key}_form" + ("" if usual == "wald" else f"_{usual}"),
            label_visibility="collapsed",
            persist_state="session",
        )
        name = st.selectbox(
            "Parameter tested",
            [_ALL, *labels],
            format_func=lambda name: labels.get(name, name),
            key=f"{key}_parameter",
            label_visibility="collapsed",
            width=205,
            persist_state="session",
        )
        st.caption("", help=HELP["form"], width="content")
    view = views.paper.wald(result, None if name == _ALL else name, form, scan=scan)
    with picture:
        taller = view.figure.update_layout(height=max(height, view.figure.layout.height))
        show.chart(taller, key, view.file_name)
    return view


def add_tests(shown: Shown, **options: Any) -> None:
    """Run further tests on the result in hand, and record them in the settings without a refit."""
    space = state.workspace()
    current = space.inputs == shown.inputs and shown is space.shown
    with refit.progress_bar("Bootstrap") as progress:
        shown.result.add_tests(progress=progress, **options)
    shown.inputs = Inputs(shown.inputs.dataset, shown.inputs.settings.revised(**options))
    if current:
        space.inputs = shown.inputs


@frames.panel
def bootstrap(shown: Shown) -> None:
    result = shown.result
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input(
            "Replications",
            19,
            100_000,
            min(max(state.workspace().saved_samples or 199, 19), 100_000),
            100,
            key=f"replications{state.workspace().saved_samples or ''}",
            width=150,
            persist_state="session",
        )
        seed = st.number_input(
            "Seed",
            0,
            2**31,
            min(result.settings.seed, 2**31),
            key="seed",
            width=150,
            persist_state="session",
        )
        pressed = st.button("Bootstrap the meta test", help=HELP["bootstrap"])
    if pressed:
        add_tests(shown, bootstrap=count, seed=seed)
    if found := result.bootstrap:
        st.info(
            f"Bootstrap of the meta test: {show.literal(words.p_equals(found.p_value))}, from "
            f"{found.replications:,} replications with seed {found.seed}. {found.failed:,} had no "
            "fit and are left out."
        )
    elif problem := views.data.notices(result).tests.get("bootstrap"):
        show.error(problem)

"""Residual panels and Wald heatmaps, for the δ grid and for the tail scan alike."""

from typing import Any

import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.session import refit, state
from parts.session.state import Inputs, Shown
from swle_core.charts import drift
from swle_core.common import words
from swle_core.diagnostics.fit_set import FORMS, FitSet
from swle_core.model.fits import Fit
from swle_core.wording.verdict import disagreement

_PANELS = 40


@frames.panel
def residuals(shown: Shown, fits: FitSet, benchmark: Fit, key: str) -> None:
    names, start = fits.readable.parameters.names, 0
    if len(names) > _PANELS:
        start = st.selectbox(
            "Parameters shown",
            range(0, len(names), _PANELS),
            format_func=lambda i: f"{i + 1} to {min(i + _PANELS, len(names))}",
            key=f"{key}_page",
            width=200,
        )
    page = slice(start, start + _PANELS)
    figure = shown.memo.get(
        (key, benchmark, start), lambda: drift.residual_panels(fits, benchmark, page)
    )
    with st.container(key=f"wide_{key}" if len(names) > 2 else None):  # it scrolls on a phone
        show.chart(figure, key)
    note = (
        "Each estimate's shift from the benchmark fit, in the benchmark's standard errors (SEs), "
        "with its 95% band. A diamond marks a band that excludes zero. Among many parameters, a "
        "few do so by chance."
    )
    if fits.model.family.shape_names:
        note += " The shapes move together, so quantiles of the claims stand for them."
    st.caption(note)


@frames.panel
def heatmaps(fits: FitSet, key: str, first: str | None = None) -> None:
    left, right = st.columns(2, gap="large", vertical_alignment="bottom")
    with left:
        form = st.segmented_control(
            "All parameters together, in the",
            FORMS,
            default=FORMS[0],
            format_func=lambda form: f"{form.title()} form",
            required=True,
            key=f"{key}_form",
            help=HELP["form"],
            persist_state="session",
        )
        show.chart(drift.wald_heatmap(fits, None, form), f"{key}_all")
    with right:
        names = fits.parameters
        index = names.index(first) if first in names else len(names) - 1
        name = st.selectbox(
            "One parameter",
            names,
            index,
            fits.model.parameters.label,
            key=f"{key}_parameter",
            persist_state="session",
        )
        show.chart(drift.wald_heatmap(fits, name, form), f"{key}_one")
    st.caption(
        f"{form.title()} statistics lie below the diagonal, and their p-values above it. "
        "A star marks p < 0.05, and the shade deepens at 0.01 and 0.001."
    )
    if text := disagreement(fits) or disagreement(fits, name):
        st.info(text)


def add_tests(shown: Shown, **options: Any) -> None:
    """Run further tests on the result in hand, and record them in the settings without a refit."""
    space = state.workspace()
    current = space.inputs == shown.inputs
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
    elif problem := result.diagnosis.test_problems.get("bootstrap"):
        show.error(problem)

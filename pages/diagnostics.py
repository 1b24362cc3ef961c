"""Diagnostics: the paper's three views, and further tests."""

import streamlit as st

from parts.controls import model_controls
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice, fit_panels, paper_views, status
from parts.session import ahead, state
from swle_core.charts import losses, residuals
from swle_core.common import words
from swle_core.reports import exhibits

FITTED = "(the fitted value)"

st.title("Diagnostics")
space = state.workspace()
first, second, third = st.columns([3, 3, 3], vertical_alignment="bottom")
model_controls.family_and_grid(space, first, second)
shown = status.page(None)
with third:
    shown = paper_views.chosen_model(shown)
result, cautions = shown.result, shown.result.cautions
compared = len(result.converged) > 1
status.verdict(result)
if compared:
    paper_views.all_three(shown)
else:
    st.info("There is no robust fit to compare with. Add values of δ below 1.")
show.caption(cautions.overall)
show.warnings(result.diagnosis.fit_warnings)


def meta_tests() -> None:
    st.subheader("Do all the fits agree at once?")
    show.exhibit(shown.memo.get("meta", lambda: exhibits.meta_tests(result.grid, cautions.meta)))
    fit_panels.bootstrap(shown)


def tails() -> None:
    st.subheader("Which tail misfits?", help=HELP["tail_scan"])
    if not result.settings.tail_scan:
        with st.spinner("Scanning the tails…"):
            fit_panels.add_tests(shown, tail_scan=True)
    if scan := result.tail_scan:
        st.info(show.literal(scan.text))
        show.caption(cautions.tail_scan)
        show.chart(losses.weight_functions(scan), "scan_weights")
        fit_panels.residuals(shown, scan, scan.benchmark, "scan")
        fit_panels.heatmap(scan, "scan_wald")
        show.exhibit(exhibits.meta_tests(scan, cautions.scan_meta))
    elif problem := result.diagnosis.test_problems.get("tail_scan"):
        show.error(problem)


def quantile_residuals() -> None:
    st.subheader("Where do the claims depart from the model?")
    with st.container(horizontal=True):
        delta = st.selectbox(
            "Fit",
            [fit.delta for fit in result.converged],
            format_func=words.fit_label,
            key="residual_fit",
            width=200,
            persist_state="session",
        )
        against = st.selectbox(
            "Plot against",
            [FITTED, *result.model.design.effects],
            key="residual_axis",
            width=280,
            persist_state="session",
        )
    left, right = st.columns(2, gap="large")
    with left:
        show.chart(residuals.qq_plot(result, delta), "qq")
        st.caption(
            "Under the model the points follow the line, whatever the deductibles and limits. The "
            "envelope is pointwise."
        )
    with right:
        show.chart(
            residuals.residual_plot(result, delta, None if against == FITTED else against),
            "residuals",
        )
        st.caption(
            "Under the model the markers follow the three grey lines, and a funnel means that "
            "the dispersion varies. The dots are a sample that favours the tails."
        )


if shown is space.shown and ahead.remedies(shown):
    st.subheader("What these patterns suggest")
    advice.remedies(shown, ahead.remedies(shown))
advice.undo()
further = {"Quantile residuals": quantile_residuals, "Tail scan": tails}
further |= {"Meta tests": meta_tests} if compared else {}
frames.folded("Further tests", "tests_group", lambda: frames.tabs("diagnostics_tab", further))

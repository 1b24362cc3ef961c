"""Diagnostics: the paper's three views, and further tests."""

import streamlit as st

from parts.controls import model_controls
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import advice, fit_panels, paper_views, status
from parts.session import state
from swle_core import views
from swle_core.common import words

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
    paper_views.figure_by_delta(result)
    paper_views.all_three(result)
else:
    show.sentence(result.decision.and_the_verdict)
    st.info("There is no robust fit to compare with. Add values of δ below 1.")
show.caption(cautions.overall)
show.warnings(views.data.notices(result).fits)


def meta_tests() -> None:
    st.subheader("Do all the fits agree at once?")
    show.view(show.waiting(views.diagnostics.meta_tests, result))
    fit_panels.bootstrap(shown)


def tails() -> None:
    st.subheader("Which tail misfits?", help=HELP["tail_scan"])
    if not result.settings.tail_scan:
        with st.spinner("Scanning the tails…"):
            fit_panels.add_tests(shown, tail_scan=True)
    if scan := result.tail_scan:
        st.info(show.literal(scan.text))
        show.caption(cautions.tail_scan)
        show.view(views.paper.weights(result, scan=True))
        show.caption(fit_panels.residuals(result, None, scan=True).sentence)
        show.caption(fit_panels.heatmap(result, scan=True).sentence)
        show.view(views.diagnostics.meta_tests(result, scan=True))
    elif problem := views.data.notices(result).tests.get("tail_scan"):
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
            [FITTED, *views.model.levels(result)],
            key="residual_axis",
            width=280,
            persist_state="session",
        )
    left, right = st.columns(2, gap="large")
    with left:
        show.view(views.diagnostics.qq(result, delta))
    with right:
        covariate = None if against == FITTED else against
        show.view(views.diagnostics.residuals_against(result, delta, covariate))


if shown is space.shown and (remedies := show.waiting(lambda: result.remedies)):
    st.subheader("What these patterns suggest")
    advice.remedies(shown, remedies)
advice.undo()
further = {"Quantile residuals": quantile_residuals, "Tail scan": tails}
further |= {"Meta tests": meta_tests} if compared else {}
frames.folded("Further tests", "tests_group", lambda: frames.tabs("diagnostics_tab", further))

"""The paper's three views together: weight functions, deviance residuals and the Wald matrix."""

import streamlit as st

import swle_core as swle
from parts.controls import robust_fit
from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import fit_panels
from parts.session.state import Shown
from swle_core import FitError, views
from swle_core.common import words
from swle_core.reports import one_screen

_PRICED, _ORDINARY = "The priced model", "The ordinary model"
_HEIGHT = 400


def chosen_model(shown: Shown) -> Shown:
    """A flexible curve absorbs outliers, so after a search the plain model can be seen too."""
    settings = shown.result.settings
    if settings.is_plain and not settings.searched:
        return shown
    chosen = st.segmented_control(
        "Show",
        [_PRICED, _ORDINARY],
        default=_PRICED,
        required=True,
        key="diagnosed",
        help=HELP["ordinary"],
        wrap=True,
    )
    if chosen == _PRICED:
        return shown
    try:
        return Shown(shown.inputs, show.waiting(lambda: shown.result.extremes.ordinary))
    except FitError as error:
        show.caption(str(error))
        return shown


def _heading(view: views.View, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(view.title, anchor=False)
        show.csv(view, name)
    show.caption(view.note)
    if view.sentence:
        st.markdown(f"**Here:** {show.literal(view.sentence)}")


def figure_by_delta(result: swle.Analysis) -> None:
    """What the drifts below are worth."""
    view = show.waiting(views.paper.figure_by_delta, result)
    left, right = st.columns(2, gap="large")
    with left:
        _heading(view, "figure")
        show.sentence(result.decision.and_the_verdict)
    with right, st.container(key="chart_figure"):
        st.html(one_screen.path(result))


def all_three(result: swle.Analysis) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _weights(result)
    with right:
        _wald(result)
    _residuals(result)


@frames.panel
def _weights(result: swle.Analysis) -> None:
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.toggle("Show the densities", key="with_densities", persist_state="session")
        delta = robust_fit.choose_delta(result) if wanted else None
    view = show.waiting(views.paper.weights, result, delta)
    size = {"height": _HEIGHT, "margin_t": 80}  # in half a page, the legend takes three lines
    with picture:
        _heading(view, "weights")
        show.chart(view.figure.update_layout(**size), view.name, view.file_name)


@frames.panel
def _wald(result: swle.Analysis) -> None:
    heading = st.container()
    view = fit_panels.heatmap(result, _HEIGHT)
    with heading:
        _heading(view, "wald-tests")


@frames.panel
def _residuals(result: swle.Analysis) -> None:
    heading, picture = st.container(), st.container()
    delta = st.selectbox(
        "Measured from",
        [fit.delta for fit in result.converged],
        format_func=words.fit_label,
        help=HELP["benchmark"],
        key="benchmark",
        width=200,
        persist_state="session",
    )
    with picture:
        view = fit_panels.residuals(result, delta)
    with heading:
        _heading(view, "residuals")

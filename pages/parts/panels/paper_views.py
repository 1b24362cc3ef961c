"""The paper's three views together: weight functions, deviance residuals and the Wald matrix."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import fit_panels
from parts.session import ahead
from parts.session.state import Shown
from swle_core import FitError
from swle_core.common import words
from swle_core.reports import spreadsheets, view_tables
from swle_core.wording.views import View, view_notes

_PRICED, _ORDINARY = "The priced model", "The ordinary model"
_HEIGHT = 370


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
        return shown.memo.get(
            "ordinary model", lambda: Shown(shown.inputs, shown.result.extremes.ordinary)
        )
    except FitError as error:
        show.caption(str(error))
        return shown


def _heading(view: View, name: str, table: Callable[[], pd.DataFrame]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(view.title, anchor=False)
        st.download_button(
            "CSV",
            lambda: spreadsheets.to_csv(table().reset_index()),
            f"{name}.csv",
            key=f"download_{name}",
            help="The figures behind this view. The camera on the chart saves it as a picture.",
            type="tertiary",
            icon=":material/download:",
            on_click="ignore",
        )
    show.caption(view.reading)


def _here(view: View) -> None:
    st.markdown(f"**Here:** {show.literal(view.here)}")


def all_three(shown: Shown) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _weights(shown)
    with right:
        _wald(shown)
    _residuals(shown)


def _weights(shown: Shown) -> None:
    result = shown.result
    view = view_notes(result.diagnosis)["weights"]
    _heading(view, "weights", lambda: view_tables.weights(result))
    _here(view)
    size = {"height": _HEIGHT + 50, "margin_t": 80}  # in half a page, the legend takes three lines
    show.chart(ahead.weights_chart(shown).update_layout(**size), "weights")


@frames.panel
def _wald(shown: Shown) -> None:
    result = shown.result
    view = view_notes(result.diagnosis)["wald"]
    _heading(view, "wald-tests", lambda: view_tables.wald_tests(result))
    here = st.container()
    form = fit_panels.heatmap(result.grid, "wald", _HEIGHT)
    with here:
        _here(view_notes(result.diagnosis, form=form)["wald"])


@frames.panel
def _residuals(shown: Shown) -> None:
    result = shown.result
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
    view = view_notes(result.diagnosis, result.fit(delta))["residuals"]
    with heading:
        _heading(view, "residuals", lambda: view_tables.residuals(result, delta))
        _here(view)
    with picture:
        fit_panels.residuals(shown, result.grid, result.fit(delta), "drift")

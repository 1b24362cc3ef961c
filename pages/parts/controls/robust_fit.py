"""The choice of the robust fit that every page shows beside the MLE."""

import streamlit as st

import swle_core as swle
from parts.controls import widgets
from parts.display.help import HELP
from parts.session import state
from swle_core.common import words


def chosen_delta(result: swle.Analysis) -> float:
    chosen = state.workspace().dataset.choices.delta
    robust = result.robust_deltas
    return chosen if chosen in robust else result.robust_delta


def choose_delta(result: swle.Analysis) -> float:
    """The robust fit to show beside the MLE. The choice holds on every page."""
    delta = chosen_delta(result)
    if options := result.robust_deltas:
        widgets.bound(
            st.selectbox,
            "Robust fit",
            "delta",
            delta,
            lambda value: state.workspace().choose(delta=value),
            options=options,
            format_func=words.fit_label,
            help=HELP["delta"],
            width=200,
        )
    return delta


def beside_the_price(result: swle.Analysis) -> float:
    """1, unless the visitor unfolds the robust fit. It describes ordinary claims, and is no
    price."""
    wanted = bool(result.robust_deltas) and st.toggle(
        "Show a robust fit too", key="with_robust", persist_state="session"
    )
    return choose_delta(result) if wanted else 1.0

"""The risk and the amounts for which the Pricing page quotes."""

from dataclasses import replace
from typing import Any

import streamlit as st

from parts.controls import widgets
from parts.display import show
from parts.session.state import Shown
from swle_core import views
from swle_core.common.errors import DataError


def terms(shown: Shown) -> None:
    chosen = shown.terms

    def field(place: Any, label: str, name: str) -> None:
        value = getattr(chosen, name)

        def store(text: str) -> None:
            new: Any = widgets.parse_numbers(text, amounts=name != "levels") or None
            if name in ("base", "limits", "width") and 0 in (new or ()):
                raise DataError(
                    f"A {'layer' if name == 'width' else 'limit'} of 0 covers nothing. Give an "
                    "amount above 0."
                )
            shown.inputs.dataset.terms[shown.result.settings.loss] = replace(chosen, **{name: new})

        numbers = value if isinstance(value, tuple) else [] if value is None else [value]
        widgets.bound(
            place.text_input, label, f"terms_{name}", widgets.join_numbers(numbers), store
        )

    first, second, third = st.columns([3, 2, 2])
    field(first, "Limits", "limits")
    field(first, "Deductibles", "deductibles")
    field(second, "Base limit", "base")
    field(second, "VaR levels", "levels")
    field(third, "Layer attachment", "attachment")
    field(third, "Layer width", "width")


def large_losses(key: str) -> None:
    """The cap, and the load for what lies above it."""
    first, second = st.columns(2)
    with first:
        widgets.amount("Cap on each loss", "cap", "Chosen for you", f"{key}_cap")
    with second:
        widgets.amount(
            "Load for large losses, a claim", "large_loss_load", "The claims' own", f"{key}_load"
        )


def wants_one_risk(shown: Shown) -> bool:
    options = ["The portfolio", "One risk"]
    return bool(views.model.base_risk(shown.result)) and options[1] == st.radio(
        "Price for", options, horizontal=True, key="price_for", persist_state="session"
    )


def profile(shown: Shown) -> dict[str, Any]:
    base, levels = views.model.base_risk(shown.result), views.model.levels(shown.result)
    values = {}
    with st.container(horizontal=True):
        for name, default in base.items():
            shared: dict[str, Any] = {
                "key": f"risk_{name}_{default}",
                "width": 180,
                "persist_state": "session",
            }
            if options := levels.get(name):
                values[name] = st.selectbox(show.literal(name), options, **shared)
            else:
                values[name] = st.number_input(
                    show.literal(name), value=default, step=1.0, format="%.10g", **shared
                )
    return values

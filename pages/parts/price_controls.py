"""The risk and the amounts for which the Pricing page quotes."""

from dataclasses import replace
from typing import Any

import streamlit as st

from parts import controls, show
from parts.state import Shown
from swle_core.data.terms import Factor
from swle_core.errors import DataError
from swle_core.pricing.pricer import Profile
from swle_core.pricing.profiles import base_profile
from swle_core.pricing.tables import checked_amounts, checked_levels
from swle_core.reports.exhibits import Terms


def current_terms(shown: Shown) -> Terms:
    dataset = shown.inputs.dataset
    return dataset.terms.get(shown.result.settings.loss) or shown.memo.get(
        "terms", lambda: Terms.suited_to(shown.result)
    )


def terms(shown: Shown) -> Terms:
    chosen = current_terms(shown)

    def field(place: Any, label: str, name: str) -> None:
        value = getattr(chosen, name)
        several = isinstance(value, tuple)

        def store(text: str) -> None:
            numbers = checked_amounts(
                label.lower(), controls.parse_numbers(text, amounts=True), True
            )
            if name != "width" and float("inf") in numbers:
                raise DataError(f"{label} must be finite. The unlimited mean is always shown.")
            if name == "levels":
                checked_levels(numbers)
            new: Any = tuple(sorted(set(numbers)))[:12] if several else numbers[0]
            shown.inputs.dataset.terms[shown.result.settings.loss] = replace(chosen, **{name: new})

        text = controls.join_numbers(value if several else [value])
        controls.bound(place.text_input, label, f"terms_{name}", text, store)

    first, second, third = st.columns([3, 2, 2])
    field(first, "Limits", "limits")
    field(first, "Deductibles", "deductibles")
    field(second, "Base limit", "base")
    field(second, "VaR levels", "levels")
    field(third, "Layer attachment", "attachment")
    field(third, "Layer width", "width")
    return chosen


def profile(shown: Shown) -> Profile:
    model = shown.result.model
    base = base_profile(model)
    if (
        not base
        or st.radio(
            "Price for",
            ["The portfolio", "One risk"],
            horizontal=True,
            key="price_for",
            persist_state="session",
        )
        != "One risk"
    ):
        return None
    values = {}
    with st.container(horizontal=True):
        for name, default in base.items():
            shared: dict[str, Any] = {
                "key": f"risk_{name}_{default}",
                "width": 180,
                "persist_state": "session",
            }
            if isinstance(effect := model.design.effects.get(name), Factor):
                values[name] = st.selectbox(show.literal(name), effect.levels, **shared)
            else:
                values[name] = st.number_input(
                    show.literal(name), value=default, step=1.0, format="%.10g", **shared
                )
    return values

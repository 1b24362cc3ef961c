"""Pricing: the figure; then limits and layers, relativities, the balance and exports."""

import streamlit as st

from parts.display import frames, show
from parts.panels import price_panels, status
from swle_core import views
from swle_core.reports import one_screen

shown = status.page("Pricing")
result = shown.result
status.needs_a_price(result)
price, question = show.waiting(one_screen.heading, result, shown.inputs.dataset.name)
st.html(price)
st.html(question)
if result.decision.kind != "ready":
    st.page_link("overview.py", label="Settle that first", icon=":material/fact_check:")
with st.expander("The price in words"):
    st.markdown(
        show.bullets([*views.overview.price_sentences(result), *filter(None, [result.trend_note])])
    )
late = result.settings.closed_date is not None
frames.tabs(
    "pricing_tab",
    {
        "Limits, deductibles and layers": lambda: price_panels.cover(shown),
        "Other choices": lambda: price_panels.other_choices(shown),
        "Relativities": lambda: price_panels.relativities(shown),
        "Actual against expected": lambda: price_panels.balance(shown),
        **({"Late settlement": lambda: price_panels.settlement(shown)} if late else {}),
        "Tariff": lambda: price_panels.tariff(shown),
        "Rating table and scoring": lambda: price_panels.exports(shown),
    },
)

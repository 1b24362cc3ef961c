"""Pricing: the figure; then limits and layers, relativities, the balance and exports."""

import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import checks, price_panels, status
from parts.session import ahead
from swle_core.common import words
from swle_core.wording.prices import figure_label, in_currency

shown = status.page("Pricing")
result = shown.result
if result.decision.kind == "not_ready":
    status.decision(result)
    st.page_link("overview.py", label="Find a model first", icon=":material/travel_explore:")

sentences = ahead.sentences(shown)
price = result.recommended_price()
first, second, third = st.columns(3)
first.metric(
    figure_label(price),
    show.literal(in_currency(result.review, words.figure(price["estimate"]))),
    help=HELP["price"],
    border=True,
)
second.metric("95% interval", words.interval(*price[["estimate", "lower", "upper"]]), border=True)
third.metric(
    "Recorded average" + (", before the trend" if result.settings.trend else ""),
    words.amount(price["recorded"]),
    help="The average payment on these claims so far, with the same cap.",
    border=True,
)
st.markdown(show.bullets(sentences))
show.caption(result.trend_note)
show.caption(" ".join(result.decision.assumptions))
if result.decision.kind == "qualified":
    with st.expander(show.literal(result.decision.headline), icon=":material/info:"):
        st.markdown("  \n".join(map(checks.line, ahead.checks(shown).values())))
        st.markdown(show.bullets([*result.decision.reasons, *result.diagnosis.fit_warnings]))

late = result.settings.closed_date is not None
frames.tabs(
    "pricing_tab",
    {
        "Limits, deductibles and layers": lambda: price_panels.cover(shown),
        "Relativities": lambda: price_panels.relativities(shown),
        "Actual against expected": lambda: price_panels.balance(shown),
        **({"Late settlement": lambda: price_panels.settlement(shown)} if late else {}),
        "Tariff": lambda: price_panels.tariff(shown),
        "Rating table and scoring": lambda: price_panels.exports(shown),
    },
)

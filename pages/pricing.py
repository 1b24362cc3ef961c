"""Pricing: the figure; then limits and layers, relativities, the balance and exports."""

import streamlit as st

from parts.display import frames, show
from parts.display.help import HELP
from parts.panels import checks, price_panels, status
from swle_core import views
from swle_core.common import words

shown = status.page("Pricing")
result = shown.result
status.needs_a_price(result)
if result.decision.kind == "not_ready":
    status.decision(result)
    st.page_link("overview.py", label="Find a model first", icon=":material/travel_explore:")

figure = show.waiting(views.overview.the_figure, result)
price = result.recommended_price()
first, second, third = st.columns(3)
first.metric(figure.label, show.literal(figure.amount), help=HELP["price"], border=True)
second.metric("95% interval", words.interval(*price[["estimate", "lower", "upper"]]), border=True)
third.metric(
    "Recorded average" + (", before the trend" if result.settings.trend else ""),
    words.amount(price["recorded"]),
    help="The average payment on these claims so far, with the same cap.",
    border=True,
)
st.markdown(show.bullets(figure.sentences))
show.caption(result.trend_note)
show.caption(" ".join(result.decision.assumptions))
if result.decision.kind == "qualified":
    with st.expander(show.literal(result.decision.headline), icon=":material/info:"):
        st.markdown("  \n".join(map(checks.line, shown.result.checks.values())))
        st.markdown(show.bullets([*result.decision.reasons, *views.data.notices(result).fits]))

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

"""Overview: the decision, the money and the next step; then the five checks behind them."""

import streamlit as st

from parts.controls import robust_fit
from parts.display import show
from parts.display.help import HELP
from parts.panels import advice, checks, status
from parts.session import ahead
from swle_core.charts import drift, layer_bars
from swle_core.common import words
from swle_core.pricing.recommended import cost_above_ceiling
from swle_core.wording.decision import next_step

shown = status.page("Can you price with this model?")
result, layers = shown.result, shown.result.layers()
usable = result.decision.kind != "not_ready"
status.decision(result)

left, right = st.columns([3, 2], gap="large")
with left:
    if len(layers):
        with st.container(key="chart_layers"):
            st.html(layer_bars.layer_bars(layers, cost_above_ceiling(result.pricer())))
        st.caption(layer_bars.NOTE, help=HELP["layers"])
with right:
    st.subheader("Next step")
    show.sentence(next_step(result.review))
    with st.container(horizontal=True, vertical_alignment="center"):
        doubted = result.review.first_step == "extremes"
        if doubted and st.button("Review them", type="primary", icon=":material/manage_search:"):
            st.switch_page("claims.py")
        searching = advice.find_button(primary=not (usable or doubted))
        if usable:
            st.page_link("pricing.py", label="Price", icon=":material/payments:")
            st.page_link("report.py", label="Report", icon=":material/description:")
    if searching:
        advice.run_search()
    if shown.search:
        show.caption(shown.search.text)
    advice.undo()
    advice.remedies(shown, ahead.checks(shown)[result.review.first_step].remedies)
    if shown.inputs.dataset.example:
        st.page_link(
            "data.py", label="These claims are simulated. Upload your own", icon=":material/upload:"
        )

if usable:
    st.markdown(show.bullets(ahead.sentences(shown)))
    checks.assumptions(shown)


st.subheader("The five checks")
checks.all_five(shown)
if notices := result.diagnosis.data_warnings:
    with st.expander(f"{words.count(len(notices), 'notice')} about the data"):
        st.markdown(show.bullets(notices))
show.caption(result.cautions.overall)
show.warnings(result.diagnosis.fit_warnings)
# Drawn while folded, so that the browser loads Plotly as the visitor reads
with st.expander("Standard against robust estimates"):
    show.chart(drift.estimate_shifts(result, robust_fit.chosen_delta(result)), "shifts")
    st.caption("With 95% intervals. A large model shows the 12 that move most.")
st.page_link("diagnostics.py", label="See the evidence", icon=":material/troubleshoot:")

"""Overview: the verdict, what it means in money, and what to do next."""

import streamlit as st

from parts import analysis, show
from parts.help import HELP
from swle_core import words
from swle_core.charts import drift
from swle_core.reports import exhibits, findings

shown = analysis.page("Can this model be trusted?")
result, delta = shown.result, analysis.chosen_delta(shown.result)
if shown.inputs.dataset.example:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("These are simulated example claims.", width="content")
        st.page_link("data.py", label="Upload your own", icon=":material/upload:")
analysis.verdict(result)

recommended = result.verdict.delta
first, second, third, fourth = st.columns(4)
first.metric("Family", result.model.family.label, border=True)
second.metric(
    "Claims used", f"{result.audit.rows_used:,} of {result.audit.rows_read:,}", border=True
)
third.metric(
    "Overall p-value",
    show.literal(words.p_value(result.overall_p_value)),
    help=HELP["overall"],
    border=True,
)
fourth.metric(
    "Recommended fit",
    words.fit_label(recommended) if recommended else "None",
    help=HELP["recommended"],
    border=True,
)
show.caption(result.cautions.overall)
show.warnings(result.diagnosis.fit_warnings)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("Standard against robust estimates")
    show.chart(drift.estimate_shifts(result, delta), "shifts")
    st.caption("With 95% intervals. A large model shows the 12 that move most.")
with right:
    st.subheader("What to do next")
    st.markdown(show.bullets(findings.next_steps(result, with_remedy=False)))
    analysis.remedies(result)
    with st.container(horizontal=True):
        st.page_link("diagnostics.py", label="See the evidence", icon=":material/troubleshoot:")
        if recommended is None:
            st.page_link("compare.py", label="Compare families", icon=":material/compare_arrows:")
        else:
            st.page_link("claims.py", label="Review claims", icon=":material/manage_search:")
            st.page_link("pricing.py", label="Price", icon=":material/payments:")
    st.subheader("The effect in money")
    st.markdown(
        show.bullets(shown.memo.get(("money", delta), lambda: findings.money_effect(result, delta)))
    )

st.subheader("Estimates")
show.exhibit(exhibits.estimates(result.grid))
if result.diagnosis.data_warnings:
    st.subheader("About the data")
    show.warnings(result.diagnosis.data_warnings)

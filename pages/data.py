"""Data: upload, say what the columns mean, and see which rows are used."""

from contextlib import suppress

import streamlit as st

from parts.controls import choices, mapping, upload
from parts.display import show
from parts.panels import questions, status
from parts.session import state
from swle_core.charts import losses, money, residuals
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.data.claims import read_claims
from swle_core.reports import exhibits, spreadsheets

space = state.workspace()
table = space.dataset.table
result = space.shown.result if space.shown and not space.failure else None
claims = result.model.claims if result else None
if claims is None:  # the audit is still of use when the model has no fit
    with suppress(DataError):
        claims = read_claims(table, space.settings)

st.title("Data")
if claims is None:
    used = ""
elif len(claims) == len(table):
    used = ", and all are used"
else:
    used = f", of which {len(claims):,} are used"
show.sentence(f"{space.dataset.name} has {words.count(len(table), 'row')}{used}.")
upload.choose_claims(space)
with st.container():
    upload.file_format(space)
with st.expander("The first rows"):  # drawn while folded, which loads the grid that Claims needs
    show.preview(table.head(50))

st.subheader("What the columns mean")
with st.container():
    mapping.amounts(space)
with st.container():
    if result and space.shown:
        questions.about_the_amounts(space.shown)
with st.container():
    mapping.covariates(space)
    if result and space.shown:
        questions.likely_factors(space, space.shown)
    mapping.terms(space)
mapping.rows_into_claims(space)
choices.dates(space)
choices.claims_kept(space)
mapping.observation_scheme(space)
status.problems(space)
if result:
    st.container(key="onward").page_link(
        "overview.py",
        label="The columns are right: see the result",
        icon=":material/arrow_forward:",
    )

if claims is not None:
    audit = claims.audit
    st.subheader("Rows read, used and excluded")
    show.warnings(result.diagnosis.data_warnings if result else audit.notices)
    show.exhibit(exhibits.reconciliation(audit))
    if audit.rulings:
        show.exhibit(exhibits.rulings(audit))
    if audit.excluded:
        show.download(
            "Download the excluded rows",
            lambda: spreadsheets.to_csv(audit.excluded_rows()),
            "excluded-rows.csv",
        )
if result:
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("The losses")
        show.chart(losses.loss_histogram(result.model.claims), "histogram")
    with right:
        st.subheader(f"Q-Q plot under the {result.model.family.label} model")
        show.chart(residuals.qq_plot(result, 1.0), "qq")
    if result.settings.date and space.shown and len(result.layers()):
        st.subheader("The cost by period")
        show.chart(money.periods(space.shown.memo.get("periods", result.by_period)), "periods")
        show.caption(result.trend_note)

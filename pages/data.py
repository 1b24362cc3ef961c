"""Data: upload, say what the columns mean, and see which rows are used."""

import streamlit as st

from parts.controls import choices, mapping, upload
from parts.display import show
from parts.panels import questions, status
from parts.session import state
from swle_core import views
from swle_core.common import words
from swle_core.reports import spreadsheets

space = state.workspace()
table = space.dataset.table
result = space.shown.result if space.shown and not space.failure else None
audit = result.audit if result else views.data.audit_without_a_fit(table, space.settings)

st.title("Data")
if audit is None:
    used = ""
elif audit.rows_used == len(table):
    used = ", and all are used"
else:
    used = f", of which {audit.rows_used:,} are used"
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
if audit is not None:
    st.page_link("explore.py", label="Explore the claims", icon=":material/bar_chart:")

if audit is not None:
    st.subheader("Rows read, used and excluded")
    show.warnings(views.data.notices(result).data if result else audit.notices)
    show.view(views.data.reconciliation(audit))
    if audit.rulings:
        show.view(views.data.rulings(audit))
    if audit.excluded:
        excluded_rows = audit.excluded_rows
        show.download(
            "Download the excluded rows",
            lambda: spreadsheets.to_csv(excluded_rows()),
            "excluded-rows.csv",
        )

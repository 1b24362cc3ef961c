"""Data: the file, one question at a time, what the columns mean, and which rows are used."""

import streamlit as st

from parts.controls import choices, mapping, upload, widgets
from parts.display import show
from parts.panels import questions, status
from parts.session import state
from swle_core import views
from swle_core.reports import spreadsheets

space = state.workspace()
table = space.dataset.table
shown = space.shown if not space.failure else None
audit = shown.result.audit if shown else views.data.audit_without_a_fit(table, space.settings)
asking = shown is not None and shown.result.checks["complete"].status == "open"


def more_about_the_columns() -> None:
    mapping.terms(space)
    mapping.rows_into_claims(space)
    choices.dates(space)
    choices.claims_kept(space)
    mapping.observation_scheme(space)


def rows_read() -> None:
    if audit is not None:
        show.warnings(views.data.notices(shown.result).data if shown else audit.notices)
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
    show.preview(table.head(50))


st.title("Data")
upload.choose_claims(space)
with st.container():
    upload.file_format(space)
with st.container():
    status.problems(space)
    if shown:
        questions.next_question(shown)
with st.container():
    mapping.amounts(space)
    if shown and not asking:
        mapping.likely_limit(space, shown)
        questions.likely_factors(space, shown)
        questions.offers(shown)
used = widgets.in_use(mapping.FOLDED)
with st.expander("More about the columns" + (used and f" · in use: {used}"), key="more_group"):
    more_about_the_columns()
with st.container():
    choices.rulings(space)
notices = len(views.data.notices(shown.result).data if shown else audit.notices if audit else [])
line = views.data.reconciled(space.dataset.name, len(table), audit, notices)
with st.expander(show.literal(line), key="reconciliation_group"):
    rows_read()
with st.container(horizontal=True, gap="medium"):
    if shown:
        st.container(key=None if asking else "onward", width="content").page_link(
            "overview.py",
            label="See the result" if asking else "The columns are right: see the result",
            icon=":material/arrow_forward:",
        )
    if audit is not None:
        st.page_link("explore.py", label="Explore the claims", icon=":material/bar_chart:")

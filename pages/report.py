"""Report: the document for management, the workbook and the settings file."""

from collections.abc import Callable

import streamlit as st

from parts.controls import robust_fit, upload
from parts.display import frames, show
from parts.panels import status
from parts.session import state
from swle_core import save_settings
from swle_core.reports import document, one_screen, spreadsheets
from swle_core.reports.contents import Contents

shown = status.page("Report")
result, dataset = shown.result, shown.inputs.dataset
terms = shown.terms


@frames.panel
def files() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        delta = robust_fit.choose_delta(result)
        with_claims = st.toggle(
            "Include claim-level rows",
            key="with_claims",
            persist_state="session",
            help="Adds the most influential claims to the report, and every claim to the workbook.",
        )
    contents = Contents(result, delta, dataset.name, with_claims, dataset.reading, terms)

    downloads: tuple[tuple[str, str, Callable[[], str | bytes], str], ...] = (
        (
            "Report",
            "One HTML file that opens offline. Print it from the browser to make a PDF.",
            lambda: document.html_report(contents),
            "swle-report.html",
        ),
        (
            "Workbook",
            "Every table in Excel, with numbers as numbers, ready for your own work.",
            lambda: spreadsheets.workbook(contents),
            "swle-tables.xlsx",
        ),
        (
            "Settings",
            "Your choices, without any claims. Keep them to restore this analysis later.",
            lambda: save_settings(result.settings, dataset.reading, terms),
            "swle-settings.json",
        ),
    )
    for place, (title, about, make, name) in zip(
        st.columns(3, border=True), downloads, strict=True
    ):
        with place:
            st.markdown(f"**{title}**  \n{about}")
            show.download(f"Download the {title.lower()}", make, name, primary=title == "Report")


files()
with st.container(border=True):
    st.html(
        show.waiting(one_screen.whole_screen, result, dataset.name), unsafe_allow_javascript=True
    )
upload.restore_settings(state.workspace())

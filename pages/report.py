"""Report: the document and the slides for management, the workbook and the settings file."""

from collections.abc import Callable

import streamlit as st

from parts.controls import robust_fit, upload, widgets
from parts.display import frames, show
from parts.panels import status
from parts.session import state
from swle_core.reports import document, one_screen, slides, spreadsheets
from swle_core.reports.contents import Contents

shown = status.page("Report")
result, dataset = shown.result, shown.inputs.dataset
terms = shown.terms


def own_words() -> None:
    first, second = st.columns(2)
    with first:
        widgets.text("Title", "title", "Loss model review")
    with second:
        widgets.text("Author", "author", "None")
    widgets.option(st.text_area, "Your commentary", "commentary", result.settings.commentary or "")


@frames.panel
def files() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        delta = robust_fit.choose_delta(result)
        widgets.bound(
            st.toggle,
            "Include claim-level rows",
            "with_claims",
            dataset.choices.with_claims,
            lambda wanted: state.workspace().choose(with_claims=wanted),
            help=(
                "Adds the weightiest claims to the report and the slides, and all to the workbook."
            ),
        )
    choices = dataset.choices
    contents = Contents(
        result, delta, dataset.name, choices.with_claims, dataset.reading, terms, choices
    )
    downloads: tuple[tuple[str, str, Callable[[], str | bytes], str], ...] = (
        (
            "Report",
            "One HTML file that opens offline. Print it from the browser to make a PDF.",
            lambda: document.html_report(contents),
            "swle-report.html",
        ),
        (
            "Slides",
            "A PowerPoint deck for the meeting, with charts that you can edit.",
            lambda: slides.slides(contents),
            "swle-slides.pptx",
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
            lambda: contents.settings_file,
            "swle-settings.json",
        ),
    )
    for place, (title, about, make, name) in zip(
        st.columns(4, border=True), downloads, strict=True
    ):
        with place:
            st.markdown(f"**{title}**  \n{about}")
            show.download(f"Download the {title.lower()}", make, name, primary=title == "Report")


with st.expander("Title, author and commentary", key="own_words_group"):
    own_words()
files()
with st.container(border=True):
    st.html(
        show.waiting(one_screen.whole_screen, result, dataset.name), unsafe_allow_javascript=True
    )


upload.restore_settings(state.workspace())

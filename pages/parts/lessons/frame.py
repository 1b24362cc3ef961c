"""The layout and controls that the lessons share, sized for a projector at 1280 × 720."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import swle_core as swle
from parts.display import show
from parts.display.help import HELP
from parts.session import state
from swle_core.reports.spreadsheets import to_csv
from swle_core.studies.lessons.book import DELTAS, FACTORS, Book

LINKED: dict[str, Any] = {"bind": "query-params"}  # the page's address then holds the setting
LAST_SEED = 10**9


def sides(formula: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The places for the controls and the words, and for the picture."""
    words, picture = st.columns([5, 6], gap="medium")
    words.latex(formula, width="content")
    return words, picture


def notice(place: DeltaGenerator, text: str) -> None:
    place.markdown(f"**What to notice.** {text}")


def project(place: DeltaGenerator, figure: go.Figure, key: str, height: int = 410) -> None:
    """Lettering large enough for the back of a room."""
    sizes = {"tickfont": {"size": 15}, "title_font": {"size": 15}}
    figure.update_layout(font_size=15, legend_font_size=15, height=height)
    with place:
        show.chart(figure.update_xaxes(**sizes).update_yaxes(**sizes), key)


def delta(place: DeltaGenerator) -> float:
    more = {"key": "lesson_delta", "help": HELP["deltas"], **LINKED}
    return float(place.select_slider("δ", DELTAS, 0.1, **more))


def factor(place: DeltaGenerator) -> int:
    return int(place.select_slider("Times too large", FACTORS, 100, key="times", **LINKED))


def draw_button(label: str, draws: int = 1, **more: Any) -> None:
    def draw() -> None:
        st.session_state["seed"] = (st.session_state["seed"] + draws - 1) % LAST_SEED + 1

    st.button(label, on_click=draw, icon=":material/casino:", **more)


def take_away(book: Book, name: str) -> None:
    """Download the claims, or open them in the main pages."""
    file = name.lower().replace(",", "").replace(" ", "-")
    with st.container(horizontal=True):
        show.download("Download the claims", lambda: to_csv(book.claims), f"{file}.csv")
        space = st.session_state.get("workspace")
        if space and (own := space.own_file):
            with st.popover("Open in the main pages"):
                show.sentence(
                    f"This replaces {own}, with all that you have chosen for it. To keep those "
                    "choices, first download its settings from the Report page."
                )
                wanted = st.button("Replace my book", key=f"replace_{space.inputs.number}")
        else:
            wanted = st.button("Open in the main pages")
    if wanted:
        table = swle.read_table(to_csv(book.claims))  # so that its rows are those of the download
        state.workspace().use_simulated(name, table, book.settings)
        st.switch_page("overview.py")

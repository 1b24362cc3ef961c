"""The layout that every lesson shares, sized for a projector at 1280 × 720."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts.display import show

LINKED: dict[str, Any] = {"bind": "query-params"}  # the page's address then holds the setting


def lesson(question: str, formula: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The places for the controls and the words, and for the picture."""
    st.header(question, anchor=False)
    words, picture = st.columns([5, 6], gap="medium")
    words.latex(formula, width="content")
    return words, picture


def notice(place: DeltaGenerator, text: str) -> None:
    place.markdown(f"**What to notice.** {text}")


def project(place: DeltaGenerator, figure: go.Figure, key: str, height: int = 450) -> None:
    """Lettering large enough for the back of a room."""
    sizes = {"tickfont": {"size": 15}, "title_font": {"size": 15}}
    figure.update_layout(font_size=15, legend_font_size=15, height=height)
    with place:
        show.chart(figure.update_xaxes(**sizes).update_yaxes(**sizes), key)

"""Learn: short lessons on simulated claims, each computed live."""

import streamlit as st

from parts.lessons import LESSONS
from parts.lessons.frame import LINKED

st.html("<style>.stColumn .stMarkdown p, .stColumn .stAlert p { font-size: 1.2rem; }</style>")
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("Learn", anchor=False, width="content")
    chosen = st.segmented_control(
        "Lesson",
        list(LESSONS),
        default=next(iter(LESSONS)),
        required=True,
        wrap=True,
        key="lesson",
        label_visibility="collapsed",
        **LINKED,
    )
LESSONS[chosen]()
st.caption(
    "All claims here are simulated. The page's address is a link to this lesson as you have set "
    "it. The method is T. C. Fung's score-based weighted likelihood estimator (SWLE)."
)

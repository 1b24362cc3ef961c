"""Learn: six short lessons on simulated claims, each computed live."""

import streamlit as st

from parts import lessons

LESSONS = {
    "1. One claim": lessons.one_claim,
    "2. Weights": lessons.weights,
    "3. The price": lessons.price_of_robustness,
    "4. Cover": lessons.cover,
    "5. Quiz": lessons.quiz,
    "6. The studies": lessons.studies,
}

st.title("Learn")
chosen = st.segmented_control(
    "Lesson",
    list(LESSONS),
    default=next(iter(LESSONS)),
    required=True,
    key="lesson",
    label_visibility="collapsed",
    persist_state="session",
)
LESSONS[chosen]()
st.caption(
    "All claims on this page are simulated. The method is T. C. Fung's score-based weighted "
    "likelihood estimator (SWLE)."
)

"""Explore: the claims before any model, as one linked view."""

import streamlit as st

from parts.display import show
from parts.panels import explore, status
from parts.session import state

space = state.workspace()
st.title("Explore")
with st.container(key="problems"):
    if space.failure:
        st.caption("The model has no fit, which this page does not need. The Model page says why.")
    status.refusal(space)
show.let_clicks_select()
whole = show.waiting(space.dataset.description, space.settings)
book = whole.where(space.dataset.filter)
explore.heading(space, book)

left, right = st.columns(2, gap="large")
with left:
    explore.sizes(space, book)
with right:
    explore.by_column(space, book, whole)
left, right = st.columns(2, gap="large")
with left:
    explore.over_time(space, book)
with right:
    explore.rows_and_columns(book)

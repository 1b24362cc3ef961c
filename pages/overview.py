"""Overview: the figure, its basis, the largest open question, two charts and the five checks."""

import streamlit as st

from parts.controls import upload
from parts.display import show
from parts.panels import advice, checks, status
from parts.session import state
from swle_core.reports import one_screen

if state.workspace().dataset.example:
    upload.invitation(state.workspace())
shown = status.page(None)
result = shown.result
figure, question = one_screen.heading(result, shown.inputs.dataset.name)

st.html(figure)
left, right = st.columns([7, 2], vertical_alignment="center")
left.html(question)
with right:
    searching = advice.main_button(shown)
progress = st.container()

with st.container(key="chart_layers"):
    st.html(show.waiting(one_screen.charts, result))
checks.all_five(shown)

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    if not (advice.search_comes_first(shown) or result.settings.searched):
        searching = advice.find_button(primary=False)
    advice.undo()
    checks.reopen(shown)
    show.caption(shown.search.text if shown.search else None)
if searching:
    with progress:
        advice.run_search()

"""Overview: the price, the largest open question, the bridge, its evidence and the five checks."""

import streamlit as st

from parts.controls import upload
from parts.display import show
from parts.panels import advice, bridge, checks, status
from parts.session import state
from swle_core.reports import one_screen

if state.workspace().dataset.example:
    upload.invitation(state.workspace())
shown = status.page(None)
result = shown.result
price, question = show.waiting(one_screen.heading, result, shown.inputs.dataset.name)
st.html(price)
left, right = st.columns([7, 2], vertical_alignment="center")
left.html(question)
with right:
    searching = advice.main_button(shown)
with st.container():
    advice.equal_answers(shown)
progress = st.container()
with st.container(key="chart_layers"):
    left, right = st.columns(2, gap="large")
    with left:
        bridge.waterfall(shown)
    right.html(show.waiting(one_screen.evidence, result))
with st.container():
    bridge.open_step(shown)
checks.all_five(shown)
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    if not advice.search_comes_first(shown) and not shown.search:
        label = "Search again" if result.settings.searched else "Find a model"
        searching = advice.find_button(primary=False, label=label)
    advice.undo()
    checks.reasons(shown)
    checks.reopen(shown)
    show.caption(shown.search.text if shown.search else None)
if searching:
    with progress:
        advice.run_search()

"""Claims: the review of the extreme claims; then every claim's pull on the fit."""

from functools import partial

import streamlit as st

from parts.display import frames
from parts.panels import influence, review, status

shown = status.page("Review the extreme claims")
review.prices(shown)
review.after_a_ruling(shown)
if shown.result.extremes.unreviewed:
    review.claims_to_review(shown)
if shown.result.audit.rulings:
    review.rulings_made(shown)
if not shown.result.has_price:
    st.stop()
if shown.result.extremes.rows:
    frames.folded(
        "Every claim, by its pull on the fit", "pulls_group", partial(influence.pulls, shown)
    )
else:
    st.subheader("Every claim, by its pull on the fit")
    influence.pulls(shown)

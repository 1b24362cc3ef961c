"""What the Data page asks before a model is chosen, and the rating factors that it suggests."""

import streamlit as st

from parts.controls import widgets
from parts.display import show
from parts.panels import advice
from parts.session.state import Shown, Workspace
from swle_core.common import words

_SUGGESTED = 6


def about_the_amounts(shown: Shown) -> None:
    for number, asked in enumerate(shown.result.questions("complete")):
        with st.container(border=True, key=f"question_{number}"):
            st.markdown(f":orange[:material/help:] **{show.literal(asked.headline)}.**")
            show.caption(asked.detail)
            with st.container(horizontal=True):
                for k, remedy in enumerate(asked.remedies):
                    advice.at_one_click(remedy, f"answer_{number}_{k}", primary=k == 0)
    advice.undo()


def likely_factors(space: Workspace, shown: Shown) -> None:
    """The list stays as it is while the visitor ticks, so it is kept for the mapping's loss."""
    settings = shown.result.settings
    claims = settings.loss, settings.add, settings.claim_id, settings.closed_date, settings.keep
    key = "factors", repr(claims)
    table = show.waiting(space.dataset.memo.get, key, shown.result.likely_factors)
    late = table["after_the_claim"]
    if offered := table.loc[~late, "explains"].head(_SUGGESTED).to_dict():
        others = [name for name in settings.covariates if name not in offered]
        widgets.bound(
            st.pills,
            "Likely rating factors, with the share of the spread that each explains",
            "suggested",
            [name for name in offered if name in settings.covariates],
            lambda ticked: space.choose_covariates([*others, *ticked]),
            options=list(offered),
            format_func=lambda name: f"{show.literal(name)} · {words.percent(offered[name])}",
            selection_mode="multi",
            wrap=True,
        )
    if late.any():
        names = words.quoted(table.index[late], 4)
        show.caption(f"Do not rate by {names}: that is known only after the claim.")

"""What the Data page asks before a model is chosen, and the rating factors that it suggests."""

import streamlit as st

from parts.controls import widgets
from parts.display import show
from parts.panels import advice
from parts.session.state import Shown, Workspace
from swle_core import views
from swle_core.common import words
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic

_SUGGESTED = 6


def next_question(shown: Shown) -> None:
    """One at a time, since each answer changes the evidence for the next."""
    for asked in shown.result.questions("complete")[:1]:
        with st.container(border=True, key="question", gap="xsmall"):
            st.markdown(f":orange[:material/help:] **{show.literal(asked.headline)}.**")
            show.caption(asked.evidence[0])
            with st.container(horizontal=True, gap="large"):
                with st.container(width="content"):
                    advice.answers(asked.remedies, "answer")
                if asked.rows is not None:
                    with st.container(width="content"):
                        show.view(views.data.own_rows(asked.rows))
    advice.undo()


def offers(shown: Shown) -> None:
    for number, offer in enumerate(shown.result.checks["complete"].offers):
        with st.container(horizontal=True, vertical_alignment="center"):
            show.caption(f"The figure leaves some money out. With it: {views.data.outcome(offer)}.")
            advice.at_one_click(offer, f"offer_{number}")


def likely_factors(space: Workspace, shown: Shown) -> None:
    """The list stays as it is while the visitor ticks, so it is kept for these claims."""
    settings = shown.result.settings
    key = "factors", repr([getattr(settings, name) for name in options_on(Topic.CLAIMS)])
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

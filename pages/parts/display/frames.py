"""Parts of a page that redraw on their own when one of their controls moves."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec

import streamlit as st

from parts.display import show
from parts.session import state
from swle_core import SwleError

P = ParamSpec("P")


def panel(draw: Callable[P, None]) -> Callable[P, None]:
    """The whole page redraws after all if a control changed something that the rest of it shows."""

    @wraps(draw)
    def start(*args: P.args, **options: P.kwargs) -> None:
        space = state.workspace()
        drawn: list[int | None] = []  # until the panel has been drawn with its page

        @st.fragment
        @wraps(draw)
        def redraw() -> None:
            try:
                draw(*args, **options)
            except SwleError as error:  # such as a price that this model cannot give
                show.error(error)
            if not drawn:
                drawn.append(space.on_every_page)
            # Only now, since Streamlit forgets the state of any widget that a run has not drawn.
            elif space.needs_fit or space.refusal or space.on_every_page != drawn[0]:
                st.rerun()

        redraw()

    return start


def page_tabs(key: str, views: Mapping[str, Callable[[], None]], first: str | None = None) -> None:
    """Only the open tab is computed. Its controls redraw the whole page, and can stop a search."""
    every = st.tabs(list(views), default=first, key=key, on_change="rerun")
    for tab, view in zip(every, views.values(), strict=True):
        if tab.open:
            with tab:
                try:
                    view()
                except SwleError as error:
                    show.error(error)


@panel
def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Tabs that redraw on their own."""
    page_tabs(key, views)


@panel
def folded(title: str, key: str, view: Callable[[], None], icon: str | None = None) -> None:
    """It is computed only while it is open."""
    group = st.expander(title, key=key, on_change="rerun", icon=icon)
    if group.open:
        with group:
            view()

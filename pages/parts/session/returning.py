"""Hands a tab's work back after a refresh.

The work is known by two random marks together: the browser's, in an HttpOnly cookie that app.py
sets, and the tab's, in its address. So a link opens nothing in another browser. Only weak
references are kept here, so the claims still go when their session expires.
"""

import json
import secrets
import weakref
from dataclasses import dataclass
from threading import Lock
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

COOKIE, TAB = "swle_visitor", "tab"
_REMEMBERED = 10_000

# Streamlit clears the address at each change of page. Putting the mark back with st.query_params
# would add a step to the history each time, and trap the browser's Back button.
_KEEP_THE_MARK = """
if (!window.keepsTheMark) {
  window.keepsTheMark = true;
  for (const name of ["pushState", "replaceState"]) {
    const original = history[name].bind(history);
    history[name] = (state, title, address) => {
      const marked = new URL(address ?? location.href, location.href);
      marked.searchParams.set("tab", window.tabMark);
      original(state, title, marked);
    };
  }
}
history.replaceState(history.state, "");
"""

Browser = tuple[str, object]


@dataclass(frozen=True)
class Left:
    """What a tab has left behind."""

    session: str
    work: weakref.ref[Any]
    uploaded: bool

    @property
    def still_open(self) -> bool:
        return runtime.get_instance().is_active_session(self.session)


_tabs: dict[tuple[Browser, str], Left] = {}  # the most recently used is last
_lock = Lock()


def _browser() -> Browser | None:
    token = st.context.cookies.get(COOKIE) if runtime.exists() else None
    return (token, st.user.get("sub")) if isinstance(token, str) and token else None


def remember(work: Any, uploaded: bool) -> None:
    if not ((browser := _browser()) and (context := get_script_run_ctx())):
        return
    tab = st.session_state.setdefault("tab_mark", secrets.token_urlsafe(6))
    with _lock:
        _tabs.pop((browser, tab), None)
        _tabs[browser, tab] = Left(context.session_id, weakref.ref(work), uploaded)
        if len(_tabs) > _REMEMBERED:
            del _tabs[next(iter(_tabs))]


def mark_the_address() -> None:
    if tab := st.session_state.get("tab_mark"):
        script = f"<script>window.tabMark = {json.dumps(tab)}; {_KEEP_THE_MARK}</script>"
        st.container(key="tab_mark_script").html(script, unsafe_allow_javascript=True)


def take_back() -> Left | None:
    """This tab's work. A new tab, with no mark yet, takes the last upload whose tab has closed."""
    if (browser := _browser()) is None:
        return None
    with _lock:
        if (tab := st.query_params.get(TAB)) is None:
            closed = (
                mark
                for (owner, mark), left in reversed(_tabs.items())
                if owner == browser and left.uploaded and not left.still_open
            )
            tab = next(closed, "")
        left = _tabs.get((browser, tab))
    if left and not left.still_open:  # otherwise this is a duplicate, which needs its own mark
        st.session_state["tab_mark"] = tab
    return left

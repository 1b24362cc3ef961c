"""Hands a visitor's work back after a browser refresh.

A browser is known by a random HttpOnly cookie, which app.py sets. Only weak references are kept
here, so the claims still go when their session expires.
"""

import weakref
from dataclasses import dataclass
from threading import Lock
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

COOKIE = "swle_visitor"
_REMEMBERED = 10_000


@dataclass(frozen=True)
class _Left:
    browser: tuple[str, object]
    work: weakref.ref[Any]


_sessions: dict[str, _Left] = {}  # the most recently used is last
_lock = Lock()


def _browser() -> tuple[str, object] | None:
    token = st.context.cookies.get(COOKIE) if runtime.exists() else None
    return (token, st.user.get("sub")) if isinstance(token, str) and token else None


def remember(work: Any) -> None:
    if (browser := _browser()) and (context := get_script_run_ctx()):
        with _lock:
            _sessions.pop(context.session_id, None)
            _sessions[context.session_id] = _Left(browser, weakref.ref(work))
            if len(_sessions) > _REMEMBERED:
                del _sessions[next(iter(_sessions))]


def take_back() -> tuple[bool, Any]:
    """Did this browser leave work behind, and what is left of it? An open tab keeps its own."""
    browser = _browser()
    with _lock:
        for session, left in reversed(_sessions.items()):
            if left.browser == browser and not runtime.get_instance().is_active_session(session):
                return True, _sessions.pop(session).work()
    return False, None

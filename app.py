"""SWLE Studio. Navigation lives in pages/shell.py: here, it would break a first deep link."""

import asyncio
import ctypes
import gc
import importlib
import logging
import os
import secrets
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow
import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.formparsers import MultiPartParser
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import config, net_util, runtime
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

SWEEP_SECONDS = 5
COOKIE = "swle_visitor"  # read by pages/parts/session/returning.py
UNKNOWN_HOST = (
    "SWLE Studio does not answer to this host name. Whoever runs it can allow the name with "
    "--server.allowedHosts, or in the variable STREAMLIT_SERVER_ALLOWED_HOSTS."
)


def keep_claims_private() -> None:
    """Streamlit has no public way to do any of this, so its version is pinned."""
    # Under another ASGI server, Streamlit would not look for .streamlit/config.toml beside this
    # file.
    if config._main_script_path is None:
        config._main_script_path = str(Path(__file__).resolve())
        hosts = os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()
        config.get_config_options(True, {"server.allowedHosts": hosts} if hosts else {})
    # It would ask an outside service for this machine's address, to judge an unknown origin.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    # An upload over 1 MB would pass through a temporary file. Streamlit's own limit still holds.
    MultiPartParser.spool_max_size = sys.maxsize


def explain_unknown_hosts(inner: ASGIApp) -> ASGIApp:
    """Streamlit would send the page and refuse its connection, so that it never loads."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        asked = HTTPConnection(scope).headers if scope["type"] == "http" else None
        refused = (
            asked
            and "text/html" in asked.get("accept", "")
            and not is_host_allowed(asked.get("host"))
        )
        await (PlainTextResponse(UNKNOWN_HOST, 421) if refused else inner)(scope, receive, send)

    return serve


def mark_browsers(inner: ASGIApp) -> ASGIApp:
    """Give each browser a random cookie with the page, so that a refresh finds its work."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    secure = "; Secure" if scope["scheme"] == "https" else ""
                    token = f"{COOKIE}={secrets.token_urlsafe(32)}"
                    headers.append("set-cookie", f"{token}; Path=/; HttpOnly; SameSite=Lax{secure}")
                    headers["cache-control"] = "no-store"
            await send(message)

        new = scope["type"] == "http" and COOKIE not in HTTPConnection(scope).cookies
        await inner(scope, receive, marked if new else send)

    return serve


async def release_departed_visitors() -> None:
    """Streamlit drops an expired session only when another is stored, and has no public hook.

    Without this, the last visitor's claims would stay in memory for good.
    """
    try:
        sessions: Any = runtime.get_instance()._session_mgr
        lock, store = sessions._storage_lock, sessions._session_storage._cache
    except AttributeError:
        logging.warning("Departed visitors' claims stay in memory until Streamlit drops them.")
        return
    while True:
        await asyncio.sleep(SWEEP_SECONDS)
        with lock:
            departed = store.expire()
        for _, info in departed:  # emptied as well, since Streamlit's loop holds on to the last one
            info.session.shutdown()
            info.session.session_state.clear()
            info.session.session_state._new_widget_state.widget_metadata.clear()  # the callbacks
            info.session._fragment_storage.clear()  # the panels
        if departed:
            gc.collect()
            pyarrow.default_memory_pool().release_unused()
            with suppress(OSError, AttributeError):  # glibc keeps freed memory unless asked
                ctypes.CDLL("libc.so.6").malloc_trim(0)


def load_the_library() -> None:
    """While the first browser loads the page, and not after it."""
    gc.disable()  # loading makes no garbage, and the search for it takes a fifth of the time
    try:
        for name in ("views", "reports.one_screen"):
            importlib.import_module(f"swle_core.{name}")
        importlib.import_module("swle_core.charts.style").figure([{"type": "bar"}]).to_json()
    finally:
        gc.enable()


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    threading.Thread(target=load_the_library, daemon=True).start()
    sweeper = asyncio.create_task(release_departed_visitors())
    yield
    sweeper.cancel()


keep_claims_private()
app = st.App(
    Path(__file__).resolve().parent / "pages" / "shell.py",
    lifespan=lifespan,
    middleware=[Middleware(explain_unknown_hosts), Middleware(mark_browsers)],
)

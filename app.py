"""SWLE Studio. Navigation lives in pages/shell.py: here, it would break a first deep link."""

import asyncio
import ctypes
import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow
import streamlit as st
from streamlit import runtime

SWEEP_SECONDS = 5


async def release_departed_visitors() -> None:
    """Streamlit drops an expired session only when another is stored, and has no public hook.

    Without this, the last visitor's claims would stay in memory for good.
    """
    sessions: Any = runtime.get_instance()._session_mgr
    while True:
        await asyncio.sleep(SWEEP_SECONDS)
        with sessions._storage_lock:
            departed = sessions._session_storage._cache.expire()
        for _, info in departed:  # emptied as well, since Streamlit's loop holds on to the last one
            info.session.shutdown()
            info.session.session_state.clear()
            info.session.session_state._new_widget_state.widget_metadata.clear()  # the callbacks
        if departed:
            gc.collect()
            pyarrow.default_memory_pool().release_unused()
            with suppress(OSError, AttributeError):  # glibc keeps freed memory unless asked
                ctypes.CDLL("libc.so.6").malloc_trim(0)


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    sweeper = asyncio.create_task(release_departed_visitors())
    yield
    sweeper.cancel()


app = st.App(Path(__file__).resolve().parent / "pages" / "shell.py", lifespan=lifespan)

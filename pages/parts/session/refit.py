"""Keeps the result in step with the inputs."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import swle_core as swle
from parts.session.state import Shown, Workspace
from swle_core.common.parallel import Progress


@contextmanager
def progress_bar(text: str) -> Iterator[Progress]:
    place = st.empty()

    def progress(done: int, total: int) -> None:
        place.progress(done / total, f"{text}: {done:,} of {total:,}")

    yield progress
    place.empty()


def refresh(space: Workspace) -> None:
    """Refit only if an input has changed."""
    inputs = space.inputs
    if space.shown and space.shown.inputs == inputs:
        space.failure = None
    elif space.needs_fit:
        with st.spinner("Fitting…"), progress_bar("Bootstrap") as progress:
            try:
                result = swle.analyze(
                    inputs.dataset.table, settings=inputs.settings, progress=progress
                )
            except swle.SwleError as error:
                space.failure = inputs, error.with_traceback(None)
            else:
                space.shown, space.failure = Shown(inputs, result), None
                space.last_change = None

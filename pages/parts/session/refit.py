"""Keeps the result in step with the inputs."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import swle_core as swle
from parts.session.state import Change, Inputs, Shown, Workspace


@contextmanager
def progress_bar(text: str) -> Iterator[swle.parallel.Progress]:
    place = st.empty()

    def progress(done: int, total: int) -> None:
        place.progress(done / total, f"{text}: {done:,} of {total:,}")

    yield progress
    place.empty()


def analyse(
    inputs: Inputs, before: Shown | None, progress: swle.parallel.Progress | None = None
) -> swle.Analysis:
    """The result for these inputs. An answer to a check leaves what a search found in place."""
    if before and before.inputs.dataset is inputs.dataset:
        return before.result.refit(inputs.settings, progress=progress)
    return swle.analyze(inputs.dataset.table, settings=inputs.settings, progress=progress)


def refresh(space: Workspace) -> None:
    """Refit only if an input has changed."""
    inputs = space.inputs
    if space.shown and space.shown.inputs == inputs:
        space.failure = None
    elif space.needs_fit:
        with st.spinner("Fitting…"), progress_bar("Bootstrap") as progress:
            try:
                result = analyse(inputs, space.shown, progress)
            except swle.SwleError as error:
                space.failure = inputs, error.with_traceback(None)
            else:
                before, space.shown, space.failure = space.shown, Shown(inputs, result), None
                undoable = before if space.remedied is inputs else None
                space.last_change = (
                    Change("the remedy", undoable, space.shown) if undoable else None
                )

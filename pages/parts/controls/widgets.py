"""Widgets whose values live in the workspace, so that they survive a change of page."""

import re
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from parts.display import show
from parts.display.help import HELP
from parts.session import state
from swle_core.common.errors import DataError
from swle_core.common.words import listing
from swle_core.reading.numbers import read_list

NONE, ONE_AMOUNT = "(none)", "(one amount for all rows)"


@dataclass
class _Drawn:
    """What a widget was last drawn with."""

    dataset: weakref.ref[state.Dataset]
    value: Any
    renewals: int = 0
    changed_itself: bool = False


def _renewed(key: str, value: Any) -> tuple[str, _Drawn]:
    """A widget gets a new key when something else changes its value, or the book.

    With every click, a browser sends the values of all the widgets that it shows. Under the old
    key, those of a click that came late would pass for new choices.
    """
    drawn: dict[str, _Drawn] = st.session_state.setdefault("drawn_widgets", {})
    now = _Drawn(weakref.ref(state.workspace().dataset), value)
    before = drawn.get(key, now)
    same = before.changed_itself or (before.dataset(), before.value) == (now.dataset(), value)
    now.renewals = before.renewals + (not same)
    drawn[key] = now
    return f"{key}--{now.renewals}", now


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    store: Callable[[Any], None],
    **more: Any,
) -> None:
    """Draw a widget that shows `value`, and hands any new value to `store`."""
    space = state.workspace()
    key, drawn = _renewed(key, value)

    def changed() -> None:
        untouched = st.session_state[key] == value and not drawn.changed_itself
        if untouched or space.dataset is not drawn.dataset():  # sent along with a late click
            return
        drawn.changed_itself = True
        try:
            store(st.session_state[key])
        except DataError as error:
            space.refusal = str(error)
        if space.refusal:  # a message appears beside the control that caused it
            st.session_state[f"{key}_refusal"], space.refusal = space.refusal, None

    st.session_state[key] = value
    widget(label, key=key, on_change=changed, **more)
    if refusal := st.session_state.pop(f"{key}_refusal", None):
        getattr(widget, "__self__", st).error(show.literal(refusal), icon=":material/error:")


def uploaded(key: str) -> UploadedFile | None:
    """A click that comes late may name a file that the uploader has since let go."""
    file = st.session_state[key]
    return file if isinstance(file, UploadedFile) else None


def button(label: str, act: Callable[[], object], key: str = "", **more: Any) -> None:
    """A button that acts only on the book and the settings that it was offered for.

    A click can arrive twice, or after the page has changed. Its key changes with the inputs, so
    that such a click is not taken for one on the button that now stands in its place.
    """
    space = state.workspace()
    offered = space.inputs

    def clicked() -> None:
        if space.inputs is offered:
            act()

    st.button(label, key=f"{key or label}_{offered.number}", on_click=clicked, **more)


def changes(label: str, options: Mapping[str, Any], **more: Any) -> None:
    """A button that changes these options."""
    button(label, lambda: state.workspace().change(**options), **more)


def amount(label: str, name: str, placeholder: str, key: str | None = None) -> None:
    """A field for one optional number."""

    def convert(text: str) -> float | None:
        if len(numbers := parse_numbers(text, amounts=True)) > 1:
            raise DataError(f"Give one number, and not {len(numbers)}.")
        return next(iter(numbers), None)

    value = join_numbers([] if _current(name) is None else [_current(name)])
    option(st.text_input, label, name, value, convert, key, placeholder=placeholder)


def option(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    convert: Callable[[Any], Any] = lambda value: value,
    key: str | None = None,
    **more: Any,
) -> None:
    """A widget for one field of the settings."""

    def store(value: Any) -> None:
        state.workspace().change(**{name: convert(value)})

    bound(widget, label, key or name, value, store, **{"help": HELP.get(name), **more})


def _current(name: str) -> Any:
    return getattr(state.workspace().settings, name)


def table_columns() -> list[str]:
    return [str(name) for name in state.workspace().dataset.table.columns]


def choice(
    label: str,
    name: str,
    labels: Mapping[Any, str],
    widget: Any = st.selectbox,
    value: Any = None,
    key: str | None = None,
) -> None:
    shown = value or _current(name)
    option(widget, label, name, shown, key=key, options=list(labels), format_func=labels.get)


def switch(label: str, name: str, key: str | None = None) -> None:
    option(st.toggle, label, name, _current(name), key=key)


def column(label: str, name: str) -> None:
    options = [NONE, *table_columns()]
    option(
        st.selectbox,
        label,
        name,
        _current(name) or NONE,
        lambda v: None if v == NONE else v,
        options=options,
    )


def text(label: str, name: str, placeholder: str) -> None:
    value = _current(name) or ""
    option(st.text_input, label, name, value, lambda v: v.strip() or None, placeholder=placeholder)


def column_or_amount(label: str, name: str) -> None:
    value = _current(name)
    fixed = isinstance(value, float)
    # A new single amount starts where it changes nothing.
    meanings = {NONE: None, ONE_AMOUNT: 1e12 if name == "truncated_above" else 0.0}
    options = [*meanings, *table_columns()]
    option(
        st.selectbox,
        label,
        name,
        ONE_AMOUNT if fixed else value or NONE,
        lambda v: meanings.get(v, v),
        options=options,
    )
    if fixed:
        option(
            st.number_input,
            f"{label}: amount",
            name,
            value,
            key=f"{name}_amount",
            format="%.10g",
            step=100.0,
        )


def columns(
    label: str,
    name: str,
    candidates: Sequence[str],
    convert: Callable[[Any], Any] = tuple,
    empty: str = "None",
) -> None:
    value = list(_current(name))
    options = list(dict.fromkeys([*candidates, *value]))
    option(
        st.multiselect,
        label,
        name,
        value,
        convert,
        options=options,
        placeholder=empty,
        select_all=False,
        wrap=True,
    )


def in_use(labels: Mapping[str, str]) -> str:
    """Those of a folded group's options that are set, so that none acts unseen."""
    changed = state.workspace().settings.changes()
    return listing((label for name, label in labels.items() if name in changed), len(labels))


def covariate_candidates() -> list[str]:
    return [name for name in table_columns() if name != _current("loss")]


def covariates() -> None:
    chosen = list(_current("covariates"))
    bound(
        st.multiselect,
        "Covariates",
        "covariates",
        chosen,
        state.workspace().choose_covariates,
        options=list(dict.fromkeys([*covariate_candidates(), *chosen])),
        placeholder="None",
        select_all=False,
        wrap=True,
        help=HELP["covariates"],
    )


def parse_numbers(text: str, *, amounts: bool = False) -> list[float]:
    """Amounts are read as in a file. In a list with no point, a comma after a lone 0 is one."""
    if amounts:
        return read_list(text)
    plain = text if "." in text else re.sub(r"(?<!\d)0,(?=\d)", "0.", text)
    try:
        return [float(word) for word in re.split(r"[\s,;]+", plain) if word]
    except ValueError:
        raise DataError(
            f"'{text}' is not a list of numbers. Separate them with spaces, and use a decimal "
            "point."
        ) from None


def join_numbers(values: Sequence[float], separator: str = ", ") -> str:
    return separator.join(f"{value:.12g}" for value in values)

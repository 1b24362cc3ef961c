"""Choosing claims: an upload or an example, and how the file is read."""

from functools import partial
from typing import Any

import streamlit as st

from parts.controls import widgets
from parts.display import show
from parts.session.state import Workspace
from swle_core.data.examples import EXAMPLES
from swle_core.reading.source import Source
from swle_core.reading.text import SEPARATORS

_DETECT = "Detect"
_ENCODINGS = (
    "utf-8",
    "utf-16",
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "mac-roman",
    "cp850",
    "shift-jis",
    "gbk",
)
_MARKS = {".": "point", ",": "comma"}


def _uploaded(space: Workspace) -> None:
    if file := widgets.uploaded("upload"):
        space.use_file(file.name, file.getvalue(), {})


def invitation(space: Workspace) -> None:
    """On the first screen. An upload leads on to the Data page, where its columns are confirmed."""

    def uploaded() -> None:
        _uploaded(space)
        st.session_state["just_uploaded"] = True

    with st.container(key="invitation"):
        left, right = st.columns([5, 4], vertical_alignment="center")
        left.markdown("**This is a simulated example.** Upload your own claims to begin.")
        right.file_uploader(
            "Upload claims", key="upload", on_change=uploaded, label_visibility="collapsed"
        )


def choose_claims(space: Workspace) -> None:
    left, right = st.columns([3, 2], gap="large")
    left.file_uploader(
        "Upload claims: CSV, Excel, Parquet, SAS, Stata, R or a zip",
        key="upload",
        on_change=_uploaded,
        args=(space,),
        help="The file stays in this session's memory, and goes nowhere else.",
    )
    with right:
        widgets.bound(
            st.selectbox,
            "Or use a simulated example",
            "example",
            space.dataset.example,
            lambda name: space.use_example(name) if name else None,
            options=list(EXAMPLES),
            format_func=lambda name: EXAMPLES[name].title,
            placeholder="Choose an example",
        )
    if space.dataset.example:
        st.caption(f"Simulated. {EXAMPLES[space.dataset.example].story}")


def file_format(space: Workspace) -> None:
    """What was detected, with a control to override each part."""
    if space.unread:
        show.error(
            f"{space.unread.name} was not loaded, and {space.dataset.name} stays. "
            f"{space.unread.message}"
        )
    file = space.unread or space.dataset
    if not file.content:
        return
    source = Source() if space.unread else Source.of(space.dataset.table)
    typed = source.kind not in ("text", "workbook", "table", "HTML", "Excel XML")
    if typed and not source.sheets:
        st.caption(f"Read as {source.kind} data, which states its own column types.")
        return

    def store(name: str, value: Any) -> None:
        reading = {
            k: v for k, v in (file.reading | {name: value}).items() if v not in (None, _DETECT)
        }
        space.use_file(file.name, file.content, reading)

    choices: dict[str, tuple[str, dict[str, str]]] = {}
    if not typed:
        choices["decimal"] = ("Decimal mark", _MARKS)
    if source.kind in ("text", "table"):
        choices["separator"] = ("Separator", SEPARATORS)
    if not typed and source.kind != "workbook":
        choices["encoding"] = ("Encoding", {name: name for name in _ENCODINGS})
    with st.expander(show.literal(_detected(source)), expanded=space.unread is not None):
        if source.sheets:
            chosen = file.reading.get("sheet", [])
            widgets.bound(
                st.multiselect,
                "Sheets or tables. Several are stacked.",
                "read_sheet",
                [chosen] if isinstance(chosen, str) else chosen,
                lambda names: store("sheet", names[0] if len(names) == 1 else names or None),
                options=source.sheets,
                placeholder=_DETECT,
            )
        *places, last = st.columns(len(choices) + 1)
        for place, (name, (label, labels)) in zip(places, choices.items(), strict=True):
            value = file.reading.get(name, _DETECT)
            named = {_DETECT: _DETECT, value: value} | labels
            widgets.bound(
                place.selectbox,
                label,
                f"read_{name}",
                value,
                partial(store, name),
                options=list(named),
                format_func=named.get,
            )
        if typed:
            return
        widgets.bound(
            last.number_input,
            "Header row",
            "read_header_row",
            file.reading.get("header_row"),
            partial(store, "header_row"),
            min_value=0,
            step=1,
            placeholder=_DETECT,
            help="Counted from 1. Enter 0 if the file has no header.",
        )


def _detected(source: Source) -> str:
    if source.sheet_column:
        return "Read as a stack of sheets"
    if source.decimal is None:
        return f"Read the table '{source.sheet}'" if source.sheet else "Set the file's format"
    parts = [f"sheet '{source.sheet}'" if source.sheet else source.kind]
    if source.kind == "text":
        mark = SEPARATORS.get(source.separator or "", source.separator)
        parts = [f"{source.encoding} text", f"{mark}-separated" if mark else "one column"]
    header = f"header in row {source.header_row}" if source.header_row else "no header"
    return f"Read as {', '.join(parts)}, decimal {_MARKS[source.decimal]}, {header}"


def restore_settings(space: Workspace) -> None:
    def uploaded() -> None:
        if file := widgets.uploaded("settings_file"):
            space.use_settings(file.getvalue())

    st.file_uploader(
        "Restore an analysis from a settings file",
        type="json",
        key="settings_file",
        on_change=uploaded,
        max_upload_size=20,
        help="Upload the claims first. The settings are then applied to them.",
    )
    if space.restored:
        taken, message = space.restored
        (st.success if taken else st.error)(show.literal(message))
        space.restored = None

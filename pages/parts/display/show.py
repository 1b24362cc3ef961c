"""Messages, charts and tables. Whatever may hold users' text is shown as text."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, ParamSpec, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from swle_core.views import View
from swle_core.views.page_theme import CONFIG, themed
from swle_core.views.view import file_name

P = ParamSpec("P")
T = TypeVar("T")

# Streamlit makes emoji, icons, links and arrows of these even when they are escaped.
_LIVE = re.compile(
    r":(?=[\w+/-]\S*:|//)|www(?=\.)|(?<=\w)@|<(?=[-=])|-(?=[->])|>(?==)|~(?==)", re.I
)


def literal(text: object) -> str:
    """Markdown that renders as the text itself."""
    text = _LIVE.sub(lambda found: found[0] + "\u2060", " ".join(str(text).split()))
    return re.sub(r"[\\`*_\[\]<>$~|#&!{}]|^[-+=]|(?<=^\d)[.)]", r"\\\g<0>", text)


def bullets(items: Sequence[str]) -> str:
    return "\n".join(f"- {literal(item)}" for item in items)


def sentence(text: str) -> None:
    st.markdown(literal(text))


def caption(text: str | None) -> None:
    if text:
        st.caption(literal(text))


def warnings(items: Sequence[str]) -> None:
    if items:
        st.warning(
            literal(items[0]) if len(items) == 1 else bullets(items), icon=":material/warning:"
        )


def error(text: object) -> None:
    st.error(literal(text), icon=":material/error:")


def chart(figure: go.Figure, key: str, name: str = "") -> None:
    """`name` is that of its picture when it is downloaded, which by default follows the key."""
    picture = {"toImageButtonOptions": {"filename": name or file_name(key), "scale": 2}}
    st.plotly_chart(themed(figure), key=f"chart_{key}", theme=None, config=CONFIG | picture)


def table(text: pd.DataFrame) -> None:
    """Numbers that are already formatted. A plain table draws far quicker than Streamlit's grid."""
    flat, labels = text.reset_index(allow_duplicates=True), text.index.nlevels

    def cell(tag: str, place: int, value: object) -> str:
        if place < labels:
            return f"<{tag} class=label>{html.escape(str(value))}"
        figure, bracket, rest = html.escape(str(value)).partition(" (")
        return f"<{tag}>{figure} <span>({rest}</span>" if bracket else f"<{tag}>{figure}"

    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(cell(tag, place, value) for place, value in enumerate(cells))

    body = "".join(row("td", cells) for cells in flat.itertuples(index=False))
    head = row("th", flat.columns)
    st.html(f"<div class=figures tabindex=0><table><thead>{head}<tbody>{body}</table></div>")


def waiting(make: Callable[P, T], /, *args: P.args, **options: P.kwargs) -> T:
    """Work something out, with a spinner if that takes a while."""
    with st.spinner("Working…"):
        return make(*args, **options)


def view(item: View, *, heading: bool = False) -> None:
    """Whichever it has of a figure, a table and a note."""
    if heading:
        st.subheader(item.title)
    if item.draw:
        chart(item.figure, item.name, item.file_name)
    if len(item.text.columns):
        table(item.text)
    caption(item.note)


def preview(rows: pd.DataFrame) -> None:
    """Rows of the user's own table, whatever their types."""
    cells = rows.astype("string")
    cells.attrs = {}
    st.dataframe(cells, hide_index=True, placeholder="")


def download(
    label: str, make: Callable[[], str | bytes], name: str, *, primary: bool = False
) -> None:
    """The file is made only when it is asked for."""
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    st.download_button(label, make, name, type=kind, icon=":material/download:", on_click="ignore")

"""Messages, charts and tables. Whatever may hold users' text is shown as text."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, ParamSpec, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from swle_core.reports.spreadsheets import to_csv
from swle_core.views import View
from swle_core.views.page_theme import CONFIG, themed
from swle_core.views.view import file_name

P = ParamSpec("P")
T = TypeVar("T")

# Streamlit makes emoji, icons, links and arrows of these even when they are escaped.
_LIVE = re.compile(
    r":(?=[\w+/-]\S*:|//)|www(?=\.)|(?<=\w)@|<(?=[-=])|-(?=[->])|>(?==)|~(?==)", re.I
)


# While a drag selects, Streamlit ignores clicks. This hands it a click as a selection of one point.
_CLICKS_SELECT = """<script>
if (!window.clicksSelect) {
  window.clicksSelect = new WeakSet();
  document.addEventListener("pointerdown", event => {
    const chart = event.target.closest?.("[class*=st-key-linked_] .js-plotly-plot");
    if (chart && !window.clicksSelect.has(chart)) {
      window.clicksSelect.add(chart);
      chart.on("plotly_click", ({points}) => {
        chart.emit("plotly_selected", {points: points.map(({x, data}) => ({x, data}))});
      });
    }
  }, true);
}
</script>"""


def let_clicks_select() -> None:
    """Once on any page that has a `chart_of_bars`."""
    st.container(key="clicks_script").html(_CLICKS_SELECT, unsafe_allow_javascript=True)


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


def _config(name: str) -> dict[str, Any]:
    return CONFIG | {"toImageButtonOptions": {"filename": name}}


def chart(figure: go.Figure, key: str, name: str = "") -> None:
    """`name` is that of its picture when it is downloaded, which by default follows the key."""
    config = _config(name or file_name(key))
    st.plotly_chart(themed(figure), key=f"chart_{key}", theme=None, config=config)


def chart_of_bars(item: View, state: str, chosen: Callable[[list[int]], None]) -> None:
    """`chosen` is told the places of the bars that the visitor clicks or drags across."""
    key = f"chart_{item.name}_{state}"
    bars = next(trace for trace in item.figure.data if trace.type == "bar").x

    def selected() -> None:
        selection = st.session_state[key].selection
        if selection.box:
            low, high = sorted(selection.box[0]["x"])
            places = [k for k, x in enumerate(bars) if low <= x <= high]
            places = places or [_nearest(bars, (low + high) / 2)]
        else:
            places = [_nearest(bars, point["x"]) for point in selection.points]
        if places:
            chosen(sorted(set(places)))

    with st.container(key=f"linked_{item.name}"):
        st.plotly_chart(
            themed(item.figure),
            key=key,
            theme=None,
            config=_config(item.file_name),
            on_select=selected,
            selection_mode=("points", "box"),
        )


def _nearest(bars: Sequence[float], x: float) -> int:
    return min(range(len(bars)), key=lambda k: abs(bars[k] - x))


def csv(item: View, key: str) -> None:
    st.download_button(
        "CSV",
        lambda: to_csv(item.table.reset_index(allow_duplicates=True)),
        f"{item.file_name}.csv",
        key=f"download_{key}",
        help="The figures behind this view. The camera on a chart saves it as a picture.",
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )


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


def preview(rows: pd.DataFrame, height: int | Literal["auto"] = "auto") -> None:
    """Rows of the user's own table, whatever their types."""
    cells = rows.astype("string")
    cells.attrs = {}
    st.dataframe(cells, hide_index=True, placeholder="", height=height)


def download(
    label: str, make: Callable[[], str | bytes], name: str, *, primary: bool = False
) -> None:
    """The file is made only when it is asked for."""
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    st.download_button(label, make, name, type=kind, icon=":material/download:", on_click="ignore")

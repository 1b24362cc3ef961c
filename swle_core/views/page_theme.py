"""The look of the dashboard's charts, given so that the browser seldom draws one twice.

Plotly draws a chart again when its labels outgrow a margin, so the margins leave room for the usual
ones. It also draws again when Streamlit hands it a copy, as Streamlit does with every new chart,
unless it can tell that nothing has changed. It can tell only if the figure has no template, holds
plain lists and carries a `datarevision`. Streamlit's own theme is a template, so it is not used.

These are the colours of a downloaded picture, on white. On the page, `assets/style.css` clears the
background and gives the ink the colour of the page's text, in the light theme and the dark.
"""

from hashlib import sha256
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swle_core.charts import style

Part = dict[str, Any]

_INK = "rgb(75, 84, 96)"  # as style.css has it
_TYPEFACE = '"Source Sans", sans-serif'
_RULE = style.faint(style.GREY, 0.2)
_AXIS = {
    "automargin": True,
    "gridcolor": _RULE,
    "zerolinecolor": _RULE,
    "ticks": "",
    "title": {"font": {"size": 13}, "standoff": 16},
}
_AXES = {"xaxis": _AXIS | {"showgrid": False, "zeroline": False}, "yaxis": _AXIS}
_LAYOUT = {
    "font": {"color": _INK, "family": _TYPEFACE, "size": 11.5},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "colorway": style.SERIES,
    "margin": {"pad": 7},
    "hoverlabel": {
        "bgcolor": "white",
        "bordercolor": style.GREY,
        "font": {"color": "black", "family": _TYPEFACE},
    },
    "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": style.GREY, "activecolor": style.BLUE},
    "xaxis": {},
    "yaxis": {},
}
_ROOM_FOR_AN_AXIS = {"left": ("l", 72), "right": ("r", 68), "bottom": ("b", 62)}  # pixels
_ROOM_FOR_A_LEGEND = 40
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["zoom", "pan", "select", "lasso", "zoomIn", "zoomOut", "resetScale"],
}


def themed(figure: go.Figure) -> go.Figure:
    """A copy, in which the figure's own choices come before the theme's."""
    traces = [_merged({}, trace.to_plotly_json()) for trace in figure.data]
    own = figure.layout.to_plotly_json()
    own.pop("template", None)
    layout = _merged(_LAYOUT, own)
    for name in layout:
        if defaults := _AXES.get(name.rstrip("0123456789")):
            layout[name] = _merged(defaults, layout[name])
            _make_room(layout["margin"], layout[name], "bottom" if name[0] == "x" else "left")
    if layout.get("showlegend", True):
        layout["margin"]["t"] = max(layout["margin"].get("t", 0), _ROOM_FOR_A_LEGEND)
    layout["datarevision"] = sha256(repr((traces, layout)).encode()).hexdigest()
    copy = go.Figure(traces, layout, _validate=False)  # validation would put a template back
    copy.layout.template = None
    return copy


def _make_room(margin: Part, axis: Part, usual_side: str) -> None:
    if axis["automargin"] and axis["title"].get("text"):
        edge, room = _ROOM_FOR_AN_AXIS[axis.get("side", usual_side)]
        margin[edge] = max(margin.get(edge, 0), room)


def _merged(defaults: Part, own: Part) -> Part:
    """New dictionaries at every depth, with lists in place of arrays."""
    merged = {}
    for name, value in (defaults | own).items():
        if isinstance(value, dict):
            merged[name] = _merged(defaults.get(name, {}), value)
        else:
            merged[name] = value.tolist() if isinstance(value, np.ndarray) else value
    return merged

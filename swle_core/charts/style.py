"""Colours, axes and layout that every chart shares. They work on light and dark backgrounds."""

import html
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from swle_core.numerics.arrays import Array

Trace = dict[str, Any]

# After Okabe and Ito's palette, which readers with any common colour blindness can tell apart
GREY, BLUE, GREEN, ORANGE, PINK = "#7d8794", "#2a86c7", "#009e73", "#e69f00", "#cc79a7"
ALARM, SKY = "#d55e00", "#56b4e9"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, ALARM, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "triangle-down", "star")

_ANCHORS = {1: GREY, 0.5: BLUE, 0.1: GREEN, 0.01: ORANGE, 0.001: PINK, 1e-6: ALARM}


def delta_colour(delta: float) -> str:
    """A δ has the same colour in every chart, whatever else is on the grid."""
    places = -np.log(list(_ANCHORS))
    channels = np.array([hex_to_rgb(colour) for colour in _ANCHORS.values()]).T
    red, green, blue = (round(float(np.interp(abs(np.log(delta)), places, c))) for c in channels)
    return f"#{red:02x}{green:02x}{blue:02x}"


def faint(colour: str, opacity: float = 0.2) -> str:
    return f"rgba({', '.join(map(str, hex_to_rgb(colour)))}, {opacity})"


def shortened(label: object, most: int) -> str:
    text = str(label)
    return text if len(text) <= most else text[: most // 2] + "…" + text[-most // 2 + 1 :]


def literal(text: object, most: int = 60) -> str:
    """Users' text, made safe for a label: Plotly obeys HTML tags, and $…$ as maths."""
    return (
        html.escape(shortened(text, most), quote=False).replace("$", "&#36;").replace("%", "&#37;")
    )


def short_amount(value: float) -> str:
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= 0.9995 * size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def money_axis(title: str, values: Array, log: bool = True) -> dict[str, Any]:
    low, high = np.min(values), np.max(values)
    if not (log and low > 0 and high / low > 8):
        return {"title": {"text": title}, "exponentformat": "none", "separatethousands": True}
    first, last = int(np.floor(np.log10(low))), int(np.ceil(np.log10(high)))
    steps = (1, 2, 5) if last - first <= 3 else (1,)
    powers = range(first, last + 1, 1 + (last - first) // 10)
    ticks = [step * 10.0**power for power in powers for step in steps]
    labels = [short_amount(tick) for tick in ticks]
    return {
        "title": {"text": f"{title} (log scale)"},
        "type": "log",
        "tickvals": ticks,
        "ticktext": labels,
    }


def amounts_axis(title: str, top: float) -> dict[str, Any]:
    """From 0, with ticks such as 2.5m."""
    top = top if 0 < top < np.inf else 1.0
    unit = 10 ** np.floor(np.log10(top / 2.5))
    step = unit * next(size for size in (1, 2, 5, 10) if top / (size * unit) <= 6)
    ticks = np.arange(0, top, step)
    labels = {"tickvals": ticks, "ticktext": [short_amount(tick) for tick in ticks]}
    return {"title": {"text": title}, "range": [0, top], **labels}


def unchecked(start: float, end: float) -> list[dict[str, Any]]:
    """Shading over the amounts at which a figure is extrapolation, if there are any."""
    label = {
        "text": "extrapolation",
        "textposition": "top right",
        "font": {"size": 11, "color": GREY},
    }
    area = {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper"}
    look = {"fillcolor": faint(GREY, 0.13), "line": {"width": 0}, "layer": "below", "label": label}
    return [area | look] if start < end else []


def category_axis(labels: Iterable[object], title: str = "") -> dict[str, Any]:
    """Positions 0, 1, 2, …, so that no label is ever read as a number or a date."""
    text = [literal(label, 32) for label in labels]
    ticks = {"tickvals": list(range(len(text))), "ticktext": text}
    return {"title": {"text": title}, "showgrid": False, "zeroline": False, **ticks}


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "dash": dash, "width": more.pop("width", 2.5)}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style} | more


def dots(x: Any, y: Any, name: str, colour: Any, symbol: Any = "circle", **more: Any) -> Trace:
    marker = {"color": colour, "symbol": symbol, "size": more.pop("size", 9)}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": name,
        "marker": marker,
    } | more


def band(x: Any, lower: Any, upper: Any, colour: str, name: str = "95% band", **more: Any) -> Trace:
    outline = {"x": np.append(x, np.flip(x)), "y": np.append(upper, np.flip(lower))}
    fill = {"fill": "toself", "fillcolor": faint(colour), "line": {"width": 0}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "name": name, **outline, **fill} | more


def error_bars(value: Any, lower: Any, upper: Any, colour: str) -> dict[str, Any]:
    value, lower, upper = (np.asarray(part, dtype=float) for part in (value, lower, upper))
    return {"array": upper - value, "arrayminus": value - lower, "color": colour, "width": 0}


def rule(*, x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """A reference line across the whole chart."""
    style = {"type": "line", "line": {"color": GREY, "width": 1}, "layer": "below"}
    if x is not None:
        return style | {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    return style | {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"}


def figure(traces: list[Trace], height: int = 380, **layout: Any) -> go.Figure:
    base = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "traceorder": "normal",
            "bgcolor": "rgba(0,0,0,0)",
        },
        "hovermode": "closest",
    }
    return go.Figure(traces, base | layout)

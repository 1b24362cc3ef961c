"""How the estimates move between fits: the deviance residuals and the Wald matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.model.fits import Fit
from swle_core.numerics.arrays import Mask

_PANEL, _GAP = 135, 105  # pixels
_GUTTER = 0.18  # of one column's width
# Each of these would have the browser measure or draw every small panel again.
_QUICK_AXIS = {"automargin": False, "fixedrange": True, "ticklabeloverflow": "allow"}


def _ticks(fits: Sequence[Fit]) -> list[str]:
    return [fit.label.removeprefix("δ = ") for fit in fits]


def _axis_title(fits: Sequence[Fit]) -> str:
    return "Weight on" if np.isnan(fits[-1].delta) else "δ"


def _note(text: str, x: float, y: float) -> dict[str, Any]:
    """Text above and to the right of a point, in shares of the plot."""
    place = {
        "x": x,
        "y": y,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
    }
    return place | {"text": text, "align": "left", "showarrow": False}


def even_columns(panels: int, most: int) -> int:
    """So that the last row of the grid is as full as can be: 4 panels in 3 columns go 2 by 2."""
    rows = -(-panels // most)
    return -(-panels // rows)


def residual_panels(
    table: pd.DataFrame, labels: dict[str, str], fits: Sequence[Fit], columns: int
) -> go.Figure:
    """One panel for each parameter of `table`. A diamond marks a fit whose band excludes zero."""
    names, columns = list(labels), even_columns(len(labels), columns)
    rows = -(-len(names) // columns)
    panel = _PANEL if rows > 1 else 220
    height = rows * (panel + _GAP) - _GAP
    gutter = _GUTTER / columns
    pitch = (1 + gutter) / columns
    places = np.flatnonzero([fit.converged for fit in fits])
    converged = [fit for fit in fits if fit.converged]
    colours = [style.BLUE if np.isnan(f.delta) else style.delta_colour(f.delta) for f in converged]
    traces: list[style.Trace] = []
    layout: dict[str, Any] = {"annotations": [], "showlegend": False}
    for i, name in enumerate(names):
        part = table.loc[name].iloc[places]
        value, lower, upper, drifts = (
            part[key].to_numpy() for key in ("value", "lower", "upper", "drifts")
        )
        n = str(i + 1) if i else ""
        axes = {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        tint = style.ALARM if drifts.any() else style.GREY
        hover = [
            f"{f.label}: {v:.2f} ({a:.2f} to {b:.2f})"
            for f, v, a, b in zip(converged, value, lower, upper, strict=True)
        ]
        symbols = ["diamond" if drift else "circle" for drift in drifts]
        points = style.dots(
            places, value, "", colours, symbols, text=hover, hoverinfo="text", **axes
        )
        traces += [
            style.band(places, lower, upper, tint, **axes),
            points | {"mode": "lines+markers", "line": {"color": tint, "width": 1.5}},
        ]
        row, column = divmod(i, columns)
        left, top = column * pitch, 1 - row * (panel + _GAP) / height
        last_row = i + columns >= len(names)
        layout[f"xaxis{n}"] = style.category_axis(
            _ticks(fits), _axis_title(fits) if last_row else ""
        ) | {
            "domain": [left, min(left + pitch - gutter, 1)],
            "anchor": f"y{n}",
            "range": [-0.3, len(fits) - 0.7],
            "tickfont": {"size": 11},
            **_QUICK_AXIS,
        }
        layout[f"yaxis{n}"] = {
            "domain": [max(top - panel / height, 0), top],
            "anchor": f"x{n}",
            "zeroline": True,
            "zerolinecolor": style.GREY,
            "nticks": 5,
            **_QUICK_AXIS,
            "title": {"text": "Residual, in SEs" if column == 0 else ""},
        }
        mark = "◆ " if drifts.any() else ""
        lines = [style.literal(part[key].iloc[0], 62) for key in ("change", "worth")]
        title = f"{mark}<b>{style.literal(labels[name], 34)}</b>"
        layout["annotations"].append(_note("<br>".join([title, *lines]), left, top))
    margin = {"l": 58, "r": 10, "t": 62, "b": 70}
    return style.figure(traces, height + 132, margin=margin, dragmode=False, **layout)


def wald_heatmap(table: pd.DataFrame, fits: Sequence[Fit], subject: str) -> go.Figure:
    """Statistics below the diagonal and p-values above it, shaded and starred by significance."""
    statistic, p_value = (table.loc[part].to_numpy() for part in ("statistic", "p-value"))
    size = len(statistic)
    shade = np.digitize(-p_value, [-LEVEL, -0.01, -0.001]).astype(float)
    paired, tested = ~np.eye(size, dtype=bool), ~np.isnan(p_value)

    def cell(k: int, j: int) -> str:
        if not tested[k, j]:
            return "untested"
        if k > j:
            return (
                f"{statistic[k, j]:.2f}"
                if statistic[k, j] < 100
                else style.short_amount(statistic[k, j])
            )
        return style.literal(words.p_value(p_value[k, j])).replace(" ", "") + (
            "*" if shade[k, j] else ""
        )

    text = np.array([[cell(k, j) for j in range(size)] for k in range(size)])

    def cells(which: Mask, colours: list[str], ink: str) -> style.Trace:
        return {
            "type": "heatmap",
            "z": np.where(which & paired, shade * tested, np.nan),
            "text": np.where(which & paired, text, ""),
            "texttemplate": "%{text}",
            "textfont": {"color": ink, "size": 14 if size <= 6 else 10},
            "colorscale": list(zip(np.linspace(0, 1, len(colours)), colours, strict=True)),
            "zmin": 0,
            "zmax": 3,
            "xgap": 3,
            "ygap": 3,
            "showscale": False,
            "hoverinfo": "skip",
        }

    # Cells that are not significant are translucent, so that they recede in the light and the dark.
    quiet = cells(tested & (shade == 0), [style.faint(style.GREY, 0.13)] * 2, style.GREY)
    loud = cells(tested & (shade > 0), ["#fbdcb4", "#fbdcb4", "#f5b877", "#ec9455"], "#1c2430")
    untested = cells(~tested, [style.faint(style.GREY, 0.03)] * 2, style.GREY)
    untested["textfont"]["size"] -= 2
    axis = style.category_axis(_ticks(fits), _axis_title(fits)) | {"fixedrange": True}
    key = (
        f"<b>{style.literal(subject, 48)}</b><br>"
        "↙ statistics below the diagonal<br>↗ p-values above it; * p &lt; 0.05"
    )
    return style.figure(
        [quiet, loud, untested],
        165 + 42 * size,
        xaxis=axis,
        yaxis=axis | {"autorange": "reversed"},
        margin={"l": 10, "r": 10, "t": 62, "b": 10},
        annotations=[_note(key, 0, 1)],
    )

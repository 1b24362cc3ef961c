"""How the estimates move between fits: the deviance residuals and the Wald matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.diagnostics.fit_set import FitSet
from swle_core.model.fits import Fit
from swle_core.numerics.arrays import Mask

_PANEL, _GAP = 135, 75  # pixels
_GUTTER = 0.25  # of one column's width
# Each of these would have the browser measure or draw every small panel again.
_QUICK_AXIS = {"automargin": False, "fixedrange": True, "ticklabeloverflow": "allow"}


def _ticks(fits: Sequence[Fit]) -> list[str]:
    return [fit.label.removeprefix("δ = ") for fit in fits]


def _axis_title(fits: FitSet) -> str:
    return "δ" if fits.index.name == "delta" else "Weight on"


def residual_panels(
    fits: FitSet, benchmark: Fit, shown: slice | Sequence[int] = slice(None), columns: int = 4
) -> go.Figure:
    """One panel per figure. A diamond marks a fit whose 95% band excludes zero."""
    every = fits.readable.parameters.names
    names = every[shown] if isinstance(shown, slice) else [every[p] for p in shown]
    residuals = fits.residuals_from(benchmark, fits.readable)
    columns = min(columns, len(names))
    rows = -(-len(names) // columns)
    panel = _PANEL if rows > 1 else 220
    height = rows * (panel + _GAP) - _GAP
    gutter = _GUTTER / columns
    pitch = (1 + gutter) / columns
    places = np.flatnonzero([fit.converged for fit in fits.fits])
    colours = [
        style.BLUE if np.isnan(f.delta) else style.delta_colour(f.delta) for f in fits.converged
    ]
    traces: list[style.Trace] = []
    layout: dict[str, Any] = {"annotations": [], "showlegend": False}
    for i, name in enumerate(names):
        p = every.index(name)
        value, lower, upper, drifts = (
            part[places, p]
            for part in (residuals.value, residuals.lower, residuals.upper, residuals.drifts)
        )
        n = str(i + 1) if i else ""
        axes = {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        tint = style.ALARM if drifts.any() else style.GREY
        hover = [
            f"{f.label}: {v:.2f} ({a:.2f} to {b:.2f})"
            for f, v, a, b in zip(fits.converged, value, lower, upper, strict=True)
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
            _ticks(fits.fits), _axis_title(fits) if last_row else ""
        ) | {
            "domain": [left, min(left + pitch - gutter, 1)],
            "anchor": f"y{n}",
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
        title = f"{mark}<b>{style.literal(fits.model.parameters.label(name), 22)}</b>"
        anchor = {"x": left, "y": top, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
        layout["annotations"].append({"text": title, "xref": "paper", "yref": "paper", **anchor})
    margin = {"l": 58, "r": 10, "t": 30, "b": 70}
    return style.figure(traces, height + 100, margin=margin, dragmode=False, **layout)


def wald_heatmap(fits: FitSet, parameter: str | None = None, form: str = "wald") -> go.Figure:
    """Statistics below the diagonal and p-values above it, shaded and starred by significance."""
    statistic, p_value = (table.to_numpy() for table in fits.pairwise(parameter, form))
    size = len(statistic)
    shade = np.digitize(-p_value, [-LEVEL, -0.01, -0.001]).astype(float)
    shade[np.isnan(p_value) | np.eye(size, dtype=bool)] = np.nan

    def cell(k: int, j: int) -> str:
        if np.isnan(shade[k, j]):
            return "" if k == j else "n/a"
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
            "z": np.where(which, shade, np.nan),
            "text": np.where(which, text, ""),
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
    quiet = cells(~(shade > 0), [style.faint(style.GREY, 0.13)] * 2, style.GREY)
    loud = cells(shade > 0, ["#fbdcb4", "#fbdcb4", "#f5b877", "#ec9455"], "#1c2430")
    axis = style.category_axis(_ticks(fits.fits), _axis_title(fits)) | {"fixedrange": True}
    key = f"↙ {form.title()} statistics below the diagonal<br>↗ p-values above it; * p &lt; 0.05"
    place = {
        "x": 0,
        "y": 1,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
    }
    return style.figure(
        [quiet, loud],
        150 + 42 * size,
        xaxis=axis,
        yaxis=axis | {"autorange": "reversed"},
        margin={"l": 10, "r": 10, "t": 46, "b": 10},
        annotations=[place | {"text": key, "align": "left", "showarrow": False}],
    )

"""The loss histogram, with weights or densities over it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.diagnostics.curves import Histogram
from swle_core.model.fits import Fit


def _bars(histogram: Histogram) -> list[style.Trace]:
    """Filled steps, since Plotly's bars do not keep their widths on a log axis."""
    x = np.repeat(histogram.edges, 2)
    exact, total = (
        np.pad(np.repeat(n, 2), 1) for n in (histogram.exact, histogram.exact + histogram.censored)
    )
    shared: dict[str, Any] = {"width": 0, "hoverinfo": "skip"}
    traces = [
        style.line(
            x,
            exact,
            "Claims",
            style.GREY,
            fill="tozeroy",
            fillcolor=style.faint(style.GREY, 0.3),
            **shared,
        )
    ]
    if histogram.censored.any():
        hatch = {"shape": "/", "size": 5, "fgcolor": style.GREY, "bgcolor": "rgba(0,0,0,0)"}
        traces.append(
            style.line(
                x, total, "Censored", style.GREY, fill="tonexty", fillpattern=hatch, **shared
            )
        )
    if flat := histogram.flat:
        traces.append(
            style.dots(
                flat,
                [0] * len(flat),
                "Flat amounts, set apart",
                style.ALARM,
                "triangle-up",
                cliponaxis=False,
            )
        )
    return traces


def _over_histogram(histogram: Histogram, curves: list[style.Trace], **layout: Any) -> go.Figure:
    return style.figure(
        [*_bars(histogram), *curves],
        xaxis=style.money_axis("Ground-up loss", histogram.edges, histogram.log),
        yaxis={"title": {"text": "Claims"}, "rangemode": "tozero"},
        **layout,
    )


def weight_functions(histogram: Histogram, table: pd.DataFrame, fits: Sequence[Fit]) -> go.Figure:
    """`table` has a column of weights for each of `fits`. Any others are densities."""
    densities = table.drop(columns=[fit.label for fit in fits])
    curves = [
        style.line(
            table.index.to_numpy(),
            table[fit.label].to_numpy(),
            fit.label,
            style.SERIES[k] if np.isnan(fit.delta) else style.delta_colour(fit.delta),
            style.DASHES[k % len(style.DASHES)],
            yaxis="y2",
            hovertemplate="loss %{x:,.4r}<br>weight %{y:.3f}",
        )
        for k, fit in enumerate(fits)
    ]
    curves = [*_density_lines(densities, style.ALARM, width=1.3), *curves]
    right = {
        "overlaying": "y",
        "side": "right",
        "range": [0, 1.05],
        "showgrid": False,
        "dtick": 0.25,
    }
    weights = {"title": {"text": "Weight"}, "tickmode": "linear", **right}
    margin = {"l": 10, "r": 10, "t": 62, "b": 10}  # the legend takes two lines
    return _over_histogram(histogram, curves, yaxis2=weights, margin=margin)


def densities(histogram: Histogram, table: pd.DataFrame, delta: float) -> go.Figure:
    """`table` is a `density_table`."""
    return _over_histogram(histogram, _density_lines(table, style.delta_colour(delta), width=2.5))


def _density_lines(table: pd.DataFrame, colour: str, width: float) -> list[style.Trace]:
    def look(name: str) -> tuple[str, str]:
        if name.endswith("MLE"):
            return style.GREY, "solid"
        return colour, "dot" if name.startswith("Weighted") else "dash"

    losses = table.index.to_numpy()
    return [
        style.line(losses, table[name].to_numpy(), name, *look(name), width=width) for name in table
    ]

"""The two plots from which a Pareto tail's threshold is chosen."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style


def _along_thresholds(
    table: pd.DataFrame, traces: list[style.Trace], title: str, chosen: float | None, **axis: Any
) -> go.Figure:
    return style.figure(
        traces,
        290,
        xaxis=style.money_axis("Threshold", table.index.to_numpy()),
        yaxis={"title": {"text": title}, **axis},
        shapes=[style.rule(x=chosen)] if chosen else [],
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
    )


def _points(table: pd.DataFrame, column: str) -> style.Trace:
    text = [f"{claims:,} claims above" for claims in table["claims"]]
    points = style.dots(table.index, table[column], "", style.BLUE, size=7, text=text)
    return points | {"mode": "lines+markers", "line": {"color": style.BLUE}}


def mean_excess(table: pd.DataFrame, chosen: float | None) -> go.Figure:
    axis = style.money_axis("Mean excess", table["mean_excess"].to_numpy())
    title = axis.pop("title")["text"]
    return _along_thresholds(table, [_points(table, "mean_excess")], title, chosen, **axis)


def tail_index(table: pd.DataFrame, chosen: float | None) -> go.Figure:
    """Drawn as ξ = 1 / index, which has an honest interval, and labelled by the index."""
    band = style.band(table.index.to_numpy(), table["lower"], table["upper"], style.BLUE)
    indices = (0.5, 0.75, 1, 1.5, 2, 3, 5)
    return _along_thresholds(
        table,
        [band, _points(table, "xi")],
        "Tail index (heavier upwards)",
        chosen,
        tickvals=[1 / index for index in indices] + [0],
        ticktext=[f"{index:g}" for index in indices] + ["∞"],
        range=[-0.03, min(2.1, 1.05 * table["upper"].max())],
    )

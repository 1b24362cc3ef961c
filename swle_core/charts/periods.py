"""Charts over the periods of a book."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style

_AXIS = "Period of the loss"


def course(table: pd.DataFrame, lines: Sequence[str]) -> go.Figure:
    """Each period's average with its `error`, and these columns as lines."""
    x, looks = (
        np.arange(len(table)),
        zip((style.GREY, style.GREEN, style.ORANGE), style.DASHES, strict=False),
    )
    traces = [
        style.line(x, table[name], name, *look) for name, look in zip(lines, looks, strict=False)
    ]
    bars = {"array": table["error"], "color": style.BLUE, "width": 0}
    claims = [f"{number:,} claims" for number in table["claims"]]
    traces.append(
        style.dots(x, table["actual"], "The claims", style.BLUE, text=claims, error_y=bars)
    )
    top = 1.25 * table[["actual", *lines]].max(axis=None)
    return style.figure(
        traces, 320, xaxis=_periods(table.index), yaxis=style.amounts_axis("Cost per claim", top)
    )


def by_period(table: pd.DataFrame) -> go.Figure:
    """A line for each column. The columns' name is the title of the axis."""
    x = np.arange(len(table))
    traces = [
        style.line(
            x,
            table[name],
            style.literal(name),
            style.SERIES[k % 7],
            style.DASHES[k % 6],
            mode="lines+markers",
        )
        for k, name in enumerate(table.columns)
    ]
    up = style.amounts_axis(table.columns.name, 1.1 * table.max(axis=None))
    return style.figure(traces, 300, xaxis=_periods(table.index), yaxis=up, showlegend=True)


def _periods(labels: pd.Index) -> dict[str, Any]:
    axis, every = style.category_axis(labels, _AXIS), 1 + len(labels) // 13
    return axis | {name: axis[name][::every] for name in ("tickvals", "ticktext")}

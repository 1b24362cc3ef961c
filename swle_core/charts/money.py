"""The money check as pictures."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style


def exceedance(observed: pd.Series, fitted: Mapping[str, pd.Series], ceiling: float) -> go.Figure:
    """The share of the claims above each amount: observed, and under each model."""
    traces = [
        style.line(
            curve.index,
            curve,
            "<br>".join(map(style.literal, textwrap.wrap(name, 48))),
            style.SERIES[k % 6],
            style.DASHES[k % 6],
            width=2,
        )
        for k, (name, curve) in enumerate(fitted.items())
    ]
    traces.append(style.dots(observed.index, observed, "The claims", style.GREY, size=6))
    x, least = observed.index.to_numpy(), observed[observed > 0].min()
    shares = 10.0 ** np.arange(0, np.floor(np.log10(least)) - 1, -1)
    return style.figure(
        traces,
        440,
        xaxis=style.money_axis("Loss", x),
        yaxis={
            "title": {"text": "Share of claims above it (log scale)"},
            "type": "log",
            "range": [np.log10(least / 5), 0.05],
            "tickvals": shares,
            "ticktext": [f"{100 * share:.6f}".rstrip("0").rstrip(".") + "%" for share in shares],
        },
        shapes=style.unchecked(ceiling, 1.5 * x.max()),
    )


def layers(table: pd.DataFrame, above: tuple[float, float]) -> go.Figure:
    """`table` is that of `Analysis.layers`, and `above` the actual and expected cost above it."""
    short = style.short_amount
    labels = [
        f"{short(r.bottom)} to {short(r.top)}{' ✕' if r.miss else ''}" for r in table.itertuples()
    ]
    actual, expected = list(table["actual"]), list(table["expected"])
    chance = list((table["upper"] - table["ratio"]) * table["expected"])
    if len(table) and any(above):
        labels.append(f"above {short(table['top'].iloc[-1])}, unchecked")
        actual, expected = [*actual, above[0]], [*expected, above[1] if above[1] < np.inf else None]
    bars = {"type": "bar", "x": np.arange(len(labels))}
    traces = [
        bars | {"y": actual, "name": "The claims cost", "marker": {"color": style.BLUE}},
        bars
        | {"y": expected, "name": "The model expects", "marker": {"color": style.GREY}}
        | {"error_y": {"array": chance}},
    ]
    axis = style.category_axis(labels, "Layer of each loss (✕ marks a miss)")
    return style.figure(traces, xaxis=axis, yaxis={"title": {"text": "Cost of all the claims"}})


def lift(table: pd.DataFrame) -> go.Figure:
    """Held-out claims in order of their expected cost."""
    x = np.arange(len(table))
    traces = [
        style.line(x, table["expected"], "The model expects", style.GREY, "dash"),
        style.dots(x, table["actual"], "The claims cost", style.BLUE),
    ]
    return style.figure(
        traces,
        300,
        xaxis=style.category_axis(table.index, "Groups of held-out claims, cheapest first"),
        yaxis=style.amounts_axis(
            "Cost per claim", 1.1 * table[["actual", "expected"]].max(axis=None)
        ),
    )


def size_against_lag(table: pd.DataFrame, before: float, after: float) -> go.Figure:
    """`table` is that of `Settlement.by_lag`."""
    x, seen = table.index.to_numpy(), table.dropna()
    bars = style.error_bars(seen["observed"], seen["lower"], seen["upper"], style.BLUE)
    claims = [f"{number:,.0f} claims" for number in seen["claims"]]
    traces = [
        style.dots(
            seen.index, seen["observed"], "Closed claims", style.BLUE, text=claims, error_y=bars
        ),
        style.line(x, table["fitted"], "The model", style.GREY),
        style.line(x[[0, -1]], [after] * 2, "Finally", style.GREEN, "dash", width=1.5),
        style.line(x[[0, -1]], [before] * 2, "As they stand", style.ORANGE, "dot", width=1.5),
    ]
    axis = style.money_axis("Years from the loss to its settlement", np.maximum(x, 0.01))
    top = 1.15 * table[["fitted", "observed"]].max(axis=None)
    return style.figure(
        traces,
        360,
        xaxis=axis,
        yaxis=style.amounts_axis("Cost of a paid claim", top),
        shapes=style.unchecked(x[~table["extrapolated"]].max(), x.max()),
    )

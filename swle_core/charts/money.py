"""The money check as pictures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core import words
from swle_core.charts import style


def layers(table: pd.DataFrame, height: int = 300) -> go.Figure:
    """What the claims cost beside what the model expects, with the range that chance explains."""
    x, actual, expected = np.arange(len(table)), table["actual"], table["expected"]
    half = ((table["upper"] - table["ratio"]) * expected).fillna(0.0)
    chance = style.error_bars(expected, np.maximum(expected - half, 0), expected + half, style.GREY)
    bar = {"type": "bar", "x": x, "hovertemplate": "%{y:,.4r}"}
    traces = [
        bar | {"y": actual, "name": "The claims cost", "marker": {"color": style.BLUE}},
        bar
        | {
            "y": expected,
            "name": "The model expects",
            "marker": {
                "color": style.faint(style.GREY, 0.25),
                "line": {"color": style.GREY, "width": 1.5},
            },
            "error_y": chance | {"width": 4, "thickness": 1.5},
        },
    ]
    tops = np.maximum(actual, expected + half).to_numpy()
    notes = [
        {
            "x": place,
            "y": top,
            "text": f"<b>✕ {_excess(ratio)}</b>" if miss else _excess(ratio),
            "font": {"color": style.ALARM} if miss else {},
            "yanchor": "bottom",
            "showarrow": False,
        }
        for place, top, ratio, miss in zip(x, tops, table["ratio"], table["miss"], strict=True)
    ]
    ticks = [
        f"{style.short_amount(a)} to<br>{style.short_amount(b)}"
        for a, b in zip(table["bottom"], table["top"], strict=True)
    ]
    axis = style.category_axis(x, "Layer of each loss, up to the ceiling")
    return style.figure(
        traces,
        height,
        xaxis=axis | {"ticktext": ticks, "tickangle": 0},
        yaxis=style.amounts_axis("Cost", 1.15 * tops.max(initial=0.0)),
        annotations=notes,
        bargap=0.3,
    )


def _excess(ratio: float) -> str:
    return (
        f"{words.roughly(ratio)} times"
        if ratio >= 3
        else style.literal(words.percent(ratio - 1, 0, "+").replace("+0%", "0%"))
    )


def exceedance(observed: pd.Series, fitted: Mapping[str, pd.Series], ceiling: float) -> go.Figure:
    """The share of the claims above each amount: observed, and under each model."""
    traces = [
        style.line(
            curve.index,
            curve,
            style.literal(name),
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


def periods(table: pd.DataFrame) -> go.Figure:
    """The average cost in each period, over the fit and the range that chance explains."""
    x, top = np.arange(len(table)), 1.15 * table[["actual", "expected"]].max(axis=None)
    claims = [f"{number:,} claims" for number in table["claims"]]
    traces = [
        style.band(x, table["lower"].clip(lower=0), table["upper"], style.GREY, "95% range"),
        style.line(x, table["expected"], "The model expects", style.GREY, "dash"),
        style.dots(x, table["actual"], "The claims cost", style.BLUE, text=claims),
    ]
    axis = style.category_axis(table.index, "Period of the loss")
    return style.figure(traces, 300, xaxis=axis, yaxis=style.amounts_axis("Cost per claim", top))

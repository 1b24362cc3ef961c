"""Prices under the MLE and a robust fit. Each function takes tables keyed by δ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core import words
from swle_core.charts import style

Tables = Mapping[float, pd.DataFrame]


def intervals(tables: Tables, x_title: str, y_title: str, reference: float = 1.0) -> go.Figure:
    """Points with 95% intervals for each row label: relativities, or actual ÷ expected."""
    traces = []
    for k, (delta, table) in enumerate(tables.items()):
        value = table["ratio" if "ratio" in table else "estimate"]
        colour = style.delta_colour(delta)
        traces.append(
            style.dots(
                np.arange(len(table)) + 0.2 * (k - (len(tables) - 1) / 2),
                value,
                words.fit_label(delta),
                colour,
                style.SYMBOLS[k],
                error_y=style.error_bars(value, table["lower"], table["upper"], colour),
                hovertemplate="%{y:.3f}",
            )
        )
    labels = next(iter(tables.values())).index
    return style.figure(
        traces,
        340,
        xaxis=style.category_axis(labels, style.literal(x_title))
        | {"range": [-0.6, len(labels) - 0.4]},
        yaxis={"title": {"text": y_title}},
        shapes=[style.rule(y=reference)],
    )


def curves(tables: Tables, x_title: str, y_title: str, log: bool = True) -> go.Figure:
    """A figure along an amount or a covariate, with its 95% band."""
    traces = []
    for k, (delta, table) in enumerate(tables.items()):
        traces += _curve(table, words.fit_label(delta), style.delta_colour(delta), k)
    x = next(iter(tables.values())).index.to_numpy(dtype=float)
    axis = style.money_axis(style.literal(x_title), x, log)
    return style.figure(traces, 340, xaxis=axis, yaxis={"title": {"text": y_title}})


def split_effect(table: pd.DataFrame, covariate: str, by: str) -> go.Figure:
    """An interaction: the relativity along one covariate for a few values of another."""
    categorical = not pd.api.types.is_numeric_dtype(table["value"])
    traces = []
    for k, (other, part) in enumerate(table.groupby("by", sort=False)):
        part = part.reset_index(drop=True) if categorical else part.set_index("value")
        traces += _curve(
            part, style.literal(f"{by} = {other}"), style.SERIES[k % len(style.SERIES)], k
        )
    title = style.literal(covariate)
    axis = (
        style.category_axis(table["value"].unique(), title)
        if categorical
        else {"title": {"text": title}}
    )
    return style.figure(traces, 340, xaxis=axis, yaxis={"title": {"text": "Relativity"}})


def _curve(table: pd.DataFrame, name: str, colour: str, number: int) -> list[style.Trace]:
    x = table.index.to_numpy(dtype=float)
    lower, upper = table["lower"].to_numpy(), table["upper"].to_numpy()
    known = np.isfinite(lower) & np.isfinite(upper)
    return [
        style.band(x[known], lower[known], upper[known], colour, showlegend=False),
        style.line(x, table["estimate"], name, colour, style.DASHES[number % len(style.DASHES)]),
    ]


def bars(values: Mapping[str, float], colours: list[str], title: str) -> go.Figure:
    """A few amounts side by side, each labelled with its value."""
    amounts = np.array(list(values.values()))
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": np.arange(len(values)),
        "x": np.where(np.isfinite(amounts), amounts, 0.0),
        "text": [words.amount(value) for value in amounts],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": colours},
        "hoverinfo": "skip",
    }
    return style.figure(
        [trace],
        90 + 44 * len(values),
        xaxis={"title": {"text": title}},
        yaxis=style.category_axis(values) | {"autorange": "reversed"},
        margin={"l": 10, "r": 90, "t": 6, "b": 10},
    )

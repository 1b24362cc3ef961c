"""Prices under the MLE and a robust fit. Each function takes tables keyed by δ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common import words
from swle_core.common.thresholds import THIN
from swle_core.numerics.arrays import Array

_NOTED = 12  # levels, beyond which there is no room for notes
Tables = Mapping[float, pd.DataFrame]


def _observed(x: Array, table: pd.DataFrame) -> list[style.Trace]:
    if "observed" not in table or table["observed"].isna().all():
        return []
    value, lower, upper = (table[name] for name in ("observed", "observed_lower", "observed_upper"))
    bars = style.error_bars(value, lower, upper, style.ALARM)
    return [style.dots(x, value, "Observed", style.ALARM, "x", size=8, error_y=bars)]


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
    first = next(iter(tables.values()))
    labels = first.index
    traces += _observed(np.arange(len(first), dtype=float) + 0.1 * (len(tables) + 1), first)
    return style.figure(
        traces,
        340,
        xaxis=style.category_axis(labels, style.literal(x_title))
        | {"range": [-0.6, len(labels) - 0.4]},
        yaxis={"title": {"text": y_title}} | _range_without_thin(tables, reference),
        shapes=[style.rule(y=reference)],
        annotations=[
            {
                "x": place,
                "y": 1,
                "yref": "paper",
                "yanchor": "bottom",
                "showarrow": False,
                "text": words.count(number, "claim"),
            }
            for place, number in enumerate(first.get("claims", ()))
            if number < THIN and len(first) <= _NOTED
        ],
    )


def _range_without_thin(tables: Tables, reference: float) -> dict[str, list[float]]:
    """A level with a few claims may run off the chart, and must not flatten the others."""
    every = pd.concat(tables.values())
    if "claims" not in every or not 0 < (every["claims"] < THIN).sum() < len(every):
        return {}
    ends = every[every["claims"] >= THIN].filter(regex="lower|upper").to_numpy(dtype=float)
    ends = np.append(ends[np.isfinite(ends)], reference)
    margin = 0.25 * np.ptp(ends) or 0.5
    return {"range": [max(ends.min() - margin, 0.0), ends.max() + margin]}


def curves(
    tables: Tables, x_title: str, y_title: str, log: bool = True, ceiling: float = np.inf
) -> go.Figure:
    """A figure along an amount or a covariate, with its 95% band."""
    traces = []
    for k, (delta, table) in enumerate(tables.items()):
        traces += _curve(table, words.fit_label(delta), style.delta_colour(delta), k)
    first = next(iter(tables.values()))
    x = first.index.to_numpy(dtype=float)
    traces += _observed(x, first)
    # A figure is extrapolation from some amount on, or everywhere.
    marked = x[first["extrapolated"].to_numpy(dtype=bool)] if "observed" in first else x[:0]
    start = x.min() if marked.size == x.size else ceiling
    shapes = style.unchecked(start, x.max()) if marked.size else []
    axis = style.money_axis(style.literal(x_title), x, log)
    return style.figure(traces, 340, xaxis=axis, yaxis={"title": {"text": y_title}}, shapes=shapes)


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

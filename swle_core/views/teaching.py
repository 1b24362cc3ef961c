"""The charts of the Learn page."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common import words
from swle_core.studies.lessons import TAIL_LIMIT, TRUE_MEAN
from swle_core.views.view import View, formatted, ratio


def dragged_claim(table: pd.DataFrame, position: float, delta: float) -> go.Figure:
    x, traces = table.index.to_numpy(dtype=float), []
    for k, (column, chosen) in enumerate((("MLE", 1.0), ("SWLE", delta))):
        colour = style.delta_colour(chosen)
        traces.append(
            style.line(x, table[column], words.fit_label(chosen), colour, style.DASHES[k])
        )
        here = [position], [table.loc[position, column]]
        traces.append(style.dots(*here, "", colour, style.SYMBOLS[k], size=16, showlegend=False))
    return style.figure(
        traces,
        430,
        xaxis=style.money_axis("Size of the one claim", x, log=False),
        yaxis={"title": {"text": "Fitted mean of all 100 claims"}},
        shapes=[style.rule(y=TRUE_MEAN)],
    )


def robustness_price(table: pd.DataFrame, delta: float) -> go.Figure:
    x, y = table["efficiency"], table["bias"]
    labels = [words.fit_label(value) if value in (1, delta) else "" for value in table.index]
    colours = [style.delta_colour(value) for value in table.index]
    sizes = np.where(table.index == delta, 20, 10)
    path = style.dots(x, y, "", colours, size=sizes, text=labels, textposition="top left")
    return style.figure(
        [path | {"mode": "lines+markers+text", "line": {"color": style.GREY, "width": 1}}],
        430,
        xaxis={
            "title": {"text": "Efficiency on clean claims"},
            "tickformat": ".0%",
            "range": [0, 1.03],
        },
        yaxis={
            "title": {"text": "Bias of the mean on contaminated claims"},
            "tickformat": ".0%",
            "range": [-0.02, max(0.1, 1.15 * y.max())],
        },
        shapes=[style.rule(y=0)],
    )


def ignored_cover(table: pd.DataFrame) -> go.Figure:
    looks = zip((style.GREY, style.BLUE, style.ORANGE), ("", "", "/"), strict=True)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": np.arange(len(table)),
            "y": table[name],
            "text": [f"{value:,.0f}" for value in table[name]],
            "textposition": "outside",
            "cliponaxis": False,
            "marker": {"color": colour, "pattern": {"shape": pattern}},
        }
        for name, (colour, pattern) in zip(table.columns, looks, strict=True)
    ]
    return style.figure(
        traces,
        430,
        xaxis=style.category_axis(table.index, "Risk"),
        yaxis={"title": {"text": "Mean ground-up loss"}, "range": [0, 1.2 * table.max().max()]},
    )


def errors_of_the_mean(errors: pd.Series) -> go.Figure:
    colours = [style.GREY, style.PINK, style.BLUE, style.delta_colour(0.01)]
    bars = {
        "type": "bar",
        "x": np.arange(len(errors)),
        "y": errors,
        "text": [words.percent(error, 0, "+") for error in errors],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": colours},
    }
    ends = [-0.2 - 0.05 * errors.max(), 0.1 + 1.1 * errors.max()]
    return style.figure(
        [bars],
        xaxis=style.category_axis(errors.index),
        yaxis={"title": {"text": "Error of the mean"}, "tickformat": ".0%", "range": ends},
        shapes=[style.rule(y=0)],
    )


def p_value_and_price(table: pd.DataFrame, size: int) -> go.Figure:
    """Each book's path as it gains claims. Smaller p-values than the axis shows sit at its end."""
    traces = []
    for k, (book, rows) in enumerate(table.groupby("book")):
        sizes = np.where(rows.index.get_level_values("claims") == size, 22, 9)
        x, colour = rows["p_value"].clip(lower=1e-6), style.SERIES[k]
        path = style.dots(x, rows["error"], str(book), colour, style.SYMBOLS[k], size=sizes)
        traces.append(path | {"mode": "lines+markers", "line": {"color": colour, "width": 1}})
    ticks = {"tickvals": [1e-6, 1e-3, 0.05, 1], "ticktext": ["≤ 10⁻⁶", "0.001", "0.05", "1"]}
    return style.figure(
        traces,
        xaxis={"title": {"text": "p-value (log scale)"}, "type": "log", **ticks},
        yaxis={"title": {"text": "Error in the price"}, "tickformat": ".0%"},
        shapes=[style.rule(x=0.05), style.rule(y=0)],
    )


def rival_tails(costs: pd.DataFrame, start: float) -> go.Figure:
    x = costs.index.to_numpy(dtype=float)
    looks = zip(costs, style.SERIES, style.DASHES, strict=False)
    return style.figure(
        [style.line(x, costs[name], name, colour, dash) for name, colour, dash in looks],
        xaxis=style.money_axis("Start of the layer", x),
        yaxis=style.money_axis("Cost per claim", costs.to_numpy()),
        shapes=[*style.unchecked(TAIL_LIMIT / 2, x.max()), style.rule(x=start)],
    )


def study_rates(table: pd.DataFrame) -> go.Figure:
    """Our rejection rates, with two Monte Carlo errors either side, beside the paper's."""
    rates = table[table["measure"].str.contains("rejects")]
    x, ours, error = np.arange(len(rates)), rates["ours"], 2 * rates["error"]
    bars = style.error_bars(ours, ours - error, ours + error, style.BLUE)
    return style.figure(
        [
            style.dots(x - 0.1, ours, "This run", style.BLUE, error_y=bars),
            style.dots(x + 0.1, rates["paper"], "The paper", style.ORANGE, "diamond"),
        ],
        xaxis=style.category_axis(rates["measure"].str.replace("( test)? rejects", "", regex=True)),
        yaxis={
            "title": {"text": "Rejection rate at the 5% level"},
            "tickformat": ".0%",
            "range": [-0.05, 1.05],
        },
    )


def study_figures(table: pd.DataFrame) -> View:
    columns = {"ours": "this run", "error": "Monte Carlo error", "paper": "the paper"}
    return formatted("", table.set_index("measure")[list(columns)].rename(columns=columns), ratio)

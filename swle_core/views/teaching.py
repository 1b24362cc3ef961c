"""The charts of the Learn page."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.numerics.arrays import Array
from swle_core.result.analysis import Analysis
from swle_core.studies.lessons.prices import TAIL_LIMIT
from swle_core.views import paper
from swle_core.views.view import View, formatted, ratio, signed_share


def dragged_claim(table: pd.DataFrame, position: float, delta: float) -> go.Figure:
    x, traces = table.index.to_numpy(dtype=float), []
    for k, (column, chosen) in enumerate((("MLE", 1.0), ("SWLE", delta))):
        colour = style.delta_colour(chosen)
        name = f"SWLE, {words.fit_label(chosen)}" if k else column
        traces.append(style.line(x, table[column], name, colour, style.DASHES[k]))
        here = [position], [table.loc[position, column]]
        traces.append(style.dots(*here, "", colour, style.SYMBOLS[k], size=16, showlegend=False))
    return style.figure(
        traces,
        430,
        xaxis=style.money_axis("Size of the one claim", x, log=False),
        yaxis={"title": {"text": "What the claim adds to the fitted mean"}},
        shapes=[style.rule(y=0)],
    )


def robustness_price(table: pd.DataFrame, delta: float) -> go.Figure:
    x, y = table["efficiency"], table["error"]
    path = style.line(x, y, "The SWLE, as δ falls", style.GREY, width=1, mode="lines+markers")
    marked = [
        style.dots([x[one]], [y[one]], words.fit_label(one), style.delta_colour(one), mark, size=18)
        for one, mark in zip((1.0, delta), style.SYMBOLS, strict=False)
    ]
    title = {"text": "Efficiency of the location, on clean claims"}
    return style.figure(
        [path, *marked],
        xaxis={"title": title, "tickformat": ".0%", "range": [0, 1.05]},
        yaxis={"title": {"text": "Error of the mean"}, "tickformat": ".0%"},
        shapes=[style.rule(y=0)],
    )


def _bars(name: str, places: Any, values: pd.Series, text: list[str], **marker: Any) -> style.Trace:
    labels = {"text": text, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
    return {"type": "bar", "name": name, "x": places, "y": values, "marker": marker, **labels}


def _grouped(table: pd.DataFrame, label: Callable[[float], str]) -> list[style.Trace]:
    """A set of bars for each column. The last is the way that goes wrong."""
    looks = [(style.GREY, ""), (style.BLUE, ""), (style.ORANGE, "/")][-table.shape[1] :]
    places = np.arange(len(table))
    return [
        _bars(name, places, values, [*map(label, values)], color=colour, pattern={"shape": pattern})
        for (name, values), (colour, pattern) in zip(table.items(), looks, strict=True)
    ]


def _error_axis(title: str, errors: Array) -> dict[str, Any]:
    """With room for a label beyond either end of the bars."""
    low, high = np.nanmin(errors, initial=0.0), np.nanmax(errors, initial=0.0)
    room = 0.12 * max(float(high - low), 0.05)
    return {"title": {"text": title}, "tickformat": ".0%", "range": [low - room, high + room]}


def signed(error: float) -> str:
    return words.percent(error, 0, "+") if np.isfinite(error) else "no estimate"


def ignored_cover(table: pd.DataFrame) -> go.Figure:
    return style.figure(
        _grouped(table, words.rounded),
        xaxis=style.category_axis(table.index, "Risk"),
        yaxis={"title": {"text": "Mean ground-up loss"}, "range": [0, 1.2 * table.max().max()]},
    )


def errors_of_the_mean(errors: pd.Series, delta: float) -> go.Figure:
    colours = [style.GREY, style.PINK, style.SKY, style.delta_colour(delta)]
    bars = [
        _bars(way, [k], errors[[way]].fillna(0), [signed(errors[way])], color=colours[k])
        for k, way in enumerate(errors.index)
    ]
    return style.figure(
        bars,
        barmode="overlay",
        xaxis=style.category_axis(way.replace(",", "").split()[0] for way in errors.index),
        yaxis=_error_axis("Error of the mean", errors.to_numpy()),
        shapes=[style.rule(y=0)],
    )


def _lines(table: pd.DataFrame) -> list[style.Trace]:
    """The first column is grey, and the second, which the lesson is about, is heavier."""
    looks = zip(table, (style.GREY, *style.SERIES), np.roll(style.DASHES, 1), strict=False)
    return [
        style.line(table.index, table[name], name, colour, dash, width=4 if k == 1 else 2.5)
        for k, (name, colour, dash) in enumerate(looks)
    ]


def influence(curves: pd.DataFrame, target: str) -> go.Figure:
    robust = curves.iloc[:, 1:].to_numpy()
    return style.figure(
        _lines(curves),
        xaxis={"title": {"text": "A log loss's distance from the centre, in standard deviations"}},
        yaxis={
            "title": {"text": f"Influence on the log of the {target}"},
            "range": [1.6 * robust.min(), 1.6 * robust.max()],
        },
        shapes=[style.rule(y=0)],
    )


def breakdown(errors: pd.DataFrame, target: str, share: float) -> go.Figure:
    return style.figure(
        _lines(errors.clip(upper=10)),
        xaxis={"title": {"text": "Share of the claims that are mis-keyed"}, "tickformat": ".0%"},
        yaxis={
            "title": {"text": f"Bias of the {target}"},
            "tickformat": ".0%",
            "range": [-0.1, 1.0],
        },
        shapes=[style.rule(y=0), style.rule(x=share)],
    )


def estimators(efficiency: pd.Series, clean: pd.Series) -> View:
    table = pd.DataFrame({"efficiency on clean claims": efficiency, "error on this draw": clean})
    formats = {table.columns[0]: "{:.0%}".format, table.columns[1]: signed_share}
    return formatted("", table.rename_axis("estimator"), formats)


def breaking_points(errors: pd.Series, shares: pd.Series) -> View:
    table = pd.DataFrame({"bias": errors, "has doubled by": shares})
    formats = {
        "bias": lambda error: "over +1,000%" if error > 10 else signed(error),
        "has doubled by": lambda share: f"{share:.0%}" if np.isfinite(share) else "over 49%",
    }
    return formatted("", table.rename_axis("estimator"), formats)


def under_a_deductible(errors: pd.DataFrame, target: str) -> go.Figure:
    return style.figure(
        _grouped(errors.iloc[:, ::-1], signed),
        xaxis=style.category_axis(errors.index),
        yaxis=_error_axis(f"Error of the {target}", errors.to_numpy()),
        shapes=[style.rule(y=0)],
    )


def cost_by_age(costs: pd.DataFrame) -> go.Figure:
    return style.figure(
        _lines(costs[["Truth", "SWLE with the guard", "SWLE", "MLE"]]),
        xaxis={"title": {"text": "Age of the car"}},
        yaxis={"title": {"text": "Mean loss"}, "rangemode": "tozero"},
    )


def pile(table: pd.DataFrame) -> go.Figure:
    """A dot for each draw, stacked over its twentieth of the p-values."""
    column = np.minimum(table["p_value"] // LEVEL, 19)
    x, y = (column + 0.5) * LEVEL, column.groupby(column).cumcount() + 1
    kinds = {
        "Passes": (~table["rejected"], style.BLUE, "circle"),
        "Starred by chance": (table["rejected"], style.ALARM, "star"),
        "This draw": (table.index == table.index[-1], style.GREY, "square-open"),
    }
    traces = [
        style.dots(x[rows].tolist() or [None], y[rows].tolist() or [None], name, *look)
        for name, (rows, *look) in kinds.items()
    ]
    for trace, size in zip(traces, (11, 14, 19), strict=True):
        trace["marker"]["size"] = size
    return style.figure(
        traces,
        xaxis={
            "title": {"text": "p-value of the MLE against δ = 0.5"},
            "range": [0, 1],
            "showgrid": False,
        },
        yaxis={"title": {"text": "Draws"}, "range": [0, max(y.max(), 8) + 1]},
        shapes=[style.rule(x=LEVEL)],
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
        shapes=[style.rule(x=LEVEL), style.rule(y=0)],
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
        xaxis=style.category_axis(rates["measure"].str.replace("( test)? rejects", "", regex=True))
        | {"tickangle": -45},
        yaxis={
            "title": {"text": "Rejection rate at the 5% level"},
            "tickformat": ".0%",
            "range": [-0.05, 1.05],
        },
    )


def study_figures(table: pd.DataFrame) -> View:
    columns = {"ours": "this run", "error": "Monte Carlo error", "paper": "the paper"}
    return formatted("", table.set_index("measure")[list(columns)].rename(columns=columns), ratio)


def residuals(result: Analysis) -> go.Figure:
    """The paper's view for a narrow column: a legend takes the place of each panel's sentences."""
    figure = paper.residuals(result).drawn().update_traces(showlegend=False)
    figure.for_each_annotation(lambda note: note.update(text=note.text.split("<br>")[0]))
    nowhere = [None], [None]
    figure.add_traces(
        [
            style.band(nowhere[0], *nowhere, style.GREY),
            style.dots(*nowhere, "Band misses 0", style.GREY, "diamond"),
        ]
    )
    legend = {"y": 1, "yref": "container", "yanchor": "top"}
    return figure.update_layout(showlegend=True, legend=legend, height=270, margin_t=52)

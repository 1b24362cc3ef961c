"""The claims before any model: their sizes, their tail, and their costs by group or period."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.common.words import amount, exact, percent
from swle_core.numerics.arrays import Array, Indices, Mask

_LABELLED = 4  # repeated amounts
_MOST_TICKS = 16
# The columns of a table by group that are drawn, each with its name and its look
BY_COLUMN = {
    "mean": ("Mean", style.ORANGE, "dot", "diamond"),
    "capped_mean": ("Capped mean", style.BLUE, "solid", "circle"),
    "median": ("Median", style.GREEN, "dash", "square"),
}
BY_PERIOD = {
    "max": ("Largest", style.PINK, "dot", "triangle-up"),
    "mean": BY_COLUMN["mean"],
    "median": BY_COLUMN["median"],
    "min": ("Smallest", style.ALARM, "solid", "triangle-down"),
}
Lines = Mapping[str, tuple[str, str, str, str]]


def _bar_colours(chosen: Mask | None, size: int) -> list[str]:
    if chosen is None:
        return [style.faint(style.GREY, 0.55)] * size
    return [style.BLUE if one else style.faint(style.GREY, 0.25) for one in chosen]


def sizes(bins: pd.DataFrame, marks: pd.DataFrame, chosen: Mask | None) -> go.Figure:
    """The x axis holds log₁₀ of the amount, since Plotly's bars lose their widths on a log axis."""
    low, high = (np.log10(bins[end].to_numpy(float)) for end in ("from", "to"))
    hover = [f"{n:,.0f} claims, {amount(a)} to {amount(b)}" for a, b, n in bins.to_numpy()]
    bars = {
        "type": "bar",
        "x": (low + high) / 2,
        "y": bins["claims"].to_numpy(),
        "width": high - low,
    }
    look = {"marker": {"color": _bar_colours(chosen, len(bins))}, "showlegend": False}
    traces = [bars | look | {"hovertext": hover, "hoverinfo": "text"}]
    top = 1.12 * bins["claims"].max()
    inside = marks[marks["amount"].between(bins["from"].min() / 2, 2 * bins["to"].max())]
    for kind, colour, dash in (("deductible", style.GREEN, "dash"), ("limit", style.PINK, "dot")):
        if (x := np.log10(inside.loc[inside["kind"] == kind, "amount"].to_numpy())).size:
            text = np.repeat([f"{kind} {exact(value)}" for value in 10**x], 3)
            y = np.tile([0, top, np.nan], x.size)
            traces.append(
                style.line(
                    np.repeat(x, 3),
                    y,
                    kind.title(),
                    colour,
                    dash,
                    width=1.5,
                    text=text,
                    hoverinfo="text",
                )
            )
    repeated, labels = inside[inside["kind"] == "repeated"], []
    if len(repeated):
        x, y = np.log10(repeated["amount"].to_numpy()), repeated["claims"].to_numpy()
        names = [f"{n:,} × {exact(value)}" for value, n in zip(repeated["amount"], y, strict=True)]
        traces.append(
            style.dots(x, y, "Often repeated", style.ALARM, "diamond", text=names, hoverinfo="text")
        )
        labels = [
            {
                "x": x[k],
                "y": y[k],
                "text": names[k],
                "ax": 0,
                "ay": -26 - 16 * k,
                "arrowwidth": 1,
                "arrowcolor": style.ALARM,
            }
            for k in range(min(_LABELLED, x.size))
        ]
    return style.figure(
        traces,
        520,
        xaxis=_log10_axis(low, high),
        yaxis={"title": {"text": "Claims"}, "range": [0, top], "fixedrange": True},
        annotations=labels,
        showlegend=True,
        dragmode="select",
        selectdirection="h",
    )


def _log10_axis(low: Array, high: Array) -> dict[str, Any]:
    ends = 10 ** np.array([low.min(), high.max()])
    axis = style.money_axis("Amount", ends)
    ticks = np.array(axis.get("tickvals", np.geomspace(ends[0], ends[1], 4)))
    text = axis.get("ticktext", [amount(tick) for tick in ticks])
    return {"title": {"text": "Amount (log scale)"}, "tickvals": np.log10(ticks), "ticktext": text}


def tail(table: pd.DataFrame) -> go.Figure:
    """The survival curve above the mean excess, on one axis of losses."""
    x = table.index.to_numpy()
    adjusted = not np.allclose(table["survival"], table["share_above"])
    traces = [
        style.line(
            x,
            table["share_above"].to_numpy(),
            "As recorded",
            style.GREY if adjusted else style.BLUE,
            "dot" if adjusted else "solid",
        )
    ]
    if adjusted:
        traces.append(
            style.line(x, table["survival"].to_numpy(), "Allowing for the cover", style.BLUE)
        )
    excess = table["mean_excess"].dropna()
    traces.append(
        style.dots(excess.index, excess.to_numpy(), "Mean excess", style.ORANGE, size=5, yaxis="y2")
    )
    shares = 10.0 ** np.arange(0, -8, -1)
    upper = {
        "type": "log",
        "tickvals": shares,
        "ticktext": [f"{100 * share:g}%" for share in shares],
    }
    lower = style.money_axis("", excess.to_numpy() if len(excess) else np.ones(1))
    return style.figure(
        traces,
        520,
        xaxis=style.money_axis("Ground-up loss", x) | {"anchor": "y2"},
        yaxis=upper | {"title": {"text": "Share above"}, "domain": [0.44, 1]},
        yaxis2=lower | {"title": {"text": "Mean excess"}, "domain": [0, 0.38]},
    )


def _line(x: Indices, y: pd.Series, name: str, colour: str, dash: str, symbol: str) -> style.Trace:
    marker = {"color": colour, "symbol": symbol, "size": 7}
    hover = {"hovertemplate": f"{name}: %{{y:,.4r}}<extra></extra>"}
    return (
        style.line(
            x, y.to_numpy(), name, colour, dash, width=1.6, mode="lines+markers", marker=marker
        )
        | hover
    )


def by_group(table: pd.DataFrame, lines: Lines, chosen: Mask | None) -> go.Figure:
    """The costs as lines, above the claims as bars. A point's x is its row in the table."""
    x, traces = np.arange(len(table)), []
    if "expected" in table:
        lines = {**lines, "capped_mean": BY_COLUMN["capped_mean"]}
        lines["expected"] = "The model", style.GREY, "longdash", "x"
    drawn = table[list(lines)].to_numpy(float)
    if "max" not in lines:
        floor = np.nanmin(drawn) / 1.3 if np.nanmin(drawn) > 0 else -np.inf
        lower = table["chance_lower"].clip(lower=floor)
        traces.append(style.band(x, lower, table["chance_upper"], style.BLUE, "By chance"))
        if (driven := np.flatnonzero(table["driven_by_few"])).size:
            gaps = table.iloc[driven][["capped_mean", "mean"]].assign(gap=np.nan).to_numpy().ravel()
            traces.append(
                style.line(
                    np.repeat(driven, 3),
                    gaps,
                    "Above the cap",
                    style.ALARM,
                    width=6,
                    hoverinfo="skip",
                )
            )
    traces += [_line(x, table[column], *look) for column, look in lines.items()]
    return _above_bars(traces, drawn, table, chosen)


def split(table: pd.DataFrame, pairs: pd.DataFrame, chosen: Mask | None) -> go.Figure:
    """A line of capped means for each level of the second column of `pairs`."""
    levels = pairs.index.levels[1]
    means = pairs["capped_mean"].unstack().reindex(index=table.index, columns=levels)
    traces = [
        _line(np.arange(len(table)), means[level], style.literal(level, 24), *look)
        for level, *look in zip(levels, style.SERIES, 2 * style.DASHES, style.SYMBOLS, strict=False)
    ]
    return _above_bars(traces, means.to_numpy(float), table, chosen, "Capped mean")


def _above_bars(
    traces: list[style.Trace],
    drawn: Array,
    table: pd.DataFrame,
    chosen: Mask | None,
    title: str = "Amount",
) -> go.Figure:
    hover = [
        f"{style.literal(label)}<br>{claims:,.0f} claims, with {style.literal(percent(share))} of "
        "the cost"
        for label, claims, share in zip(table.index, table["claims"], table["share"], strict=True)
    ]
    bars = {
        "type": "bar",
        "x": np.arange(len(table)),
        "y": table["claims"].to_numpy(),
        "yaxis": "y2",
    }
    look = {"marker": {"color": _bar_colours(chosen, len(table))}, "showlegend": False}
    axis = style.category_axis(
        [style.shortened(label, 20) for label in table.index], style.literal(table.index.name)
    )
    periods = table.index.str.fullmatch(r"\d{4}\S*( Q\d)?|\(blank\)").all()
    step = -(-len(table) // _MOST_TICKS) if periods else 1
    axis |= {key: axis[key][::step] for key in ("tickvals", "ticktext")}
    drawn = drawn[np.isfinite(drawn)]
    money = style.money_axis(title, drawn)
    if "type" not in money and drawn.min() >= 0:
        money = style.amounts_axis(title, 1.15 * drawn.max())
    return style.figure(
        [*traces, bars | look | {"hovertext": hover, "hoverinfo": "text"}],
        460,
        xaxis=axis | {"anchor": "y2", "range": [-0.6, len(table) - 0.4]},
        yaxis=money | {"domain": [0.34, 1], "fixedrange": True},
        yaxis2={"title": {"text": "Claims"}, "domain": [0, 0.27], "nticks": 4, "fixedrange": True},
        margin={"l": 10, "r": 10, "t": 44, "b": 10},
        hovermode="x",
        dragmode="select",
        selectdirection="h",
    )

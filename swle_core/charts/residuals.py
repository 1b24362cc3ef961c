"""Quantile residuals: Q-Q plots, and plots against the fitted value or a covariate."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.data.groups import quantile_groups
from swle_core.data.terms import Factor
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.quantile_residuals import DECILE, qq_points, residual_bands
from swle_core.numerics.ranks import ascending, spaced_ranks

_SHOWN, _EXTREMES = 500, 60


def qq_plot(diagnosis: Diagnosis, delta: float) -> go.Figure:
    points = qq_points(diagnosis.quantile_residuals(delta))
    x, observed, lower, upper = (points[name].to_numpy() for name in points)
    traces = [
        style.band(x, lower, upper, style.GREY, "95% envelope"),
        style.line(x[[0, -1]], x[[0, -1]], "", style.GREY, width=1, showlegend=False),
        style.dots(x, observed, diagnosis.fit(delta).label, style.delta_colour(delta), size=5),
    ]
    # One wild point must not flatten the rest; zooming out shows it.
    ends = [max(min(observed.min(), x[0]), -12) - 0.5, min(max(observed.max(), x[-1]), 12) + 0.5]
    beyond = int(np.sum(np.abs(observed) > 12.5))
    title = "Quantile residual" + (f" ({beyond} off the scale)" if beyond else "")
    return style.figure(
        traces,
        xaxis={"title": {"text": "Expected under the model"}, "zeroline": False},
        yaxis={"title": {"text": title}, "range": ends, "zeroline": False},
    )


def residual_plot(diagnosis: Diagnosis, delta: float, covariate: str | None = None) -> go.Figure:
    """A sample that keeps both tails, with the 10%, 50% and 90% points of all the residuals."""
    model, residuals = diagnosis.model, diagnosis.quantile_residuals(delta)
    effect = None if covariate is None else model.design.effects[covariate]
    shown = ascending(residuals)[spaced_ranks(residuals.size, _SHOWN)[0]]
    if isinstance(effect, Factor):
        groups = effect.codes(model.claims.variables)
        x = groups[shown] + np.random.default_rng(0).uniform(-0.3, 0.3, shown.size)
        centres = np.arange(len(effect.levels))
        axis = style.category_axis(effect.levels, style.literal(covariate))
    else:
        values = (
            diagnosis.severity(delta).fitted.centre
            if effect is None
            else effect.filled(model.claims.variables)
        )
        groups, x = quantile_groups(values, 10), values[shown]
        centres = pd.Series(values).groupby(groups).median().to_numpy()
        axis = style.money_axis(
            style.literal(covariate or "Fitted value"), values, effect is None or effect.log
        )
    bands, colour = residual_bands(residuals, groups), style.ALARM
    rows = [f"row {row}" for row in model.claims.rows[shown]]
    traces = [
        style.dots(x, residuals[shown], "Claims", style.faint(style.GREY, 0.35), size=4, text=rows)
    ]
    mode = (
        {} if isinstance(effect, Factor) else {"mode": "lines+markers", "line": {"color": colour}}
    )
    for column, name, symbol in (
        ("high", "90%", "triangle-up"),
        ("median", "Median", "diamond"),
        ("low", "10%", "triangle-down"),
    ):
        traces.append(style.dots(centres, bands[column], name, colour, symbol, size=10) | mode)
    return style.figure(
        traces,
        xaxis=axis,
        yaxis={"title": {"text": "Quantile residual"}, "showgrid": False, "zeroline": False},
        shapes=[style.rule(y=level) for level in (-DECILE, 0, DECILE)],
    )


def influence_plot(table: pd.DataFrame, colour: str, highest: float | None = None) -> go.Figure:
    """Each claim's pull against its loss: the strongest, and a sample that keeps both tails."""
    by_loss = ascending(table["loss"].to_numpy())[spaced_ranks(len(table), _SHOWN // 2)[0]]
    shown = np.append(np.arange(len(table))[:_EXTREMES], by_loss)
    top, rest = table.head(10), table.iloc[np.unique(shown)[10:]]
    traces = [
        style.dots(
            part["loss"],
            part["pull"],
            name,
            *look,
            size=size,
            text=[f"row {r}" for r in part.index],
        )
        for part, name, look, size in (
            (rest, "Other claims", (style.faint(colour, 0.45), "circle"), 5),
            (top, "The ten strongest", (style.ALARM, "diamond"), 9),
        )
    ]
    return style.figure(
        traces,
        330,
        xaxis=style.money_axis("Ground-up loss", table["loss"].to_numpy()),
        yaxis={
            "title": {"text": "Pull, in standard errors"},
            "range": [0, 1.08 * (highest or table["pull"].max())],
        },
    )

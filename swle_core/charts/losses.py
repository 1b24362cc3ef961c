"""The loss histogram, with weights or densities over it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from swle_core.charts import style
from swle_core.data.claims import Claims
from swle_core.diagnostics.curves import Histogram, density_curves, weight_curve
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_set import FitSet


def _bars(histogram: Histogram) -> list[style.Trace]:
    """Filled steps, since Plotly's bars do not keep their widths on a log axis."""
    x = np.repeat(histogram.edges, 2)
    exact, total = (
        np.pad(np.repeat(n, 2), 1) for n in (histogram.exact, histogram.exact + histogram.censored)
    )
    shared: dict[str, Any] = {"width": 0, "hoverinfo": "skip"}
    traces = [
        style.line(
            x,
            exact,
            "Claims",
            style.GREY,
            fill="tozeroy",
            fillcolor=style.faint(style.GREY, 0.3),
            **shared,
        )
    ]
    if histogram.censored.any():
        hatch = {"shape": "/", "size": 5, "fgcolor": style.GREY, "bgcolor": "rgba(0,0,0,0)"}
        traces.append(
            style.line(
                x, total, "Censored", style.GREY, fill="tonexty", fillpattern=hatch, **shared
            )
        )
    if flat := histogram.flat:
        traces.append(
            style.dots(
                flat,
                [0] * len(flat),
                "Flat amounts, set apart",
                style.ALARM,
                "triangle-up",
                cliponaxis=False,
            )
        )
    return traces


def _over_histogram(histogram: Histogram, curves: list[style.Trace], **layout: Any) -> go.Figure:
    return style.figure(
        [*_bars(histogram), *curves],
        xaxis=style.money_axis("Ground-up loss", histogram.edges, histogram.log),
        yaxis={"title": {"text": "Claims"}, "rangemode": "tozero"},
        **layout,
    )


def loss_histogram(claims: Claims) -> go.Figure:
    return _over_histogram(Histogram.of(claims), [])


def weight_functions(fits: FitSet) -> go.Figure:
    """Every fit's weight over the histogram."""
    histogram = Histogram.of(fits.model.claims)
    curves = [
        style.line(
            histogram.grid,
            weight_curve(fits.model, fit.weight, histogram.grid),
            fit.label,
            style.SERIES[k] if np.isnan(fit.delta) else style.delta_colour(fit.delta),
            style.DASHES[k % len(style.DASHES)],
            yaxis="y2",
            hovertemplate="loss %{x:,.4r}<br>weight %{y:.3f}",
        )
        for k, fit in enumerate(fits.fits)
        if fit.weight is not None
    ]
    right = {
        "overlaying": "y",
        "side": "right",
        "range": [0, 1.05],
        "showgrid": False,
        "dtick": 0.25,
    }
    weights = {"title": {"text": "Weight"}, "tickmode": "linear", **right}
    margin = {"l": 10, "r": 10, "t": 62, "b": 10}  # the legend takes two lines
    return _over_histogram(histogram, curves, yaxis2=weights, margin=margin)


def densities(diagnosis: Diagnosis, delta: float) -> go.Figure:
    """The MLE's density, the robust fit's, and the robust fit's after weighting."""
    histogram = Histogram.of(diagnosis.model.claims)
    fit = diagnosis.fit(delta)
    colour = style.delta_colour(delta)
    standard = density_curves(diagnosis.severity(), histogram)[0]
    curves = [style.line(histogram.grid, standard, "Fitted, MLE", style.GREY)]
    if delta != 1:
        fitted, weighted = density_curves(diagnosis.severity(delta), histogram)
        curves.append(style.line(histogram.grid, fitted, f"Fitted, {fit.label}", colour, "dash"))
        curves.append(style.line(histogram.grid, weighted, f"Weighted, {fit.label}", colour, "dot"))
    return _over_histogram(histogram, curves)

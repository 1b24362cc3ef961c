"""The report: one HTML file that opens offline and prints on A4."""

from datetime import date
from typing import Any

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from swle_core import views
from swle_core.common import words
from swle_core.reports.contents import Contents
from swle_core.reports.one_screen import template, whole_screen
from swle_core.result.analysis import Analysis
from swle_core.result.sentences import currency
from swle_core.search.candidates import describe
from swle_core.views.page_theme import CONFIG
from swle_core.views.view import formatted, ratio

_PANELS = 8  # residual panels that fit on a page
_CLAIMS = 25


def html_report(contents: Contents) -> str:
    result, delta = contents.result, contents.delta
    paper = {
        "figure": views.paper.figure_by_delta(result),
        "weights": views.paper.weights(result),
        "residuals": views.paper.residuals(result),
        "wald": views.paper.wald(result),
    }
    dated = result.has_outlook
    charts = {
        "periods": [views.time.periods(result).drawn()] if dated else [],
        "lags": [views.prices.by_lag(result).drawn()]
        if result.has_price and result.settlement
        else [],
        "weights": [paper["weights"].drawn().update_layout(height=300)],
        "panels": _panels(result, scan=False),
        "heatmap": [paper["wald"].drawn()],
        "qq": [views.diagnostics.qq(result, delta).drawn().update_layout(height=320)],
        "scan": _panels(result, scan=True) if result.tail_scan else [],
    }
    claims = None
    if contents.with_claims and result.has_price:
        table = views.claims.pulls(result, 1.0).head(_CLAIMS)[["loss", "known as", "pull"]]
        table = views.claims.identified(result, table, contents.choices.identifiers)
        claims = formatted(
            "The claims that move the MLE most", table, {"loss": words.amount, "pull": ratio}
        )
    return template("report.html").render(
        contents=contents,
        result=result,
        words=words,
        today=date.today().isoformat(),
        notices=views.data.notices(result),
        tests=views.diagnostics.tests_explained(result),
        name=describe(result.settings),
        price_notes=contents.price_notes,
        model=_model_facts(result),
        charts={key: Markup("").join(map(_embed, figures)) for key, figures in charts.items()},
        screen=whole_screen(result, contents.source),
        paper=paper,
        currency=currency(result.review),
        claims=claims,
        settings=contents.settings_file,
        plotly=Markup(get_plotlyjs()),
    )


def _panels(result: Analysis, *, scan: bool) -> list[go.Figure]:
    """The residual panels, a page at a time."""
    places = sorted(views.paper.panels(result, scan=scan))
    return [
        views.paper.residuals(result, None, places[first : first + _PANELS], 2, scan=scan).drawn()
        for first in places[::_PANELS]
    ]


def _embed(figure: go.Figure) -> Markup:
    figure.update_layout(template="plotly_white", font={"size": 11, "family": "sans-serif"})
    config = CONFIG | {"staticPlot": True, "displayModeBar": False, "responsive": True}
    chart = figure.to_html(
        full_html=False,
        include_plotlyjs=False,
        config=config,
        default_height=f"{figure.layout.height}px",
    )
    return Markup(f"<figure>{chart}</figure>")  # labels are escaped where the chart is made


def _model_facts(result: Analysis) -> dict[str, str]:
    settings, design = result.settings, result.model.design

    def term(value: str | float | None) -> str:
        if isinstance(value, float):
            return f"{words.amount(value)} for every claim"
        return "none" if value is None else f"column '{value}'"

    meaning = (
        "ground-up losses" if settings.amounts == "ground_up" else "payments net of the deductible"
    )
    grid = words.listing((f"{delta:g}" for delta in result.deltas), 12)
    facts: dict[str, Any] = {
        "Family": f"{result.model.family.label}, {settings.link_function().name} link"
        + result.model.family.link_scale,
        "Pareto tail": settings.pareto_tail
        and f"above {words.amount(settings.pareto_tail)}"
        + (" for the base risk, and in proportion for the others" if settings.tail_by_risk else ""),
        "Clusters": settings.cluster and f"column '{settings.cluster}'",
        "Flat amounts": words.listing(map(words.exact, settings.flat_amounts), 40),
        "Loss": f"column '{settings.loss}', holding {meaning}",
        "Deductible": term(settings.deductible),
        "Limit": term(settings.limit)
        + (f", which caps the {settings.caps}" if settings.limit else ""),
        "Censored claims": f"{(~result.model.claims.exact).sum():,}",
        "Covariates": words.listing(settings.covariates, 300) or "none",
        "Base levels": words.listing((f"{f.column} = {f.levels[0]}" for f in design.factors), 300),
        "Dispersion": f"varies with {words.listing(settings.dispersion, 300)}"
        if settings.dispersion
        else "constant",
        "Weights": f"δ = {grid}, at α = {settings.alpha:g}",
        "Guard on covariates": settings.guard_covariates and "on",
        "Covariance": result.covariance_kind,
        "Likelihood": result.has_price
        and f"AIC {result.aic:,.1f} and BIC {result.bic:,.1f}, on the currency scale",
    }
    return {name: text for name, text in facts.items() if text}

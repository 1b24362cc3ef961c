"""The report: one HTML file that opens offline and prints on A4."""

from datetime import date
from typing import Any

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from swle_core.charts import drift, losses, money, residuals, style
from swle_core.common import words
from swle_core.data.guess import identifier_columns
from swle_core.diagnostics.influence import with_columns
from swle_core.options.settings_file import save_settings
from swle_core.reports import exhibits, price_exhibits
from swle_core.reports.contents import Contents
from swle_core.reports.one_screen import OneScreen, template
from swle_core.result.analysis import Analysis
from swle_core.search.candidates import describe
from swle_core.wording.decision import next_step, tests_explained
from swle_core.wording.prices import currency, few_carry_the_weight
from swle_core.wording.verdict import disagreement
from swle_core.wording.views import view_notes

_PANELS = 12  # residual panels that fit on a page
_CLAIMS = 25


def html_report(contents: Contents) -> str:
    result, delta = contents.result, contents.delta
    grid, scan = result.grid, result.tail_scan
    pages = [slice(i, i + _PANELS) for i in range(0, len(grid.readable.parameters.names), _PANELS)]
    late = result.settlement
    charts = {
        "periods": [money.periods(result.by_period())]
        if result.trend_note and len(result.layers())
        else [],
        "lags": [money.size_against_lag(late.by_lag(), late.before, late.after)] if late else [],
        "weights": [losses.weight_functions(grid).update_layout(height=300)],
        "panels": [drift.residual_panels(grid, result.mle, page, 3) for page in pages],
        "heatmap": [drift.wald_heatmap(grid)],
        "qq": [residuals.qq_plot(result, delta).update_layout(height=320)],
        "scan": [drift.residual_panels(scan, scan.benchmark, page, 3) for page in pages if scan],
    }
    claims = None
    if contents.with_claims:
        table = result.influence().head(_CLAIMS)[["loss", "known as", "pull"]]
        table = with_columns(table, result.model.claims, identifier_columns(result.audit.source))
        claims = exhibits.formatted(
            "The claims that move the MLE most",
            table,
            {"loss": words.amount, "pull": exhibits.ratio},
        )
    return template("report.html").render(
        contents=contents,
        result=result,
        words=words,
        today=date.today().isoformat(),
        disagreement=disagreement(grid),
        next_step=next_step(result.review),
        tests=tests_explained(result.review),
        name=describe(result.settings),
        price_notes=[
            price_exhibits.observed_note(result),
            few_carry_the_weight(result.pricer()) or "",
        ],
        model=_model_facts(result),
        charts={key: Markup("").join(map(_embed, figures)) for key, figures in charts.items()},
        screen=OneScreen(result, contents.source).whole(),
        views=view_notes(result.diagnosis),
        currency=currency(result.review),
        claims=claims,
        settings=save_settings(result.settings, contents.reading, contents.terms),
        plotly=Markup(get_plotlyjs()),
    )


def _embed(figure: go.Figure) -> Markup:
    figure.update_layout(template="plotly_white", font={"size": 11, "family": "sans-serif"})
    config = style.CONFIG | {"staticPlot": True, "displayModeBar": False, "responsive": True}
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
        "Covariance": result.covariance_kind,
        "Likelihood": f"AIC {result.aic:,.1f} and BIC {result.bic:,.1f}, on the currency scale",
    }
    return {name: text for name, text in facts.items() if text}

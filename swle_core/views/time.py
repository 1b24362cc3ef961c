"""What changes over time: the periods against the trend, and the evidence for each other change."""

from functools import partial

import numpy as np

from swle_core.charts import periods as charts
from swle_core.common.thresholds import Z95
from swle_core.common.words import percent, roughly
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, formatted, kept, ratio, whole


@kept
def periods(result: Analysis) -> View:
    """The capped average in the money of each period, with a line for each rate."""
    course, claims = result.review.course, result.model.claims
    table = course.table.assign(error=course.table["actual"] * Z95 * np.sqrt(course.variances))
    rates = {"The model expects": course.rate}
    if weighed := claims.credible or result.review.credible:
        outside = float(np.log1p(result.settings.inflation))
        rates = {f"Applied: {_yearly(course.rate)}": course.rate}
        if weighed.own_error < 1:
            rates[f"The book's own: {_yearly(weighed.own)}, weight {weighed.weight:.0%}"] = (
                weighed.own
            )
        rates[f"Outside: {_yearly(outside)}, weight {1 - weighed.weight:.0%}"] = outside
    years = course.levers - np.average(course.levers, weights=table["claims"])
    for name, rate in rates.items():
        # Each line turns about the middle of the periods, as a fit at that rate would.
        turned = np.exp((rate - course.rate) * course.elasticity * years)
        table[name] = table["expected"] * turned * np.exp(course.regress().at(1)[0])
    note = f"Each loss is capped at {roughly(course.cap)}. Whiskers show what chance explains."
    return View(
        "The average claim by period",
        table.drop(columns=["date", "expected"]),
        note=note,
        sentence=result.trend_note or "",
        draw=partial(charts.course, table, list(rates)),
        name="periods",
    )


def _yearly(rate: float) -> str:
    return f"{percent(np.expm1(rate), 1)} a year"


@kept
def change(result: Analysis, among: int | None = None) -> View | None:
    """The evidence over the periods for the first finding that has some, `among` the weightiest."""
    for finding in result.review.findings["current"][:among]:
        if found := finding.over_time(result.review):
            title, table = found
            return View(title, table, draw=partial(charts.by_period, table), name="change_current")
    return None


def development(result: Analysis) -> View | None:
    """The factors that are applied, or that `mature` offers."""
    found = result.model.claims.development
    for finding in result.review.findings["mature"]:
        found = found or getattr(finding, "development", None)
    if found is None:
        return None
    table = found.factors.drop(columns="from").rename(columns={"to_oldest": "to the oldest age"})
    formats = dict.fromkeys(table.columns, ratio) | {"claims": whole}
    note = "Each factor is the ratio of the totals of the same claims at two successive ages."
    return formatted("Development", table, formats, note)

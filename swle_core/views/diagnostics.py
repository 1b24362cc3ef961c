"""The tests beyond the paper's three views, which are in `paper`."""

from functools import partial

from swle_core.charts import residuals as residual_charts
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import p_equals
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, finite, formatted, kept, whole


@kept
def meta_tests(result: Analysis, *, scan: bool = False) -> View:
    table = (
        (result.scan_tails() if scan else result.grid)
        .meta_tests()
        .rename(
            index=result.model.parameters.label, columns={"statistic": "χ²", "p_value": "p-value"}
        )
    )
    return formatted(
        "Tail scan meta tests" if scan else "Meta tests",
        table,
        {"χ²": finite(",.2f"), "df": whole, "p-value": words.p_value},
        result.cautions.scan_meta if scan else result.cautions.meta,
    )


@kept
def qq(result: Analysis, delta: float) -> View:
    return View(
        f"Q-Q plot under the {result.model.family.label} model",
        note="Under the model the points follow the line, whatever the deductibles and limits. The "
        "envelope is pointwise.",
        draw=partial(residual_charts.qq_plot, result.diagnosis, delta),
        name="qq",
    )


@kept
def residuals_against(result: Analysis, delta: float, covariate: str | None) -> View:
    """The quantile residuals against a covariate, or else against the fitted value."""
    return View(
        "Quantile residuals",
        note="Under the model the markers follow the three grey lines, and a funnel means that the "
        "dispersion varies. The dots are a sample that favours the tails.",
        draw=partial(residual_charts.residual_plot, result.diagnosis, delta, covariate),
        name="residuals",
    )


def tests_explained(result: Analysis) -> str:
    """The overall test, and why the meta test may seem to say otherwise."""
    overall, meta = result.overall_p_value, result.meta_test.p_value
    text = f"The overall test gives {p_equals(overall)}."
    if meta < LEVEL <= overall:
        text += (
            f" The meta test below gives {p_equals(meta)}. That is no contradiction: it rejects "
            "true models far too often, and decides nothing."
        )
    return text

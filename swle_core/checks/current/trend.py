"""The trend that restates the claims: its remedy, and the sentence that states it."""

from swle_core.checks.remedy import Remedy
from swle_core.common.words import percent
from swle_core.model.severity import Severity
from swle_core.pricing.periods import fitted_trend, priced_at


def fit_a_trend(evidence: float = 0.0) -> Remedy:
    reason = "Each claim is restated at the rate that the claims show."
    return Remedy("Fit a trend", reason, {"trend": "fit"}, evidence)


def trend_note(severity: Severity) -> str | None:
    """The date of the prices and the trend that leads to it, if there is one."""
    settings = severity.model.settings
    if settings.trend is None:
        return None
    falling = False
    if isinstance(settings.trend, str):
        rate, low, high = fitted_trend(severity)
        falling = high < 0
        trend = (
            f"a fitted trend of {percent(rate, 1)} a year (95% interval {percent(low, 1)} to "
            f"{percent(high, 1)})"
        )
    else:
        trend = f"a given trend of {percent(settings.trend, 1)} a year"
    text = f"Prices and losses are at {priced_at(severity.model.claims)}, under {trend}."
    if settings.deductible is not None or settings.limit is not None:
        text += (
            " Each claim's own deductible and limit are indexed with it."
            if settings.index_cover
            else " Deductibles and limits stay as they are written."
        )
    if falling:
        text += (
            " A falling cost often means that the latest years' large claims are not yet settled. "
            "If so, these prices are too low: give the trend as a rate instead."
        )
    return text

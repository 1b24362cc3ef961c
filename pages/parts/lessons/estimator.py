"""Lessons on how the estimator works."""

from streamlit.delta_generator import DeltaGenerator

from parts.display.help import HELP
from parts.lessons.frame import LINKED, lesson, notice, project
from swle_core import views
from swle_core.common import words
from swle_core.families import FAMILIES
from swle_core.studies import lessons


def _delta(place: DeltaGenerator, key: str) -> float:
    return float(
        place.select_slider("δ", lessons.DELTAS, 0.1, key=key, help=HELP["deltas"], **LINKED)
    )


def one_claim() -> None:
    text, picture = lesson(
        "How far can one claim pull the fit?",
        r"\text{pull of } y \;\propto\; W(y)\,(y - \mu^*), \quad W(y) = e^{-y/s}",
    )
    left, right = text.columns(2, gap="medium")
    position = left.select_slider(
        "Size of one claim", lessons.DRAG_POSITIONS, 5_000, "{:,}".format, key="drag", **LINKED
    )
    delta = _delta(right, "drag_delta")
    table = lessons.dragged_claim(delta)
    here = table.loc[position]
    text.info(
        f"With one of 100 claims at {position:,}, the MLE puts the mean at "
        f"**{here['MLE']:,.0f}**. The SWLE gives that claim a weight of {here['weight']:.3f} and "
        f"puts it at **{here['SWLE']:,.0f}**. The true mean is 1,000."
    )
    notice(
        text,
        "The MLE has W = 1, and follows the claim without bound. The SWLE follows it while it is "
        "plausible, then lets go. μ* is the weighted mean, and δ sets the scale s.",
    )
    project(picture, views.teaching.dragged_claim(table, position, delta), "drag_chart")


def weights() -> None:
    text, picture = lesson(
        "What does a weight do to a density?", r"f^*(y) = \frac{W(y)\,f(y)}{\int W(u)\,f(u)\,du}"
    )
    left, right = text.columns(2, gap="medium")
    family = left.selectbox(
        "Family",
        list(lessons.WEIGHTED_FAMILIES),
        format_func=lambda name: FAMILIES[name].label,
        key="lesson_family",
        **LINKED,
    )
    delta = _delta(right, "density_delta")
    result = lessons.weighted_density(family, delta)
    text.info(
        f"Losses above {words.amount(result.tail_quantile or 0)} now weigh {delta:g} times the "
        f"average. The weighted density is still {FAMILIES[family].label}, with a shorter tail."
    )
    notice(
        text,
        "Weighting alone would bias the fit towards the centre. The SWLE compares the weighted "
        "claims with the weighted density f*, so both fitted curves stay on the data.",
    )
    if picture.toggle("Show the weight, and not the densities", True, key="show_weight", **LINKED):
        project(picture, views.paper.weights(result).drawn(), "lesson_weights", 410)
    else:
        project(picture, views.model.densities(result, delta).drawn(), "lesson_densities", 410)


def price_of_robustness() -> None:
    text, picture = lesson(
        "What does robustness cost?",
        r"\text{efficiency} = \operatorname{Var}(\text{MLE}) \,/\, \operatorname{Var}(\text{SWLE})",
    )
    left, right = text.columns(2, gap="medium")
    percent = left.slider(
        "Claims 10 times too large", 0.0, 10.0, 2.0, 0.5, "%.1f%%", key="contamination", **LINKED
    )
    delta = _delta(right, "price_delta")
    table = lessons.robustness_price(percent / 100)
    standard, robust = (words.percent(table.loc[d, "bias"], 1, "+") for d in (1.0, delta))
    text.info(
        f"The MLE's mean is off by **{standard}**. At δ = {delta:g} it is off by **{robust}**, and "
        f"on clean claims that fit is **{table.loc[delta, 'efficiency']:.0%}** as efficient."
    )
    notice(
        text,
        "The ideal is the bottom right corner. The first step from the MLE removes much bias for "
        "little precision; each further step buys less and costs more.",
    )
    project(picture, views.teaching.robustness_price(table, delta), "price_chart")


def cover() -> None:
    text, picture = lesson(
        "What does ignoring deductibles and limits cost?",
        r"L = \frac{f(y)}{S(d)} \text{ if } y < u, \text{ else } \frac{S(u)}{S(d)}",
    )
    left, right = text.columns(2, gap="medium")
    deductible = left.slider("Deductible d", 0, 1_500, 500, 100, key="lesson_deductible", **LINKED)
    limit = right.slider("Limit u", 2_000, 12_000, 3_000, 500, key="lesson_limit", **LINKED)
    table = lessons.ignored_cover(deductible, limit)
    relativity = table.loc["High"] / table.loc["Standard"]
    text.info(
        "High risks truly cost twice as much. The ordinary GLM says "
        f"**{relativity['Ordinary GLM']:.2f}** times; allowing for the cover gives "
        f"**{relativity['Allowing for cover']:.2f}**."
    )
    notice(
        text,
        "A deductible hides small losses, which lifts the cheap risks. A limit trims large ones, "
        "which lowers the dear risks. The ordinary GLM uses f(y) alone, and flattens the tariff.",
    )
    project(picture, views.teaching.ignored_cover(table), "cover_chart")

"""Lessons on how the estimator works."""

from streamlit.delta_generator import DeltaGenerator

from parts.lessons import frame
from parts.lessons.frame import LINKED, notice, project, sides
from swle_core import views
from swle_core.common import words
from swle_core.families import FAMILIES
from swle_core.studies.lessons import errors, regression, weights
from swle_core.studies.lessons.book import Book
from swle_core.views.teaching import signed


def one_claim(seed: int) -> Book:
    text, picture = sides(r"\text{pull of } y \;\propto\; W(y)\,(y - \mu^*), \quad W(y) = e^{-y/s}")
    left, right = text.columns(2, gap="medium")
    position = left.select_slider(
        "Size of one claim", weights.DRAG_POSITIONS, 5_000, "{:,}".format, key="drag", **LINKED
    )
    delta = frame.delta(right)
    table = weights.dragged_claim(seed, delta)
    here = table.loc[position]
    text.info(
        f"A claim of {position:,} joins 99 whose true mean is 1,000. It moves the MLE's mean by "
        f"**{words.signed(round(here['MLE']))}**. The SWLE gives it a weight of "
        f"{here['weight']:.3f}, and moves by **{words.signed(round(here['SWLE']))}**."
    )
    notice(
        text,
        "The MLE has W = 1, and follows the claim without bound. The SWLE follows it while it is "
        "plausible, then lets go. δ sets the scale s, and μ* is the weighted mean.",
    )
    project(picture, views.teaching.dragged_claim(table, position, delta), "drag_chart")
    return weights.with_one_claim(seed, position, delta)


def weighted_density(seed: int) -> Book:
    text, picture = sides(r"f^*(y) = \frac{W(y)\,f(y)}{\int W(u)\,f(u)\,du}")
    left, right = text.columns(2, gap="medium")
    family = left.selectbox(
        "Family",
        list(weights.WEIGHTED_FAMILIES),
        format_func=lambda name: FAMILIES[name].label,
        key="lesson_family",
        **LINKED,
    )
    delta = frame.delta(right)
    book = weights.from_family(seed, family, delta)
    result = book.analyse()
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
        project(picture, views.paper.weights(result).drawn(), "lesson_weights", 370)
    else:
        project(picture, views.model.densities(result, delta).drawn(), "lesson_densities", 370)
    return book


def _keying(place: DeltaGenerator) -> tuple[float, int, float]:
    left, middle, right = place.columns(3, gap="medium")
    percent = left.slider("Mis-keyed", 0.0, 10.0, 1.0, 0.5, "%.1f%%", key="contamination", **LINKED)
    return percent / 100, frame.factor(middle), frame.delta(right)


def four_ways(seed: int) -> Book:
    text, picture = sides(r"\sum_i W(y_i)\,\bigl(s(y_i) - \mathrm{E}^*[s]\bigr) = 0")
    share, factor, delta = _keying(text)
    book = errors.keyed(seed, share, factor)
    found = errors.ways_with_errors(book, delta)
    flexible, deleted, robust = map(signed, found.iloc[1:])
    text.info(
        f"The error of the mean with a mixture: **{flexible}**. With the largest 3% deleted: "
        f"**{deleted}**. With the SWLE: **{robust}**."
    )
    notice(
        text,
        "A mixture gives the errors a component of their own, and so prices them. Deleting takes "
        "real large claims too, and nothing puts them back. The SWLE's term E*[s] does: it is what "
        "the weight would remove from clean claims.",
    )
    project(picture, views.teaching.errors_of_the_mean(found, delta), "errors_chart")
    return book


def price_of_robustness(seed: int) -> Book:
    text, picture = sides(
        r"\text{efficiency} = \operatorname{Var}(\text{MLE}) \,/\, \operatorname{Var}(\text{SWLE})"
    )
    share, factor, delta = _keying(text)
    table = errors.robustness_price(seed, share, factor)
    standard, robust = (signed(table.loc[one, "error"]) for one in (1.0, delta))
    text.info(
        f"The MLE's mean is off by **{standard}**. At δ = {delta:g} it is off by **{robust}**, and "
        f"on clean claims that fit is **{table.loc[delta, 'efficiency']:.0%}** as efficient."
    )
    notice(
        text,
        "The ideal is no error, at the right edge. The first steps from the MLE remove much bias "
        "for little precision. Each further step buys less and costs more.",
    )
    project(picture, views.teaching.robustness_price(table, delta), "price_chart")
    return errors.keyed(seed, share, factor)


def cover(seed: int) -> Book:
    text, picture = sides(
        r"L = \frac{f(y)}{S(d)} \text{ if } y < u, \text{ else } \frac{S(u)}{S(d)}"
    )
    left, right = text.columns(2, gap="medium")
    deductible = left.slider("Deductible d", 0, 1_500, 500, 100, key="lesson_deductible", **LINKED)
    limit = right.slider("Limit u", 2_000, 12_000, 3_000, 500, key="lesson_limit", **LINKED)
    book = regression.covered(seed, deductible, limit)
    table = regression.ignored_cover(book)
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
    return book


def far_covariate(seed: int) -> Book:
    text, picture = sides(r"\text{pull on the slope} \;\propto\; g(x)\,W(y)\,(\log y - \mu^*)\,x")
    label = f"The age keyed for {regression.FAR_CLAIMS} new cars, among 500"
    age = text.select_slider(label, regression.KEYED_AGES, 2014, key="keyed_age", **LINKED)
    book = regression.with_far_ages(seed, age)
    costs = regression.cost_by_age(book)
    true, standard, robust, guarded = (
        words.percent(change, 1, "+") for change in regression.change_a_year(costs)
    )
    text.info(
        f"Each year of age truly changes the cost by {true}. The MLE says **{standard}**, the "
        f"SWLE **{robust}**, and the SWLE with the guard **{guarded}**."
    )
    notice(
        text,
        "A claim with a far-out x turns the line until it passes through that claim. Its loss then "
        "looks ordinary, and W cannot discount it. The guard g falls as x leaves the other risks. "
        "It ignores the loss, so it biases nothing.",
    )
    project(picture, views.teaching.cost_by_age(costs), "age_chart")
    return book

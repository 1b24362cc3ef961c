"""The lessons of the Learn page: a question, a control or two, a picture and what it shows."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from parts import analysis, show
from parts.help import HELP
from swle_core import words
from swle_core.charts import drift, losses, teaching
from swle_core.families import FAMILIES
from swle_core.reports import exhibits
from swle_core.studies import STUDIES, lessons, run_study

_KEPT: dict[str, Any] = {"persist_state": "session"}


def _project(figure: go.Figure, key: str) -> None:
    """Lettering large enough for the back of a room."""
    sizes = {"tickfont": {"size": 15}, "title_font": {"size": 16}}
    figure.update_layout(font_size=15, legend_font_size=15).update_xaxes(**sizes).update_yaxes(
        **sizes
    )
    show.chart(figure, key)


def _delta(place: Any, key: str) -> float:
    return float(
        place.select_slider("δ", lessons.DELTAS, 0.1, key=key, help=HELP["deltas"], **_KEPT)
    )


def one_claim() -> None:
    st.header("How far can one claim pull the fit?")
    left, right = st.columns(2, gap="large")
    position = left.select_slider(
        "Drag one claim outwards",
        lessons.DRAG_POSITIONS,
        5_000,
        "{:,}".format,
        key="drag",
        **_KEPT,
    )
    delta = _delta(right, "drag_delta")
    table = lessons.dragged_claim(delta)
    here = table.loc[position]
    st.info(
        f"With one of 100 claims at {position:,}, the MLE puts the mean at "
        f"**{here['MLE']:,.0f}**. The SWLE gives that claim a weight of {here['weight']:.3f} and "
        f"puts it at **{here['SWLE']:,.0f}**. The true mean is 1,000."
    )
    _project(teaching.dragged_claim(table, position, delta), "drag_chart")
    st.markdown(
        "Each curve is an **influence function**. The MLE follows the claim without bound. The "
        "SWLE follows it while it is plausible, then lets go."
    )


def weights() -> None:
    st.header("What does a weight do to a density?")
    left, right = st.columns(2, gap="large")
    family = left.selectbox(
        "Family",
        list(lessons.WEIGHTED_FAMILIES),
        format_func=lambda name: FAMILIES[name].label,
        key="lesson_family",
        **_KEPT,
    )
    delta = _delta(right, "density_delta")
    result = lessons.weighted_density(family, delta)
    st.info(
        f"Losses above {words.amount(result.tail_quantile or 0)} now weigh {delta:g} times the "
        f"average. The weighted density is still {FAMILIES[family].label}, with a shorter tail."
    )
    left, right = st.columns(2, gap="large")
    with left:
        _project(losses.weight_functions(result.grid), "lesson_weights")
    with right:
        _project(losses.densities(result, delta), "lesson_densities")
    st.markdown(
        "Weighting alone would bias the fit towards the centre. The SWLE compares the weighted "
        "claims with the **weighted density**, so the bias cancels, and both fitted curves stay "
        "on the data."
    )


def price_of_robustness() -> None:
    st.header("What does robustness cost?")
    left, right = st.columns(2, gap="large")
    percent = left.slider(
        "Claims that are ten times too large",
        0.0,
        10.0,
        2.0,
        0.5,
        "%.1f%%",
        key="contamination",
        **_KEPT,
    )
    delta = _delta(right, "price_delta")
    table = lessons.robustness_price(percent / 100)
    st.info(
        f"The MLE's mean is off by **{table.loc[1.0, 'bias']:+.1%}**. At δ = {delta:g} it is off "
        f"by **{table.loc[delta, 'bias']:+.1%}**, and on clean claims that fit is "
        f"**{table.loc[delta, 'efficiency']:.0%}** as efficient as the MLE."
    )
    _project(teaching.robustness_price(table, delta), "price_chart")
    st.markdown(
        "The ideal is the bottom right corner. The first step from the MLE removes much bias for "
        "little precision; each further step buys less and costs more."
    )


def cover() -> None:
    st.header("What does ignoring deductibles and limits cost?")
    left, right = st.columns(2, gap="large")
    deductible = left.slider("Deductible", 0, 1_500, 500, 100, key="lesson_deductible", **_KEPT)
    limit = right.slider("Limit", 2_000, 12_000, 3_000, 500, key="lesson_limit", **_KEPT)
    table = lessons.ignored_cover(deductible, limit)
    relativity = table.loc["High"] / table.loc["Standard"]
    st.info(
        "High risks truly cost twice as much. The ordinary GLM says "
        f"**{relativity['Ordinary GLM']:.2f}** times; allowing for the cover gives "
        f"**{relativity['Allowing for cover']:.2f}**."
    )
    _project(teaching.ignored_cover(table), "cover_chart")
    st.markdown(
        "A deductible hides small losses, which lifts the cheap risks. A limit trims large ones, "
        "which lowers the dear risks. The ordinary GLM (statsmodels) sees neither, and "
        "**flattens the tariff**."
    )


def quiz() -> None:
    st.header("Outliers, or the wrong model?")
    left, right = st.columns(2, gap="large")
    number = left.slider("Case", 1, 8, key="quiz_case", **_KEPT)
    size = right.select_slider(
        "Claims", (250, 500, 1_000, 2_000, 5_000), 2_000, key="quiz_size", **_KEPT
    )
    result, story = lessons.quiz_case(number, size)
    st.markdown(
        f"A {result.model.family.label} model was fitted. **Outliers** part the MLE from all the "
        "robust fits, which agree with each other. Under a **wrong model**, every fit disagrees "
        "with every other."
    )
    left, right = st.columns([3, 2], gap="large")
    with left:
        show.chart(drift.residual_panels(result.grid, result.mle), "quiz_residuals")
    with right:
        _project(drift.wald_heatmap(result.grid), "quiz_heatmap")
    if st.toggle("Reveal the answer", key=f"reveal_{number}"):
        st.info(f"**The truth.** {lessons.QUIZ_ANSWERS[story]}")
        analysis.verdict(result)


def studies() -> None:
    st.header("Do the paper's results repeat?")
    first, second, third = st.columns([3, 2, 2], gap="large")
    name = first.selectbox(
        "Study",
        ["1", "2", "3"],
        1,
        lambda key: f"{key}. {STUDIES[key].title}",
        key="study",
        **_KEPT,
    )
    cases = [case for case in STUDIES[name].cases if "with dispersion" not in case]
    case = second.selectbox("Case", cases, format_func=lambda text: text.replace("_", " "))
    replications = third.slider("Replications", 10, 500, 10, 10, key="study_replications", **_KEPT)
    size = STUDIES[name].sizes[0]
    finished = st.session_state.setdefault("study_results", {})
    key = name, case, replications
    if key not in finished:
        if replications > 10 and not st.button(f"Run {replications} replications", type="primary"):
            st.info("Ten replications run at once. More take a while, so they wait for the button.")
            return
        with analysis.progress_bar("Replications") as progress:
            finished[key] = run_study(name, replications, [size], case=case, progress=progress)
    table = finished[key]
    st.info(
        f"{replications} portfolios of {size:,} claims, beside the paper's 500. "
        "With so few, expect differences of about two Monte Carlo errors."
    )
    _project(teaching.study_rates(table), "study_chart")
    columns = {"ours": "this run", "error": "Monte Carlo error", "paper": "the paper"}
    figures = table.set_index("measure")[list(columns)].rename(columns=columns)
    show.exhibit(exhibits.formatted("", figures, exhibits.ratio))

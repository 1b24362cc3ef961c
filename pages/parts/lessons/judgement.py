"""Lessons on what the diagnostics can and cannot tell."""

import streamlit as st

import swle_core as swle
from parts.display import show
from parts.lessons.frame import LINKED, lesson, notice, project
from parts.session import refit
from swle_core import views
from swle_core.common import words
from swle_core.studies import STUDIES, lessons, run_study


def quiz() -> None:
    text, picture = lesson(
        "Is the model right, spoilt by outliers, or wrong?",
        r"\text{Wald} = (\hat\theta_a - \hat\theta_b)^\top V^{-1} (\hat\theta_a - \hat\theta_b)",
    )

    def draw() -> None:
        st.session_state["quiz_case"] += 1

    with text.container(horizontal=True, vertical_alignment="bottom"):
        number = st.number_input("Case", 1, key="quiz_case", width=90, **LINKED)
        sizes = (250, 500, 1_000, 2_000, 5_000)
        size = st.selectbox("Claims", sizes, 3, key="quiz_size", width=110, **LINKED)
        st.button("Draw a new case", on_click=draw)
    result, story = lessons.quiz_case(number, size)
    truth, explanation = lessons.QUIZ_ANSWERS[story]
    answer = text.pills("Your answer", lessons.QUIZ_CHOICES, key=f"answer_{number}_{size}")
    if answer is None:
        notice(
            text,
            "An orange cell marks two fits that disagree. Outliers part the MLE from the robust "
            "fits, which agree with each other. Under a wrong model, the robust fits disagree "
            "too.",
        )
    else:
        alert, word = (text.success, "Right") if answer == truth else (text.warning, "Not so")
        alert(f"**{word}.** {explanation} The product says: {result.verdict.headline}.")
    project(picture, swle.plots.wald(result), "quiz_heatmap")
    with st.expander("How each estimate drifts"):
        show.chart(swle.plots.residuals(result), "quiz_residuals")


def p_value_and_price() -> None:
    text, picture = lesson(
        "Does a small p-value mean a wrong price?",
        r"\text{test statistic} \;\approx\; \text{claims} \times \text{misfit}^2",
    )
    size = text.select_slider(
        "Claims in each book", lessons.BOOK_SIZES, 100, "{:,}".format, key="book_size", **LINKED
    )
    table = lessons.p_value_and_price()
    text.info(
        " ".join(
            f"{book}: {show.literal(words.p_equals(row['p_value']))}, and the cost above 1,000 is "
            f"off by **{words.percent(row['error'], 0, '+')}**."
            for book, row in table.xs(size, level="claims").iterrows()
        )
    )
    notice(
        text,
        "More claims move each book to the left, and hardly up or down. A test passes a bad price "
        "on few claims, and rejects a good one on many. So check the money as well.",
    )
    project(picture, views.teaching.p_value_and_price(table, size), "p_value_chart")


def tails() -> None:
    text, picture = lesson(
        "If curves fit equally well, do they give the same price?",
        r"\text{cost of the layer from } a \text{ to } 2a = \int_a^{2a} S(y)\,dy",
    )
    start = text.select_slider(
        "The layer starts at a", lessons.LAYER_STARTS, 2_000, "{:,}".format, key="layer", **LINKED
    )
    costs, aic = lessons.rival_tails()
    here = costs.loc[start]
    text.info(
        f"Four curves fit 500 claims, limited at {lessons.TAIL_LIMIT:,}, with AICs within "
        f"{aic.max() - aic.min():.1f}. They price this layer from **{here.min():.3g}** to "
        f"**{here.max():.3g}** a claim."
    )
    notice(
        text,
        "The curves agree where there are claims. Beyond them the price comes from the choice of "
        "family, which no test on these claims can settle. Quote the range.",
    )
    project(picture, views.teaching.rival_tails(costs, start), "tails_chart")


def studies() -> None:
    text, picture = lesson(
        "Do the paper's results repeat?",
        r"\text{error of a rate } r \text{ in } R \text{ runs} = \sqrt{r\,(1 - r)\,/\,R}",
    )
    titles = {key: f"{key}. {STUDIES[key].title}" for key in lessons.STUDY_NOTES}
    name = text.selectbox("Study", list(titles), 1, titles.__getitem__, key="study", **LINKED)
    left, right = text.columns(2, gap="medium")
    cases = [case for case in STUDIES[name].cases if "with dispersion" not in case]
    case = left.selectbox(
        "Case", cases, format_func=lambda case: case.replace("_", " "), key="case", **LINKED
    )
    runs = right.slider("Runs", 10, 500, 10, 10, key="study_replications", **LINKED)
    size = STUDIES[name].sizes[0]
    notice(
        text,
        f"{lessons.STUDY_NOTES[name]} Fit 1 is the MLE. A run has {size:,} claims. The paper made "
        "500.",
    )
    finished = st.session_state.setdefault("study_results", {})
    if (key := (name, case, runs)) not in finished:
        if runs > 10 and not picture.button(f"Make {runs} runs", type="primary"):
            return
        with picture, refit.progress_bar("Runs") as progress:
            finished[key] = run_study(name, runs, [size], case=case, progress=progress)
    project(picture, views.teaching.study_rates(finished[key]), "study_chart")
    with st.expander("All the figures"):
        show.view(views.teaching.study_figures(finished[key]))

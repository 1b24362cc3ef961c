"""Lessons on what the diagnostics can and cannot tell."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import swle_core as swle
from parts.display import show
from parts.lessons import frame
from parts.lessons.frame import LINKED, notice, project, sides
from parts.session import refit
from swle_core import views
from swle_core.common import words
from swle_core.studies import STUDIES, run_study
from swle_core.studies.lessons import diagnosis, paper, prices
from swle_core.studies.lessons.book import Book


def _story_size(place: DeltaGenerator) -> int:
    more = {"key": "story_size", "width": 320, **LINKED}
    return int(
        place.select_slider("Claims in each book", diagnosis.SIZES, 2_000, "{:,}".format, **more)
    )


def three_views(seed: int) -> dict[str, Book]:
    size = _story_size(st.container())
    books = diagnosis.three_stories(seed, size)
    for k, (place, title) in enumerate(zip(st.columns(3, gap="medium"), books, strict=True)):
        result = books[title].analyse()
        with place:
            st.subheader(title, anchor=False)
            show.chart(swle.plots.weights(result).update_layout(height=250), f"story_weights_{k}")
            show.chart(views.teaching.residuals(result), f"story_residuals_{k}")
            show.chart(swle.plots.wald(result).update_layout(height=270), f"story_wald_{k}")
            st.markdown(diagnosis.STORIES[title])
    notice(
        st.container(),
        "Each column fits the same family, and shows the weight functions, the deviance residuals "
        "and the Wald matrix. Look at whether the robust fits agree with each other. An orange, "
        "starred cell marks two that do not.",
    )
    _pile(seed, size)
    return books


def _pile(seed: int, size: int) -> None:
    st.subheader("The right model, draw after draw", anchor=False)
    text, picture = st.columns([5, 6], gap="medium")
    with picture, refit.progress_bar("Draws") as progress:
        table = diagnosis.pile(seed, size, progress)
    cells, starred = table["cells"].sum(), table["starred"].sum()
    text.info(
        f"In {words.count(len(table), 'draw')}, the MLE against δ = 0.5 was starred in "
        f"**{table['rejected'].sum()}**. Of all {cells:,} cells, **{starred:,}** were "
        f"starred, which is {words.percent(starred / cells)}."
    )
    with text:
        frame.draw_button("Draw 20 more", 20)
    notice(
        text,
        "Under a right model the p-values spread evenly, so about one test in twenty is starred by "
        "chance. A matrix's cells share their claims, so its stars come in bunches.",
    )
    project(picture, views.teaching.pile(table), "pile_chart", 340)


def quiz(seed: int) -> Book:
    text, picture = sides(
        r"\text{Wald} = (\hat\theta_a - \hat\theta_b)^\top V^{-1} (\hat\theta_a - \hat\theta_b)"
    )
    sizes = (250, 500, 1_000, 2_000, 5_000)
    size = text.selectbox("Claims", sizes, 3, key="quiz_size", width=110, **LINKED)
    book, story = diagnosis.quiz_case(seed, size)
    result, (truth, explanation) = book.analyse(), diagnosis.QUIZ_ANSWERS[story]
    choices = diagnosis.QUIZ_CHOICES
    answer = text.pills(
        "Your answer", choices, format_func=choices.__getitem__, key=f"answer_{seed}_{size}"
    )
    if answer is None:
        notice(
            text,
            "An orange cell marks two fits that disagree. Outliers part the MLE from the robust "
            "fits, which agree with each other. Under a wrong model, the robust fits disagree too.",
        )
    else:
        alert, word = (text.success, "Right") if answer == truth else (text.warning, "Not so")
        alert(f"**{word}.** {explanation}")
        text.markdown(diagnosis.beside_the_truth(result.verdict, truth))
    project(picture, swle.plots.wald(result), "quiz_heatmap")
    with st.expander("How each estimate drifts"):
        show.chart(views.teaching.residuals(result), "quiz_residuals")
    return book


def p_value_and_price(seed: int) -> dict[str, Book]:
    text, picture = sides(r"\text{test statistic} \;\approx\; \text{claims} \times \text{misfit}^2")
    size = text.select_slider(
        "Claims in each book", prices.BOOK_SIZES, 100, "{:,}".format, key="book_size", **LINKED
    )
    table = prices.p_value_and_price(seed)
    text.info(
        " ".join(
            f"{book}: {show.literal(words.p_equals(row['p_value']))}, and the cost above 1,000 is "
            f"off by **{words.percent(row['error'], 0, '+')}**."
            for book, row in table.xs(size, level="claims").iterrows()
        )
    )
    notice(
        text,
        "More claims take each p-value to nothing, while the error settles at what the misfit "
        "costs. A test can pass a bad price on few claims, and reject a good one on many.",
    )
    project(picture, views.teaching.p_value_and_price(table, size), "p_value_chart")
    return prices.misfits(seed, size)


def tails(seed: int) -> Book:
    text, picture = sides(r"\text{cost of the layer from } a \text{ to } 2a = \int_a^{2a} S(y)\,dy")
    start = text.select_slider(
        "The layer starts at a", prices.LAYER_STARTS, 2_000, "{:,}".format, key="layer", **LINKED
    )
    costs, aic = show.waiting(prices.rival_tails, seed)
    here = costs.loc[start]
    text.info(
        f"These curves fit 500 claims, limited at {prices.TAIL_LIMIT:,}, with AICs within "
        f"{aic.max() - aic.min():.1f}. They price this layer from **{here.min():.3g}** to "
        f"**{here.max():.3g}** a claim."
    )
    notice(
        text,
        "The curves agree where there are claims. Beyond them the price comes from the choice of "
        "family, which no test on these claims can settle. Quote the range.",
    )
    project(picture, views.teaching.rival_tails(costs, start), "tails_chart")
    return prices.limited(seed)


def studies(seed: int) -> Book:
    text, picture = sides(
        r"\text{error of a rate } r \text{ in } R \text{ runs} = \sqrt{r\,(1 - r)\,/\,R}"
    )
    titles = {key: f"{key}. {STUDIES[key].title}" for key in paper.STUDY_NOTES}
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
        f"{paper.STUDY_NOTES[name]} Fit 1 is the MLE. A run has {size:,} claims. The paper made "
        "500.",
    )
    finished = st.session_state.setdefault("study_results", {})
    key = name, case, runs, seed
    if key not in finished and (runs == 10 or picture.button(f"Make {runs} runs", type="primary")):
        with picture, refit.progress_bar("Runs") as progress:
            finished[key] = run_study(name, runs, [size], seed, case=case, progress=progress)
    if key in finished:
        project(picture, views.teaching.study_rates(finished[key]), "study_chart")
        with st.expander("All the figures"):
            show.view(views.teaching.study_figures(finished[key]))
    return paper.first_run(name, case, seed)

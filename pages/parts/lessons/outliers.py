"""Lessons on telling outliers from a wrong model, and on what to do with them."""

import streamlit as st

import swle_core as swle
from parts.display import show
from parts.lessons.frame import LINKED, lesson, notice, project
from swle_core import views
from swle_core.common import words
from swle_core.studies import outlier_lessons


def three_views() -> None:
    st.header("How do the three views tell the stories apart?", anchor=False)
    size = st.select_slider(
        "Claims in each book",
        outlier_lessons.SIZES,
        2_000,
        "{:,}".format,
        key="story_size",
        width=320,
        **LINKED,
    )
    books = outlier_lessons.three_stories(size)
    for k, (place, (title, result)) in enumerate(
        zip(st.columns(3, gap="medium"), books.items(), strict=True)
    ):
        with place:
            st.subheader(title, anchor=False)
            weights = swle.plots.weights(result)
            show.chart(
                weights.update_layout(height=190, showlegend=False, margin_t=8),
                f"story_weights_{k}",
            )
            residuals = swle.plots.residuals(result)
            show.chart(residuals.update_layout(height=215), f"story_residuals_{k}")
            show.chart(swle.plots.wald(result).update_layout(height=270), f"story_wald_{k}")
            st.markdown(outlier_lessons.STORIES[title])
    notice(
        st.container(),
        "Each column fits the same family, and shows the weight functions, the deviance residuals "
        "and the Wald matrix. Look at whether the robust fits agree with each other. These claims "
        "are evenly spaced quantiles, so nothing moves by chance, as it does in a real book.",
    )


def keying_errors() -> None:
    text, picture = lesson(
        "Why not fit a flexible curve, or just delete the outliers?",
        r"\sum_i W(y_i)\,\bigl(s(y_i) - \mathrm{E}^*[s]\bigr) = 0",
    )
    percent = text.select_slider(
        "Claims keyed in cents",
        outlier_lessons.ERROR_PERCENTS,
        1.0,
        "{:g}%".format,
        key="in_cents",
        **LINKED,
    )
    errors = outlier_lessons.ways_with_errors(percent)
    flexible, deleted, robust = (words.percent(errors[way], 0, "+") for way in errors.index[1:])
    text.info(
        f"A mixture fits these claims well, and its mean is off by **{flexible}**. Deleting the "
        f"largest 3% leaves it off by **{deleted}**, and the SWLE by **{robust}**."
    )
    notice(
        text,
        "A flexible curve gives the errors a component of their own, so it fits them and "
        "prices them. Deleting takes real large claims with the errors, and nothing puts them "
        "back. "
        "The SWLE's term E*[s] does: it subtracts what the weight would remove from clean claims.",
    )
    project(picture, views.teaching.errors_of_the_mean(errors), "errors_chart")

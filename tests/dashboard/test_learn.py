"""The lessons and the quiz, through AppTest."""

import pytest

from driving import charts, go, press, text
from swle_core.studies import lessons, outlier_lessons


@pytest.mark.long
@pytest.mark.parametrize(
    ("lesson", "widget", "key", "value"),
    [
        (0, "select_slider", "drag", 10_000),
        (1, "selectbox", "lesson_family", "inverse_gamma"),
        (2, "slider", "contamination", 0.0),
        (3, "slider", "lesson_deductible", 0),
        (5, "select_slider", "in_cents", 0.0),
        (7, "select_slider", "book_size", 3_000),
        (8, "select_slider", "layer", 50_000),
        (9, "selectbox", "study", "1"),
    ],
)
def test_each_lesson_answers_its_control(app, lesson, widget, key, value):
    menu = go(app, "learn").segmented_control(key="lesson")
    menu.set_value(menu.options[lesson]).run()
    before = text(app)
    getattr(app, widget)(key=key).set_value(value).run()
    assert not app.exception
    assert charts(app) > 0
    assert text(app) != before
    assert app.latex
    assert "What to notice" in text(app)
    assert "-0.0%" not in text(app)


def test_the_quiz_takes_an_answer_before_it_shows_one(app):
    go(app, "learn").segmented_control(key="lesson").set_value("Quiz").run()
    assert [*app.success, *app.warning] == []
    truth, explanation = lessons.QUIZ_ANSWERS[lessons.quiz_case(1, 2_000)[1]]
    for answer in lessons.QUIZ_CHOICES:
        app.pills(key="answer_1_2000").set_value(answer).run()
        assert explanation in (app.success if answer == truth else app.warning)[0].value
    press(app, "Draw a new case")
    assert app.number_input(key="quiz_case").value == 2
    assert [*app.success, *app.warning] == []


def test_the_three_views_tell_the_stories_that_the_lesson_says(app):
    go(app, "learn").segmented_control(key="lesson").set_value("Three views").run()
    assert charts(app) == 9
    for size in outlier_lessons.SIZES[2:]:
        books = outlier_lessons.three_stories(size).values()
        right, spoilt, wrong = (result.pairwise()[1].to_numpy() < 0.05 for result in books)
        assert not right.any()
        assert spoilt[0, 1:].all()
        assert not spoilt[1:, 1:].any()
        assert wrong[1:, 1:].any()


def test_a_mixture_prices_the_errors_and_deleting_is_biased():
    _, mixture, deleted, robust = outlier_lessons.ways_with_errors(1.0)
    assert mixture == pytest.approx(0.99, abs=0.05)  # 1% of the claims cost 99 times too much
    assert deleted < -0.05
    assert abs(robust) < 0.01

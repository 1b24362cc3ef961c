"""The lessons and the quiz, through AppTest."""

import pytest

from driving import charts, go, press, text
from swle_core.studies import lessons


@pytest.mark.parametrize(
    ("lesson", "widget", "key", "value"),
    [
        (0, "select_slider", "drag", 10_000),
        (1, "selectbox", "lesson_family", "inverse_gamma"),
        (2, "slider", "contamination", 0.0),
        (3, "slider", "lesson_deductible", 0),
        (5, "select_slider", "book_size", 3_000),
        (6, "select_slider", "layer", 50_000),
        (7, "selectbox", "study", "1"),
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

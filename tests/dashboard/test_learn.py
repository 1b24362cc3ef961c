"""The course and the exercises, through AppTest."""

import json

import pytest

import swle_core as swle
from driving import go, press, shown, text, upload
from support import portfolio
from swle_core.studies.lessons import diagnosis

pytestmark = pytest.mark.long


def lesson(app, title, part=None):
    go(app, "learn").segmented_control(key="lesson").set_value(title).run()
    if part:
        app.pills(key="part").set_value(part).run()
    assert not app.exception
    return app


def has_a_legend(chart):
    """The Wald matrix has its key in words."""
    figure = json.loads(chart.proto.spec)
    named = [one for one in figure["data"] if one.get("name") and one.get("showlegend", True)]
    drawn = len(named) > 1 and figure["layout"].get("showlegend", True)
    return drawn or "below the diagonal" in chart.proto.spec


@pytest.mark.parametrize(
    ("title", "part", "widget", "key", "value"),
    [
        ("Weights", None, "select_slider", "drag", 10_000),
        ("Weights", "The density", "selectbox", "lesson_family", "inverse_gamma"),
        ("Keying errors", None, "slider", "contamination", 0.0),
        ("Keying errors", "Efficiency", "select_slider", "times", 10),
        ("Other estimators", None, "selectbox", "of", "mean"),
        ("Other estimators", "Breakdown", "select_slider", "share", 0.25),
        ("Other estimators", "A deductible", "slider", "hidden_below", 0),
        ("Cover", None, "slider", "lesson_deductible", 0),
        ("Covariates", None, "select_slider", "keyed_age", 20),
        ("Prices", None, "select_slider", "book_size", 3_000),
        ("Prices", "Tails", "select_slider", "layer", 50_000),
        ("The studies", None, "selectbox", "study", "1"),
    ],
)
def test_each_lesson_answers_its_control_and_a_new_draw(app, title, part, widget, key, value):
    before = text(lesson(app, title, part))
    assert all(words in before for words in ("What to notice", "Try this"))
    assert "This lesson teaches" in app.text[0].value
    getattr(app, widget)(key=key).set_value(value).run()
    assert not app.exception
    assert text(app) != before
    assert "-0.0%" not in text(app)
    (chart,) = app.get("plotly_chart")
    assert has_a_legend(chart)
    before = text(app) + chart.proto.spec
    press(app, "Draw again")
    assert text(app) + app.get("plotly_chart")[0].proto.spec != before
    press(app, "Open in the main pages")
    assert "draw 2 (simulated)" in text(app)


@pytest.mark.parametrize(
    ("link", "settings"),
    [
        ({"lesson": "One claim", "drag_delta": "0.5"}, {"lesson": "Weights", "lesson_delta": 0.5}),
        (
            {"lesson": "Weights", "density_delta": "0.3"},
            {"part": "The density", "lesson_delta": 0.3},
        ),
        ({"lesson": "Keying errors", "in_cents": "0.5%"}, {"contamination": 0.5, "times": 100}),
        ({"lesson": "Efficiency"}, {"part": "Efficiency", "contamination": 2.0, "times": 10}),
        ({"lesson": "Quiz", "quiz_case": "7"}, {"part": "Quiz", "seed": 7}),
        ({"lesson": "Tails"}, {"lesson": "Prices", "part": "Tails"}),
    ],
)
def test_a_released_link_opens_what_it_showed(app, link, settings):
    app.switch_page("learn.py").query_params.update(link)
    assert not app.run().exception
    assert {key: app.session_state[key] for key in settings} == settings


def test_draws_pile_up_under_the_three_views(app):
    charts = lesson(app, "Three views").get("plotly_chart")
    assert [has_a_legend(chart) for chart in charts] == [True] * 10
    assert "In 1 draw," in text(app)
    press(app, "Draw 20 more")
    assert "In 21 draws," in text(app)
    assert "126 cells" in text(app)


def test_the_quiz_takes_an_answer_before_it_shows_one(app):
    lesson(app, "Three views", "Quiz")
    assert [*app.success, *app.warning] == []
    truth, explanation = diagnosis.QUIZ_ANSWERS[diagnosis.quiz_case(1, 2_000)[1]]
    for answer in diagnosis.QUIZ_CHOICES:
        app.pills(key="answer_1_2000").set_value(answer).run()
        assert explanation in (app.success if answer == truth else app.warning)[0].value
        assert "The product" in text(app)
    press(app, "Draw again")
    assert [*app.success, *app.warning] == []


def test_an_exercise_hides_its_answers_and_asks_before_it_replaces_a_visitors_book(app):
    upload(app, portfolio(n=200), "own.csv")
    task = swle.exercise(1)
    assert task.answers["cause"] not in text(lesson(app, "Exercises"))
    app.toggle(key="answers_1").set_value(True).run()
    assert task.answers["cause"] in text(app)
    assert "This replaces own.csv" in text(app)
    assert "Open in the main pages" not in [button.label for button in app.button]
    assert shown(app).nobs == 200
    press(app, "Replace my book")
    assert (shown(app).nobs, shown(app).verdict.kind) == (len(task.claims), task.answers["verdict"])


def test_the_pack_waits_for_a_key_which_stays_out_of_the_link(app):
    assert len(lesson(app, "Exercises").get("download_button")) == 1
    app.text_input(key="pack_key").set_value("a phrase").run()
    assert len(app.get("download_button")) == 3
    assert "a phrase" not in str(app.query_params)

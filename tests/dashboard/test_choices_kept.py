"""A click that comes twice or late does no harm, and a settings file restores every choice."""

import json

import pytest

import swle_core as swle
from driving import go, press, shown, text, upload
from support import CASES
from swle_core.options.choices import Choices

VALUATIONS = (CASES / "valuations.csv").read_bytes()


def click_on(app, label):
    """What a browser sends with that click: the values of all the widgets that it then shows."""
    button = next(button for button in app.button if label in button.label)
    sent = button.click().root.get_widget_states()
    button.set_value(False)
    return sent


def arrives(app, click):
    assert not app._run(click).exception


def restore(app, content):
    file = "settings.json", content.encode(), "application/json"
    assert not go(app, "report").file_uploader(key="settings_file").set_value(file).run().exception


def test_an_answer_that_is_clicked_twice_is_taken_once_and_can_be_undone(app):
    upload(app, VALUATIONS)
    click = click_on(app, "latest valuation")
    arrives(app, click)
    arrives(app, click)
    assert shown(app).nobs == 400
    press(app, "Undo the remedy")
    assert shown(app).nobs == 1209


def test_an_answer_does_not_land_on_the_next_file(app):
    upload(app, VALUATIONS)
    click = click_on(app, "latest valuation")
    upload(app, b"".join(VALUATIONS.splitlines(keepends=True)[:901]), "next.csv")
    settings = shown(app).settings
    arrives(app, click)
    assert (shown(app).nobs, shown(app).settings) == (900, settings)


def test_a_ruling_that_is_clicked_twice_corrects_once(app):
    upload(app, (CASES / "keyed_in_cents.csv").read_bytes())
    click = click_on(go(app, "claims"), "Divide by 100")
    arrives(app, click)
    corrections = shown(app).settings.corrections
    arrives(app, click)
    assert shown(app).settings.corrections == corrections != {}
    press(app, "Undo the last ruling")
    assert not shown(app).settings.corrections


def test_a_search_does_not_start_on_another_book(app):
    app.session_state["workspace"].use_example("property")
    click = click_on(go(app, "overview"), "Find a model")
    app.session_state["workspace"].use_example("motor")
    go(app, "overview")
    arrives(app, click)
    assert shown(app).settings.searched == 0


def test_settings_go_to_the_file_that_awaits_its_decimal_mark(app):
    upload(app, ("loss;x\n" + "".join(f"{1 + i % 7},{100 + i};1\n" for i in range(40))).encode())
    restore(app, swle.save_settings(swle.Settings("loss", "gamma"), {"decimal": "."}))
    assert "restored to claims.csv" in text(app)
    assert (shown(app).nobs, shown(app).settings.family) == (40, "gamma")
    assert shown(app).model.claims.loss[0] == 1100


@pytest.mark.long
def test_the_choices_for_the_downloads_are_restored_and_a_refusal_keeps_them(app):
    settings = shown(app).settings.revised(title="Fire, 2025")
    choices = Choices(delta=0.01, with_claims=True)
    restore(app, swle.save_settings(settings, choices=choices))
    assert app.selectbox(key="delta").value == 0.01
    assert app.toggle(key="with_claims").value
    restore(app, json.dumps({"format": "another"}))
    assert "were not applied" in app.error[0].value
    assert app.session_state["workspace"].dataset.choices == choices
    assert shown(app).settings.title == "Fire, 2025"

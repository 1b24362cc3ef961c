"""Every page, through AppTest."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import swle_core as swle
from driving import (
    PAGES,
    charts,
    go,
    number,
    open_tab,
    press,
    shown,
    start,
    table,
    text,
    tour,
    unfold,
    upload,
)
from support import COVERED, REFERENCE, ROOT, portfolio
from swle_core.options.terms import Terms
from swle_core.studies.robustness import BOOKS, motor_book

pytestmark = pytest.mark.long


def test_the_first_screen_is_an_analysed_example(app):
    result = shown(app)
    assert "This is a simulated example" in text(app)
    assert result.checks["extremes"].headline in text(app)
    assert result.decision.label in app.sidebar.markdown[-1].value
    for name, check in result.checks.items():
        assert check.headline in text(app.pills(key="check").set_value(name).run())
    assert all(check.mark in text(go(app, "report")) for check in result.checks.values())


def test_text_about_a_search_goes_with_its_mapping(app):
    upload(app, portfolio(n=70, covered=True))
    press(go(app, "overview"), "Find a model")
    assert "models tried" in text(app)
    switch = go(app, "diagnostics").segmented_control(key="diagnosed")
    assert shown(app).extremes.ordinary.verdict.headline in text(
        switch.set_value("The ordinary model").run()
    )
    go(app, "data").selectbox(key="limit").set_value("(none)").run()
    assert "models tried" not in text(go(app, "overview"))
    assert "chosen among" not in text(go(app, "diagnostics"))


def test_every_page_with_each_example_in_one_session(app):
    for example in ("motor", "clean", "outliers"):
        go(app, "data").selectbox(key="example").set_value(example).run()
        tour(app)
        open_tab(app, "diagnostics", "Quantile residuals")
        open_tab(app, "pricing", "Limits, deductibles and layers")


@pytest.mark.parametrize(
    "options",
    [
        {"deltas": [1]},
        {"family": "normal", "tail_scan": True, "bootstrap": 9},
        {"family": "inverse_gamma", "centre": "claim", "dispersion": ["group"], "censored": "open"},
        {
            "family": "gamma",
            "link": "canonical",
            "bands": [0, 500, 900, 1500, 2500],
            "splines": ["x"],
        },
        {"covariates": [], "weights": [(7, 2), (7, 0.7), (9, 3)], "offset": "x"},
        {"family": "gb2", "pareto_tail": 2000, "deltas": [0.2]},
        {"interactions": [("group", "x")], "log": ["size"], "covariates": ["size"]},
    ],
    ids=lambda options: "+".join(options),
)
@pytest.mark.slow
def test_every_page_with_advanced_settings_from_a_file(app, options):
    claims = portfolio(covered=True).assign(
        open=lambda t: t.index % 20 == 0, size=lambda t: 1 + t.index
    )
    upload(app, claims)
    settings = swle.Settings(**COVERED | {"covariates": ["x", "group"]} | options)
    go(app, "report").file_uploader(key="settings_file").set_value(
        ("s.json", swle.save_settings(settings).encode(), "application/json")
    ).run()
    np.testing.assert_allclose(shown(app).params, swle.analyze(claims, settings=settings).params)
    tour(app)


def test_choices_survive_and_nothing_refits_on_a_change_of_page(app):
    upload(app, (REFERENCE / "gamma_covered.csv").read_bytes())
    app.multiselect(key="covariates").set_value(["x1", "x2"]).run()
    go(app, "model").selectbox(key="family").set_value("gamma").run()
    app.text_input(key="deltas").set_value("0.01 0.1").run()
    result = shown(app)
    expected = swle.analyze(
        swle.read_table(REFERENCE / "gamma_covered.csv"),
        family="gamma",
        deltas=[0.1, 0.01],
        **COVERED,
    )
    assert result.params.equals(expected.params)
    for page in PAGES:
        assert shown(go(app, page)) is result
    assert go(app, "model").text_input(key="deltas").value == "1, 0.1, 0.01"
    assert go(app, "data").selectbox(key="limit").value == "limit"


@pytest.mark.parametrize(
    ("page", "widget", "key", "value"),
    [
        ("data", "selectbox", "limit", "(none)"),
        ("data", "selectbox", "amounts", "payment"),
        ("data", "selectbox", "limit_caps", "payment"),
        ("data", "selectbox", "base_group", "B"),
        ("data", "multiselect", "merge_group", ["B"]),
        ("data", "multiselect", "log", ["x"]),
        ("data", "text_input", "bands", "1,000 2,000"),
        ("model", "number_input", "alpha", 0.9),
        ("model", "multiselect", "dispersion", ["x"]),
        ("model", "multiselect", "splines", ["x"]),
        ("model", "multiselect", "interactions", ["x × group"]),
        ("model", "selectbox", "offset", "x"),
        ("model", "selectbox", "centre", "claim"),
        ("model", "selectbox", "calibration", "row_average"),
        ("model", "selectbox", "covariance", "empirical"),
        ("model", "text_input", "weights", "7 2; 7 1"),
    ],
)
def test_each_control_changes_the_result(app, page, widget, key, value):
    upload(app, portfolio(covered=True))
    before = shown(app.multiselect(key="covariates").set_value(["x", "group"]).run())
    getattr(go(app, page), widget)(key=key).set_value(value).run()
    assert not app.error or "Not ready" in text(app)
    assert not (shown(app).bse.equals(before.bse) and shown(app).params.equals(before.params))


def test_a_remedy_shows_its_effect_first_and_can_be_undone(app):
    go(app, "data").selectbox(key="example").set_value("motor").run()
    before = shown(go(app, "diagnostics"))
    unfold(app, f"remedy_0_{number(app)}")
    assert "Verdict: Misspecified → Consistent" in text(app)
    assert shown(app) is before
    app.session_state[f"remedy_0_{number(app)}"] = True
    press(app, "Apply")
    assert shown(app).settings.dispersion == ("car_age", "fuel")
    assert not [group for group in app.expander if "dispersion vary" in group.label]
    press(app, "Undo the remedy")
    assert shown(app) is before


def test_compare_keeps_what_is_pinned_and_what_the_search_tried(app):
    def models():
        return [row[0] for row in table(go(app, "compare"))]

    upload(app, portfolio("gamma", 110))
    before = shown(go(app, "compare"))
    press(app, "Pin this model")
    for family in ("inverse_gamma", "gamma"):
        go(app, "model").selectbox(key="family").set_value(family).run()
    assert sorted(models()) == ["Gamma (current)", "Lognormal (pinned)"]
    unfold(app, f"held_out_{number(app)}")
    assert app.metric[0].value == f"{shown(app).cross_validate().log_likelihood:,.1f}"
    unfold(app, f"ordinary_{number(app)}")
    assert "takes the recorded losses as they stand" in text(app)
    press(app, "Find a model")
    assert len(models()) in (8, 9)
    assert any(name.startswith("Lognormal (") and "pinned" in name for name in models())
    assert f"chosen among {len(shown(app).models_tried)}" in text(go(app, "diagnostics"))
    press(app, "Undo the search")
    assert shown(app).settings.searched == 0
    next(box for box in go(app, "compare").selectbox if box.label == "Switch to").set_value(
        "Lognormal"
    ).run()
    press(app, "Use this model")
    assert shown(app).params.equals(before.params)


def test_a_pin_that_ranks_low_is_still_drawn_and_marked_after_a_search(app):
    upload(app, portfolio("gamma", 110))
    go(app, "model").selectbox(key="family").set_value("inverse_gamma").run()
    press(go(app, "compare"), "Pin this model")
    press(app, "Find a model")
    assert "Inverse Gamma (pinned)" in [row[0] for row in table(app)]
    assert "Inverse Gamma" in next(b.value for b in app.multiselect if b.label == "Models drawn")


def test_a_failed_search_leaves_the_analysis(app, monkeypatch):
    def fail(*arguments, **options):
        raise swle.FitError("No model could be fitted.")

    before = shown(app)
    monkeypatch.setattr(swle, "find_model", fail)
    press(app, "Find a model")
    assert "stays as it was" in text(app)
    assert shown(app) is before


def test_the_model_page_proposes_flat_amounts_and_a_threshold(app):
    upload(app, portfolio("burr", 900).assign(loss=lambda t: t["loss"].where(t.index % 9 > 0, 750)))
    go(app, "model")
    for label in ("Use the amounts found", "Start it at"):
        unfold(app, "tail_group")
        assert charts(app) == 3  # two for the threshold, and the densities
        app.session_state["tail_group"] = True
        press(app, label)
    assert shown(app).settings.flat_amounts == (750,)
    assert "tail α" in shown(app).curve().index
    app.selectbox(key="family").set_value("lognormal_mixture").run()
    app.segmented_control(key="components").set_value(3).run()
    assert shown(app).settings.components == 3


def test_the_tail_scan_and_the_bootstrap_do_not_refit(app):
    result = shown(open_tab(app, "diagnostics", "Meta tests"))
    app.number_input(key="replications").set_value(19)
    app.session_state["diagnostics_tab"] = "Meta tests"
    next(b for b in app.button if "Bootstrap" in b.label).click().run()
    assert "from 19 replications" in text(app)
    assert charts(open_tab(app, "diagnostics", "Tail scan")) == 3 + 3
    assert shown(app.run()) is result
    assert (result.settings.tail_scan, result.settings.bootstrap) == (True, 19)


def test_prices_follow_the_terms_and_the_profile(app):
    app.session_state["pricing_tab"] = "Limits, deductibles and layers"
    go(app, "pricing").text_input(key="terms_limits").set_value("25,000 75000").run()
    app.radio(key="price_for").set_value("One risk").run()
    expected = shown(app).limited_mean(25_000, profile={})
    assert table(app)[0][1].startswith(f"{expected:,.0f} (")
    app.text_input(key="terms_limits").set_value("100 000, 250 000").run()
    assert [row[0] for row in table(app)[:2]] == ["100,000", "250,000"]
    app.text_input(key="terms_base").set_value("0").run()
    assert "covers nothing" in app.error[0].value
    assert not app.run().error
    app.text_input(key="terms_levels").set_value("99").run()
    assert "between 0 and 1" in app.error[0].value
    assert app.text_input(key="terms_levels").value == "0.95, 0.99"


def test_saved_terms_come_back_and_a_file_of_risks_is_scored(app):
    terms = Terms((7000,), 7000, (100,), 500, 900, cap=12_345)
    saved = swle.save_settings(shown(app).settings, terms=terms).encode()
    go(app, "report").file_uploader(key="settings_file").set_value(
        ("s.json", saved, "application/json")
    ).run()
    assert "capped at 12,345" in text(app)
    assert "The settings are restored" in text(app)
    open_tab(app, "pricing", "Rating table and scoring")
    app.session_state["pricing_tab"] = "Rating table and scoring"
    app.file_uploader(key="risks").set_value(
        ("r.csv", b"ref,business,top\na,Office,7000\nb,Retail,9000\n", "text/csv")
    ).run()
    app.session_state["pricing_tab"] = "Rating table and scoring"
    app.selectbox(key="risk_limit").select("top").run()
    open_tab(app, "pricing", "Tariff")
    open_tab(app, "pricing", "Rating table and scoring")
    expected = shown(app).limited_mean(7_000, profile={"business": "Office"})
    assert float(app.dataframe[0].value["expected payment per claim"][0]) == pytest.approx(
        expected, abs=0.01
    )


def test_a_configured_login_comes_before_any_page():
    app = AppTest.from_file(ROOT / "pages" / "shell.py", default_timeout=60)
    app.secrets["auth"] = {"client_id": "test"}
    assert [button.label for button in app.run().button] == ["Sign in"]
    assert "workspace" not in app.session_state


def test_visitors_do_not_share_data(app):
    upload(app, portfolio(), "secret.csv")
    other = start()
    assert "secret" in text(app)
    assert "secret" not in text(go(other, "data"))
    assert shown(other).audit.rows_read == 2000


def test_a_saved_bootstrap_waits_for_its_button(app):
    saved = swle.Settings.of(shown(app).settings, bootstrap=100_000)
    file = ("settings.json", swle.save_settings(saved).encode(), "application/json")
    go(app, "report").file_uploader(key="settings_file").set_value(file).run()
    assert shown(app).bootstrap is None
    assert (
        open_tab(app, "diagnostics", "Meta tests").number_input(key="replications100000").value
        == 100_000
    )


def test_a_large_books_pages_are_prepared_while_it_is_read(app, monkeypatch):
    upload(app, portfolio(n=20_000))
    sys.modules["parts.session.ahead"]._worker.submit(int).result()
    for slow in ("comparison.candidates.assess", "claims.pull_table"):
        monkeypatch.setattr(f"swle_core.views.{slow}", lambda *_: pytest.fail("made again"))
    go(app, "claims")
    go(app, "compare")
    assert "The current model" in app.info[0].value


def test_the_review_rules_on_claims_and_takes_rulings_back(app):
    rows = shown(go(app, "claims")).extremes.rows
    press(app, "They are all real")
    assert shown(app).settings.real_rows == tuple(sorted(rows))
    assert shown(app).checks["extremes"].status == "ok"
    press(app, "Take back")
    press(app, "Leave out")
    assert shown(app).audit.rows_used == 2000 - len(rows)
    assert "Find a model" in [button.label for button in app.button]
    press(app, "Undo the last ruling")
    press(app, "Undo the last ruling")
    assert (shown(app).settings.drop_rows, len(shown(app).settings.real_rows)) == ((), len(rows))


def test_of_many_parameters_the_one_that_drifts_is_drawn_first_and_all_on_request(app):
    level = np.arange(2_200) % 11
    loss = np.random.default_rng(0).lognormal(7, 0.5, level.size)
    loss[np.flatnonzero(level == 10)[:15]] *= 100
    upload(app, pd.DataFrame({"loss": loss, "level": [chr(ord("A") + k) for k in level]}))
    settings = swle.save_settings(swle.Settings("loss", covariates=("level",), deltas=(1, 0.1)))
    go(app, "report").file_uploader(key="settings_file").set_value(
        ("s.json", settings.encode(), "application/json")
    ).run()

    def titles():
        layouts = [json.loads(chart.proto.spec)["layout"] for chart in app.get("plotly_chart")]
        notes = [note["text"] for layout in layouts for note in layout.get("annotations", [])]
        return [note.partition("<br>")[0] for note in notes if "moves from" in note]

    go(app, "diagnostics")
    assert len(titles()) == 9
    assert "◆ <b>level[K]</b>" in titles()
    app.selectbox(key="drift_page").set_value("All 12").run()
    assert len(titles()) == 12


def test_every_page_opens_when_only_the_robust_fits_stand(app):
    upload(app, motor_book(np.random.default_rng(0), "gamma", BOOKS[2], 2_000))
    app.session_state["workspace"].change(family="gamma", covariates=["age"])
    assert "No price" in text(go(app, "overview"))
    assert not shown(app).has_price
    for page in PAGES[1:-1]:
        go(app, page)
    for tab in ("Estimates", "Densities"):
        open_tab(app, "model", tab)
    unfold(go(app, "diagnostics"), "tests_group")
    for tab in ("Meta tests", "Tail scan", "Quantile residuals"):
        open_tab(app, "diagnostics", tab)
    assert not go(app, "pricing").metric
    assert go(app, "claims").metric[0].value == "No estimate"
    press(app, "Divide by 100")
    assert shown(app).has_price


def test_the_guard_is_turned_on_from_the_review(app):
    upload(app, motor_book(np.random.default_rng(0), "lognormal", BOOKS[3], 2_000))
    app.session_state["workspace"].change(covariates=["age"])
    press(go(app, "claims"), "Turn on the guard")
    assert shown(app).params.loc[0.1, "age"] == pytest.approx(-0.05, abs=0.015)


def test_diagnostics_follows_the_form_the_parameter_and_a_grid_with_decimal_commas(app):
    go(app, "diagnostics").text_input(key="deltas").set_value("0,5 0,1").run()
    assert shown(app).deltas == [1, 0.5, 0.1]
    assert shown(app).decision.and_the_verdict in text(app)
    app.segmented_control(key="wald_form").set_value("score").run()
    app.selectbox(key="wald_parameter").set_value("phi").run()
    assert "Score form, on the spread" in text(app)
    app.toggle(key="with_densities").set_value(True).run()
    assert "The thin lines are densities" in text(app)

"""Every page, through AppTest."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import swle_core as swle
from support import CASES, COVERED, REFERENCE, ROOT, portfolio
from swle_core.pricing.terms import Terms
from swle_core.studies import lessons

PAGES = [
    "overview",
    "data",
    "model",
    "diagnostics",
    "claims",
    "compare",
    "pricing",
    "report",
    "learn",
]


def go(app, page):
    app.switch_page(f"{page}.py").run()
    assert not app.exception
    return app


def open_tab(app, page, tab):
    app.session_state[f"{page}_tab"] = tab
    return go(app, page)


def upload(app, content, name="claims.csv"):
    content = content.to_csv(index=False).encode() if isinstance(content, pd.DataFrame) else content
    go(app, "data").file_uploader(key="upload").set_value((name, content, "text/csv")).run()
    assert not app.exception


def shown(app):
    assert not app.exception
    return app.session_state["workspace"].shown.result


def text(app):
    kinds = (app.markdown, app.caption, app.info, app.success, app.warning, app.error)
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def charts(app):
    return len(app.get("plotly_chart"))


def press(app, label):
    next(button for button in app.button if label in button.label).click().run()
    assert not app.exception


def unfold(app, key):
    app.session_state[key] = True
    assert not app.run().exception


def number(app):
    return app.session_state["workspace"].shown.number


def tour(app):
    for page in PAGES[:-2]:
        assert charts(go(app, page)) > 0 or "no robust fit" in text(app), page
    assert "Is the data complete?" in text(go(app, "report"))
    open_tab(app, "diagnostics", "Tail scan")
    assert charts(open_tab(app, "diagnostics", "Quantile residuals")) == 2
    for tab in ("Relativities", "Rating table and scoring", "Actual against expected"):
        open_tab(app, "pricing", tab)
    assert charts(app) == 1
    assert all("Not ready" in error.value for error in app.error)


def start():
    return AppTest.from_file(ROOT / "pages" / "shell.py", default_timeout=180).run()


@pytest.fixture
def app():
    return start()


def test_the_first_screen_is_an_analysed_example(app):
    assert "simulated" in text(app)
    assert shown(app).decision.headline in text(app)
    assert shown(app).decision.label in app.sidebar.markdown[-1].value
    assert "2 large losses" in text(app)


def test_every_page_with_each_example_in_one_session(app):
    for example in ("motor", "clean", "outliers"):
        go(app, "data").selectbox(key="example").set_value(example).run()
        tour(app)
        open_tab(app, "diagnostics", "Drift and Wald tests")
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
        ("data", "radio", "amounts", "payment"),
        ("data", "radio", "limit_caps", "payment"),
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


def test_a_bad_upload_or_choice_keeps_the_analysis(app):
    result = shown(app)
    upload(app, b"PK\x03\x04 broken", "bad.xlsx")
    assert "bad.xlsx was not loaded" in text(app)
    go(app, "model").text_input(key="deltas").set_value("2").run()
    assert "at most 1" in text(app)
    upload(app, b"loss\n1\n2\n")
    assert "Too few claims" in text(app)
    assert "last analysis that worked, not your latest choice" in text(go(app, "overview"))
    next(b for b in app.button if "Go back" in b.label).click().run()
    assert shown(app) is result
    assert not app.error


def test_an_ambiguous_file_is_settled_by_a_control(app):
    upload(app, ("loss;x\n" + "".join(f"{1 + i % 7},{100 + i};1\n" for i in range(40))).encode())
    assert "ambiguous" in text(app)
    app.selectbox(key="read_decimal").set_value(".").run()
    assert shown(app).model.claims.loss[0] == 1100
    assert any(
        "semicolon-separated, decimal point, header in row 1" in e.label for e in app.expander
    )


def test_a_level_that_cannot_be_estimated_is_merged_in_one_click(app):
    claims = portfolio(covered=True)
    claims.loc[:5, ["group", "loss", "limit"]] = ["Fleet", 2500.0, 2500.0]
    upload(app, claims)
    app.multiselect(key="covariates").set_value(["group"]).run()
    next(b for b in app.button if "Merge" in b.label).click().run()
    assert shown(app).parameters == ["Intercept", "group[B]", "phi"]
    app.multiselect(key="covariates").set_value([]).run()
    assert shown(app).parameters == ["Intercept", "phi"]


def test_a_remedy_shows_its_effect_first_and_can_be_undone(app):
    go(app, "data").selectbox(key="example").set_value("motor").run()
    before = shown(go(app, "overview"))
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
        return go(app, "compare").dataframe[0].value.iloc[:, 0].tolist()

    upload(app, portfolio("gamma", 110))
    before = shown(go(app, "compare"))
    press(app, "Pin this model")
    for family in ("inverse_gamma", "gamma"):
        go(app, "model").selectbox(key="family").set_value(family).run()
    assert sorted(models()) == ["Gamma (current)", "Lognormal"]
    unfold(app, f"held_out_{number(app)}")
    assert app.metric[0].value == f"{shown(app).cross_validate().log_likelihood:,.1f}"
    unfold(app, f"ordinary_{number(app)}")
    assert "takes the recorded losses as they stand" in text(app)
    press(app, "Find a model")
    assert len(models()) == 8
    assert f"chosen among {len(shown(app).models_tried)}" in text(go(app, "overview"))
    press(app, "Undo the search")
    assert shown(app).settings.searched == 0
    next(box for box in go(app, "compare").selectbox if box.label == "Switch to").set_value(
        "Lognormal"
    ).run()
    press(app, "Use this model")
    assert shown(app).params.equals(before.params)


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
        assert charts(app) >= 4
        app.session_state["tail_group"] = True
        press(app, label)
    assert shown(app).settings.flat_amounts == (750,)
    assert "tail α" in shown(app).curve().index
    app.selectbox(key="family").set_value("lognormal_mixture").run()
    app.segmented_control(key="components").set_value(3).run()
    assert shown(app).settings.components == 3


def test_the_tail_scan_and_the_bootstrap_do_not_refit(app):
    result = shown(go(app, "diagnostics"))
    app.number_input(key="replications").set_value(19)
    next(b for b in app.button if "Bootstrap" in b.label).click().run()
    assert "from 19 replications" in text(app)
    assert charts(open_tab(app, "diagnostics", "Tail scan")) == 4
    assert shown(app.run()) is result
    assert (result.settings.tail_scan, result.settings.bootstrap) == (True, 19)


def test_prices_follow_the_terms_and_the_profile(app):
    app.session_state["pricing_tab"] = "Limits, deductibles and layers"
    go(app, "pricing").text_input(key="terms_limits").set_value("25,000 75000").run()
    app.radio(key="price_for").set_value("One risk").run()
    expected = shown(app).limited_mean(25_000, profile={})
    assert app.dataframe[0].value.iloc[0, 1].startswith(f"{expected:,.0f} (")
    app.text_input(key="terms_cap").set_value("40,000").run()
    assert app.metric[0].value == f"{shown(app).recommended_price(40_000)['estimate']:,.0f}"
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
    open_tab(app, "pricing", "Rating table and scoring")
    app.session_state["pricing_tab"] = "Rating table and scoring"
    app.file_uploader(key="risks").set_value(
        ("r.csv", b"ref,business\na,Office\nb,Retail\n", "text/csv")
    ).run()
    expected = shown(app).limited_mean(12_345, profile={"business": "Office"})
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


def test_choosing_and_dating_the_claims(app):
    claims = pd.read_csv(CASES / "accident_date.csv")
    claims = claims.assign(loss=claims["loss"].clip(upper=6_000), zone=1 + claims.index % 3)
    upload(app, claims)
    press(app, "Use 6,000 as the limit")
    press(app, "Fit a trend")
    app.multiselect(key="covariates").select("zone").run()
    assert "taken as a category" in text(app)
    app.multiselect(key="keep_columns").set_value(["zone", "date"]).run()
    app.multiselect(key="keep_zone").set_value(["1", "2"]).run()
    app.text_input(key="keep_from_date").set_value("2019-07-01").run()
    app.text_input(key="trend_to").set_value("2026-07-01").run()
    kept = claims.query("zone < 3 and date >= '2019-07-01'")
    options = {"date": "date", "trend": "fit", "trend_to": "2026-07-01", "limit": 6_000}
    expected = swle.analyze(kept, "loss", covariates=["zone"], categorical=["zone"], **options)
    assert shown(app).params.to_numpy() == pytest.approx(expected.params.to_numpy())
    for page in PAGES[:-1]:
        assert "Prices at 2026-07-01" in text(go(app, page))
    app.session_state["workspace"].change(drop_rows=[kept.index[0] + 2])
    assert shown(go(app, "claims")).audit.rows_used == len(kept) - 1
    press(app, "Put them back")
    press(go(app, "data"), "Keep all claims")
    assert shown(app).audit.rows_used == len(claims)


def test_questions_about_a_file_have_controls_that_settle_them(app):
    upload(app, (CASES / "percent_deductible.csv").read_bytes())
    assert app.error
    app.selectbox(key="deductible_of").select("insured_value").run()
    assert shown(app).params.iloc[0].tolist() == pytest.approx([8.4970, 1.1613], abs=6e-5)
    upload(app, (CASES / "status_words.csv").read_bytes().replace(b"non settled", b"RX"))
    app.selectbox(key="censored").select("status").run()
    assert "RX" in app.error[0].value
    app.multiselect(key="open_levels").select("RX").run()
    assert shown(app).params.iloc[0].tolist() == pytest.approx([7.0240, 1.0550], abs=6e-5)
    upload(app, (CASES / "average_severity.csv").read_bytes())
    app.selectbox(key="loss").select("average").run()
    app.multiselect(key="covariates").select("x").run()
    app.selectbox(key="counts").select("claims").run()
    assert shown(app).params.iloc[0, :2].tolist() == pytest.approx([7.0425, 0.3036], abs=6e-5)
    tour(app)
    for name in ("binary_column.parquet", "list_column.parquet"):
        upload(app, (CASES / name).read_bytes())
        assert not app.error


def test_a_saved_bootstrap_waits_for_its_button(app):
    saved = swle.Settings.of(shown(app).settings, bootstrap=100_000)
    file = ("settings.json", swle.save_settings(saved).encode(), "application/json")
    go(app, "report").file_uploader(key="settings_file").set_value(file).run()
    assert shown(app).bootstrap is None
    assert go(app, "diagnostics").number_input(key="replications100000").value == 100_000

"""Every page, through AppTest."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import swle_core as swle
from support import COVERED, REFERENCE, ROOT, portfolio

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


def tour(app):
    for page in PAGES[:-1]:
        assert charts(go(app, page)) > 0 or "no robust fit" in text(app), page
    open_tab(app, "diagnostics", "Tail scan")
    assert charts(open_tab(app, "diagnostics", "Quantile residuals")) == 2
    open_tab(app, "pricing", "Relativities")
    assert charts(open_tab(app, "pricing", "Limits, deductibles and layers")) == 2
    assert not app.error


def start():
    return AppTest.from_file(ROOT / "pages" / "shell.py", default_timeout=180).run()


@pytest.fixture
def app():
    return start()


def test_the_first_screen_is_an_analysed_example(app):
    assert "simulated" in text(app)
    assert "A few extreme claims distort" in text(app)
    assert app.metric[3].value == "δ = 0.5"


def test_every_page_with_each_example_in_one_session(app):
    for example in ("motor", "clean", "outliers"):
        go(app, "data").selectbox(key="example").set_value(example).run()
        tour(app)
        open_tab(app, "diagnostics", "Drift and Wald tests")
        open_tab(app, "pricing", "Actual against expected")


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
        {"interactions": [("group", "x")], "log": ["size"], "covariates": ["size"]},
    ],
    ids=lambda options: "+".join(options),
)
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
    assert not app.error or "wrong one" in text(app)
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


def test_a_remedy_is_one_click_and_compare_keeps_the_variants(app):
    go(app, "data").selectbox(key="example").set_value("motor").run()
    go(app, "overview").button(key="remedy_0").click().run()
    assert shown(app).verdict.kind == "consistent"
    models = go(app, "compare").dataframe[0].value.iloc[:, 0].tolist()
    assert {"Gamma", "Gamma, φ by car_age and fuel", "Ordinary GLM (Gamma)"} <= set(models)


def test_a_large_comparison_waits_for_a_click(app):
    upload(app, portfolio(n=31_000))
    assert charts(go(app, "compare")) == 0
    assert charts(app.button[0].click().run()) == 1
    next(b for b in app.button if "Use this" in b.label).click().run()
    assert shown(app).settings.family != "lognormal"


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
    assert app.dataframe[2].value.iloc[0, 1].startswith(f"{expected:,.0f} (")
    assert "would restore balance" in text(app)
    app.text_input(key="terms_levels").set_value("99").run()
    assert "between 0 and 1" in app.error[0].value
    assert app.text_input(key="terms_levels").value == "0.95, 0.99"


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
        (4, "toggle", "reveal_1", True),
        (5, "selectbox", "study", "1"),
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

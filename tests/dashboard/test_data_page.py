"""Uploading, mapping and choosing the claims, through AppTest."""

import pandas as pd
import pytest

import swle_core as swle
from driving import PAGES, go, press, shown, text, tour, upload
from support import CASES, portfolio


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


@pytest.mark.long
def test_choosing_and_dating_the_claims(app):
    claims = pd.read_csv(CASES / "accident_date.csv")
    claims = claims.assign(loss=claims["loss"].clip(upper=6_000), zone=1 + claims.index % 3)
    upload(app, claims)
    press(app, "Use 6,000 as the limit")
    app.selectbox(key="trend").set_value("Fitted").run()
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
    press(app, "Take back 1 ruling")
    press(go(app, "data"), "Keep all claims")
    assert shown(app).audit.rows_used == len(claims)


@pytest.mark.long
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


def test_a_message_that_is_waiting_is_shown_below_a_panel(app):
    app.session_state["workspace"].refusal = "That was refused."
    assert go(app, "data").error[0].value.startswith("That was refused")


def test_a_question_is_answered_in_one_click_and_undone(app):
    upload(app, (CASES / "valuations.csv").read_bytes())
    assert "Do some rows belong to the same claim?" in text(app)
    press(app, "latest valuation")
    assert shown(app).audit.rows_used == 400
    assert "Do some rows" not in text(app)
    press(app, "Undo the remedy")
    assert shown(app).audit.rows_used == 1209


def test_a_suggested_factor_is_ticked(app):
    upload(app, portfolio())
    app.pills(key="suggested").set_value(["x"]).run()
    assert shown(app).settings.covariates == ("x",)
    app.pills(key="suggested").set_value([]).run()
    assert shown(app).settings.covariates == ()


def test_sheets_are_stacked_in_one_click_and_undone(app):
    upload(app, (CASES / "sheet_per_year.xlsx").read_bytes(), "years.xlsx")
    assert "1,160 claims, averaging 5,886" in text(app)
    press(app, "Stack the 5 sheets")
    assert shown(app).nobs == 1160
    press(app, "Undo the remedy")
    assert shown(app).nobs == 260

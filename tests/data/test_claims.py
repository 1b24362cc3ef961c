"""Which rows are used, what their amounts mean, and what is said about it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import COVERED, mentions, portfolio
from swle_core.data.cover import worked_example


def with_rows(claims, *lines):
    """The claims as a file, followed by more lines of x1, x2, loss, deductible, limit."""
    return swle.read_table((claims.to_csv(index=False) + "\n".join(lines)).encode())


def same_fit(first, second):
    return first.params.to_numpy() == approx(second.params.to_numpy(), rel=1e-8)


def test_unusable_rows_are_excluded_counted_and_listed(claims, result):
    reasons = {
        "0,0,0,0,": "loss is zero",
        "0,0,-50,0,": "loss is negative",
        "0,0,,0,": "loss is blank or marked as missing",
        "0,1,n/a,0,": "loss is blank or marked as missing",
        "0,0,pending,0,": "loss is not a number",
        "0,0,inf,0,": "loss is infinite",
        "0,0,100,500,": "loss is below the deductible",
        "0,0,700,500,500": "limit is at or below the deductible",
        "0,0,700,500,ask": "limit is not a number",
        "0,0,700,-5,": "deductible is negative",
        ",0,700,0,": "'x1' is blank or not a number",
    }
    messy = swle.analyze(with_rows(claims, *reasons), **COVERED)
    assert same_fit(messy, result)
    listed = messy.audit.excluded_rows()
    assert listed["reason excluded"].tolist() == list(reasons.values())
    assert listed["row in file"].tolist() == list(range(402, 413))
    data = messy.to_dict()["data"]
    assert (data["rows_read"], data["rows_used"], sum(data["excluded"].values())) == (411, 400, 11)
    assert data["amount_used"] == approx(claims["loss"].sum())
    assert sum(data["amount_excluded"].values()) == -50 + 100 + 4 * 700
    assert data["amount_read"] == approx(claims["loss"].sum() + 2850)
    assert mentions(messy.warnings, "row 408", "needs no deductible mapped")


@pytest.mark.parametrize("code", ["unlimited", "None", "0", "-99", "inf"])
def test_ways_to_say_no_limit(claims, result, code):
    coded = claims.assign(limit=claims["limit"].astype(object).fillna(code))
    other = swle.analyze(with_rows(coded), **COVERED)
    assert same_fit(other, result)
    assert mentions(other.warnings, f"limit of {code} is taken as no limit") == (
        code in ("0", "-99")
    )


def test_a_blank_deductible_is_zero(claims, result):
    other = swle.analyze(
        claims.assign(deductible=claims["deductible"].replace(0, np.nan)), **COVERED
    )
    assert same_fit(other, result)
    assert mentions(other.warnings, "blank deductible")


def test_a_loss_equal_to_its_deductible_is_kept(claims):
    result = swle.analyze(with_rows(claims, "0,0,500,500,"), **COVERED)
    assert result.audit.rows_used == 401
    assert np.isfinite(result.quantile_residuals()).all()


def test_a_loss_above_its_limit_is_censored_there(claims):
    over, at = (
        swle.analyze(with_rows(claims, f"0,0,{loss},0,4000"), **COVERED) for loss in (9e6, 4000)
    )
    assert same_fit(over, at)
    assert mentions(over.warnings, "above its limit", "row 402")


@pytest.mark.parametrize("amounts", ["ground_up", "payment"])
@pytest.mark.parametrize("caps", ["loss", "payment"])
def test_each_form_of_the_same_claims_gives_the_same_fit(claims, result, amounts, caps):
    net = {"loss": amounts == "payment", "limit": caps == "payment"}
    table = claims.assign(
        **{c: (claims[c] - on * claims["deductible"]).round(2) for c, on in net.items()}
    )
    other = swle.analyze(table, amounts=amounts, limit_caps=caps, **COVERED)
    assert same_fit(other, result)
    assert other.warnings == []


def test_a_payment_reaches_its_cap_though_the_float_sum_falls_short():
    assert 999.80 + 250.10 < 1249.90
    table = pd.DataFrame({"paid": [999.80, *np.linspace(50, 900, 30)]})
    result = swle.analyze(
        table, "paid", deductible=250.10, limit=1249.90, amounts="payment", limit_caps="loss"
    )
    assert result.to_dict()["data"]["censored"] == 1


def test_payments_taken_for_losses_are_questioned(claims):
    result = swle.analyze(claims.assign(loss=claims["loss"] - claims["deductible"]), **COVERED)
    assert mentions(result.warnings, "limit minus deductible", "payments")
    assert mentions(result.warnings, "below the deductible", "If the amounts are payments")


def test_one_threshold_is_a_column_of_that_amount(claims):
    one = swle.analyze(claims, "loss", deductible=700, limit=9000)
    assert same_fit(
        one, swle.analyze(claims.assign(d=700, u=9000), "loss", deductible="d", limit="u")
    )


@pytest.mark.parametrize(
    ("amounts", "words"),
    [
        ("ground_up", ["was 3,000", "paid 2,500", "stops at 9,500"]),
        ("payment", ["was 3,500", "paid 3,000", "loss of 10,500"]),
    ],
)
def test_the_worked_example(amounts, words):
    table = pd.DataFrame({"loss": [80, 3000], "d": [0, 500], "u": [None, 10_000]})
    settings = swle.Settings("loss", deductible="d", limit="u", amounts=amounts)
    assert mentions([worked_example(table, settings)], *words)


def test_names_and_levels_ignore_case_and_padding():
    claims = portfolio()
    spelt = claims["group"].where(claims.index % 5 > 0, " " + claims["group"].str.lower())
    other = swle.analyze(
        claims.assign(group=spelt).rename(columns={"loss": " Loss"}), "loss", covariates=["GROUP"]
    )
    assert same_fit(other, swle.analyze(claims, "loss", covariates=["group"]))
    assert other.parameters == ["Intercept", "group[B]", "phi"]
    assert mentions(other.warnings, "one level")


def test_accents_are_one_level_however_they_are_composed():
    claims = portfolio().assign(zone=np.resize(["Café", "Cafe\u0301", "Bar"], 600))
    assert swle.analyze(claims, "loss", covariates=["zone"]).parameters[1:-1] == ["zone[Bar]"]


def test_codes_and_blanks_as_levels():
    claims = portfolio().assign(code=np.resize([1, 2, 2, 10, np.nan, 2], 600))
    result = swle.analyze(claims, "loss", covariates=["code"], categorical=["code"])
    assert result.parameters == ["Intercept", "code[1]", "code[10]", "code[(blank)]", "phi"]
    means = np.log(claims["loss"]).groupby(claims["code"], dropna=False).mean()
    assert result.params.loc[1.0, "code[(blank)]"] == approx(means.iloc[-1] - means[2])
    rebased = swle.analyze(claims, "loss", covariates=["code"], base_levels={"code": 10})
    assert rebased.params.loc[1.0, "code[2]"] == approx(means[2] - means[10])


def test_logs_and_rare_levels():
    claims = portfolio().assign(size=lambda t: np.exp(t["x"]))
    claims.loc[:5, "group"] = list("CCDDEF")
    result = swle.analyze(
        claims, "loss", covariates=["size", "group"], log=["size"], min_level_count=3
    )
    by_hand = claims.assign(group=claims["group"].where(claims.index > 5, "(other)"))
    assert same_fit(result, swle.analyze(by_hand, "loss", covariates=["x", "group"]))
    assert result.parameters[1] == "log(size)"
    assert mentions(result.warnings, "grouped", "6 claims")


@pytest.mark.parametrize(
    ("losses", "options", "message"),
    [
        ([1, 2, 3], {}, "Too few claims"),
        ([500] * 40, {}, "are equal"),
        (range(100, 140), {"limit": 50}, "All 40 claims are censored"),
        (["x"] * 40, {}, "None of the 40 rows.*not a number"),
        ([1e300, *range(1, 40)], {}, "cannot be an amount"),
        (range(1, 41), {"covariates": ["los"]}, "no column 'los'. Did you mean 'loss'"),
        (range(1, 41), {"covariates": ["loss"]}, "cannot be a covariate"),
        (range(1, 41), {"deltas": [0.5, 0]}, "above 0 and at most 1"),
        (range(1, 41), {"deltas": [1.5]}, "above 0 and at most 1"),
        (range(1, 41), {"deltas": np.linspace(0.1, 0.9, 12)}, "limit is 12"),
        (range(1, 41), {"alpha": 1}, "between 0 and 1"),
        (range(1, 41), {"family": "cauchy"}, "Choose from"),
        (range(1, 41), {"link": "log"}, "has no link"),
        (range(1, 41), {"deductable": 5}, "Did you mean 'deductible'"),
        (range(1, 41), {"log": ["loss"]}, "not among the covariates"),
    ],
)
def test_what_cannot_be_analysed_names_its_cause(losses, options, message):
    with pytest.raises(swle.DataError, match=message):
        swle.analyze(pd.DataFrame({"loss": losses}), "loss", **options)


def test_the_grid_is_put_in_order(claims):
    assert swle.analyze(claims, "loss", deltas=[0.01, 0.5, 0.01]).deltas == [1, 0.5, 0.01]


def test_the_table_is_left_as_it_was(claims):
    before = claims.copy()
    swle.analyze(claims, amounts="payment", **COVERED)
    pd.testing.assert_frame_equal(claims, before)

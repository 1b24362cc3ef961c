"""Errors that the file itself gives away, and models that only look like errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CASES, shared
from swle_core import views


def lognormal(size=2_000):
    return np.random.default_rng(0).lognormal(7.9, 1, size)


def first_remedy(result):
    return result.checks["extremes"].remedies[0]


@pytest.mark.long
def test_a_code_among_real_sizes_is_asked_about_after_a_search():
    result = swle.find_model(swle.read_table(CASES / "code_99999.csv"), "loss", jobs=1).best
    assert result.decision.kind != "ready"
    assert result.extremes.table()["hints"].str.startswith("looks like a code").all()
    assert result.extremes.ordinary_price == approx(14_034, rel=0.03)
    mended = result.refit(**first_remedy(result).changes)
    assert (mended.nobs, mended.recommended_price()["recorded"]) == approx((1_455, 14_034), abs=1)


def test_a_limit_of_99999_is_no_code():
    claims = pd.DataFrame({"loss": np.minimum(10 * lognormal(), 99_999)})
    assert swle.analyze(claims, "loss", limit=99_999).extremes.rows == ()


def test_amounts_far_above_a_limit_at_which_others_stop_are_named():
    clean = np.minimum(lognormal(), 10_000)
    claims = pd.DataFrame({"loss": clean * np.where(np.arange(2_000) < 100, 100, 1)})
    result = swle.analyze(claims, "loss", limit=10_000)
    assert set(result.extremes.rows) == set(np.flatnonzero(claims["loss"] > 20_000))
    assert first_remedy(result).label.startswith("Divide by 100")
    mended = result.refit(**first_remedy(result).changes)
    assert mended.recommended_price()["estimate"] == approx(clean.mean(), rel=0.02)


def test_whole_losses_beyond_their_limit_are_no_errors():
    assert (
        swle.analyze(pd.DataFrame({"loss": lognormal()}), "loss", limit=10_000).extremes.rows == ()
    )


@pytest.mark.parametrize("search", [False, pytest.param(True, marks=pytest.mark.long)])
def test_a_group_that_is_a_thousand_times_too_small_is_named_with_its_correction(search):
    claims = pd.DataFrame({"loss": lognormal() / np.where(np.arange(2_000) < 200, 1_000, 1)})
    result = (
        swle.find_model(claims, "loss", jobs=1).best if search else swle.analyze(claims, "loss")
    )
    assert len(set(result.extremes.rows) ^ set(range(200))) <= 3
    assert first_remedy(result).label.startswith("Multiply by 1,000")
    assert views.claims.look_too_small(result, result.extremes.rows)
    mended = result.refit(**first_remedy(result).changes)
    assert mended.recommended_price()["recorded"] == approx(lognormal().mean(), rel=0.02)


def test_a_shoulder_of_real_small_claims_is_no_slip():
    result = swle.analyze(swle.read_table(shared("data/australian_autobi.csv")), "AggClaim")
    assert result.checks["extremes"].status == "ok"


def test_a_total_row_equals_the_sum_of_the_others():
    losses = lognormal(500)
    result = swle.analyze(pd.DataFrame({"loss": [*losses, losses.sum()]}), "loss")
    assert result.extremes.table()["hints"].to_dict() == {500: "equals the sum of the others"}
    assert "smoothly" not in result.checks["extremes"].detail


def test_a_wrong_model_is_no_list_of_errors():
    rng = np.random.default_rng(0)
    losses = rng.lognormal(np.where(rng.random(4_000) < 0.85, 7, 9.3), 0.45)
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", "gamma")
    assert len(result.extremes.rows) <= 200
    assert result.verdict.kind == "misspecified"


def test_corrected_claims_leave_both_prices_rightly_labelled():
    claims = pd.DataFrame({"loss": lognormal() * np.where(np.arange(2_000) < 30, 1_000, 1)})
    before = swle.analyze(claims, "loss", "gamma", cap=np.inf)
    after = before.refit(corrections={row: lognormal()[row] for row in range(15)})
    prices = views.claims.prices(after)  # a Gamma's figure is the plain average
    assert prices["As the file stands"] == approx(claims["loss"].mean())
    half = (lognormal()[:15].sum() + claims["loss"][15:].sum()) / 2_000
    assert prices["A claim, with your rulings"] == approx(half)
    assert "smoothly" not in after.checks["extremes"].detail


def test_a_minimum_payment_is_offered_as_censoring_and_not_as_a_flat_amount():
    result = swle.analyze(swle.read_table(CASES / "floor.csv"), "loss")
    assert result.checks["fit"].remedies[0].changes == {"censored_below": 200}
    assert "minimum payment" in result.checks["complete"].detail
    assert not any("flat_amounts" in remedy.changes for remedy in result.remedies)
    assert result.refit(censored_below=200).limited_mean(np.inf) == approx(1_431, abs=1)


def test_a_spline_takes_a_covariate_that_is_mostly_zeros_and_the_line_fails():
    line = swle.analyze(swle.read_table(CASES / "tied_knots.csv"), "loss", "gamma", ["depth"])
    assert line.checks["fit"].status == "fails"
    curve = line.refit(**line.remedies[0].changes)
    costs = curve.predict(pd.DataFrame({"depth": [0, 5, 15]}))
    assert costs.tolist() == approx([3_000, 5_500, 10_000], rel=0.1)


def test_an_empty_cell_is_extrapolation_and_does_not_depend_on_the_base_levels():
    names, risks = (
        ["region", "vehicle"],
        pd.DataFrame({"region": "West", "vehicle": ["Truck", "Car"]}),
    )
    first = swle.analyze(
        swle.read_table(CASES / "empty_cell.csv"), "loss", "gamma", names, interactions=[names]
    )
    expected = first.predict_interval(risks)
    assert expected["extrapolated"].tolist()[0]
    for base in ({"region": "West"}, {"vehicle": "Truck"}, {"region": "West", "vehicle": "Truck"}):
        other = first.refit(base_levels=base)
        assert other.predict_interval(risks)["estimate"].tolist() == approx(
            expected["estimate"].tolist()
        )
        assert other.tariff().extrapolated(risks).tolist() == [True, False]


def test_risks_beyond_the_range_of_the_claims_are_marked_everywhere():
    result = swle.analyze(swle.read_table(CASES / "outside_range.csv"), "loss", "gamma", ["age"])
    risks = pd.DataFrame({"age": [40, 120, 400]})
    assert result.predict_interval(risks, limit=5_000)["extrapolated"].tolist() == [
        False,
        True,
        True,
    ]
    assert result.tariff().extrapolated(risks).tolist() == [False, True, True]
    with pytest.warns(swle.SwleWarning, match="extrapolation"):
        result.predict(risks, limit=5_000)

"""Robust fits with no standard one, and the guard on covariates."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import swle_core as swle
from swle_core.data.far_cells import far_out
from swle_core.reports import spreadsheets
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.studies.robustness import BOOKS, motor_book, resistance

MAPPING = {"loss": "loss", "covariates": ["age"], "deductible": "deductible"}


def book(family, kind):
    return motor_book(np.random.default_rng(0), family, kind, 2_000)


@pytest.fixture(scope="module")
def no_mle():
    with pytest.warns(swle.SwleWarning, match="MLE"):
        return swle.analyze(book("gamma", BOOKS[2]), family="gamma", **MAPPING)


def test_the_robust_fits_stand_when_errors_leave_the_standard_fit_no_estimate(no_mle):
    claims = book("gamma", BOOKS[2])
    assert (no_mle.has_price, no_mle.decision.kind) == (False, "not_ready")
    assert no_mle.params.loc[0.1].tolist() == approx([np.log(4_000), -0.05, 1 / 1.5], rel=0.25)
    assert len(set(no_mle.extremes.rows) ^ set(range(60))) <= 3
    clean = (claims["loss"] - claims["deductible"])[60:].mean()
    assert no_mle.extremes.ordinary_price == approx(clean, rel=0.05)
    assert np.isnan(no_mle.recommended_price()["estimate"])
    with pytest.raises(swle.FitError, match="MLE has no estimate"):
        no_mle.limited_mean(5_000)
    mended = no_mle.refit(**no_mle.checks["extremes"].remedies[0].changes)
    assert mended.recommended_price()["estimate"] == approx(clean, rel=0.05)


def test_such_a_result_has_every_output_and_none_shows_a_price(no_mle):
    contents = Contents(no_mle, no_mle.robust_delta, with_claims=True)
    assert "There is no price until" in html_report(contents)
    assert spreadsheets.workbook(contents).startswith(b"PK")
    assert no_mle.to_dict()["decision"]["kind"] == "not_ready"
    assert "There is no price" in no_mle.summary()
    assert "Score form" in swle.plots.wald(no_mle).layout.annotations[0].text


def test_a_clean_book_with_no_finite_estimate_is_still_refused():
    losses = 1_000 * (1 + np.random.default_rng(0).pareto(1.2, 2_000))
    with pytest.raises(swle.FitError):
        swle.analyze(pd.DataFrame({"loss": losses}), "loss", "gamma", deductible=1_000)


@pytest.mark.long
@pytest.mark.parametrize("family", ["lognormal", "gamma"])
@pytest.mark.parametrize("kind", BOOKS)
@pytest.mark.filterwarnings("ignore::swle_core.SwleWarning")
def test_the_robust_fit_predicts_within_a_tenth_whatever_the_errors(family, kind):
    rng = np.random.default_rng(0)
    errors = pd.DataFrame(resistance(rng, family, kind, 2_000) for _ in range(6)).mean()
    assert errors["error, with the guard"] <= 0.1
    assert (errors["error, without it"] > 0.2) == (kind == BOOKS[3])


def test_the_guard_gives_the_fit_of_the_other_claims_and_leaves_the_standard_fit_alone():
    claims = book("lognormal", BOOKS[3])
    guarded = swle.analyze(claims, **MAPPING, guard_covariates=True, deltas=[0.999, 0.1])
    for delta, rows in ((1.0, claims), (0.999, claims[4:])):
        expected = sm.OLS(np.log(rows["loss"]), sm.add_constant(rows["age"])).fit()
        assert guarded.params.loc[delta, "age"] == approx(expected.params["age"], rel=0.01)
        if delta < 1:
            assert guarded.bse.loc[delta, "age"] == approx(expected.bse["age"], rel=0.02)
    p_values = guarded.pairwise()[1].to_numpy()
    assert p_values[0, 1:].max() < 1e-6 < 0.01 < p_values[1, 2]


def test_on_a_clean_book_the_guard_changes_nothing():
    claims = book("gamma", BOOKS[0]).assign(
        insured=np.random.default_rng(1).lognormal(12, 1.5, 2_000)
    )
    plain = swle.analyze(claims, "loss", "gamma", ["age", "insured"])
    guarded = plain.refit(guard_covariates=True)
    assert guarded.params.equals(plain.params)
    assert guarded.overall_p_value == plain.overall_p_value
    assert guarded.extremes.rows == ()


@pytest.mark.parametrize("guard", [False, True])
def test_a_far_out_covariate_is_named_with_its_cell_whether_or_not_the_guard_is_on(guard):
    result = swle.analyze(
        book("gamma", BOOKS[3]), family="gamma", **MAPPING, guard_covariates=guard
    )
    table, check = result.extremes.table(), result.checks["extremes"]
    assert sorted(table.index) == [0, 1, 2, 3]
    assert table["hints"].str.contains("age is 2014").all()
    assert check.status == "open"
    assert ({"guard_covariates": True} in [one.changes for one in check.remedies]) != guard
    assert result.refit(**check.remedies[0].changes).decision.kind == "ready"


def test_a_covariate_that_is_merely_skewed_is_seldom_far_out():
    rng = np.random.default_rng(0)
    for size in (100, 2_000):
        assert np.mean([far_out(rng.pareto(1.0, size)).any() for _ in range(500)]) <= 0.02

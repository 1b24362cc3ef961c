"""The members that statsmodels users know, and the warnings that a script gets."""

import gc
import warnings
import weakref

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats

import swle_core as swle
from support import portfolio
from swle_core import views
from swle_core.cli import main
from swle_core.reports.contents import Contents
from swle_core.reports.one_screen import whole_screen

CLAIMS = portfolio("gamma", n=500).set_axis(np.arange(500) * 3 + 7)
FORMULA = "loss ~ x + group"


@pytest.fixture(scope="module")
def gamma():
    """Ours, and statsmodels' at our dispersion, since its own is Pearson's and not the MLE."""
    ours = swle.analyze(CLAIMS, "loss", "gamma", ["x", "group"], base_levels={"group": "A"})
    family = sm.families.Gamma(sm.families.links.Log())
    theirs = smf.glm(FORMULA, CLAIMS, family=family).fit(
        scale=ours.params.loc[1.0, "phi"], tol=1e-12
    )
    names = [name.replace("[T.", "[") for name in theirs.params.index]
    return ours, theirs, names


def test_the_tests_and_intervals_are_statsmodels(gamma):
    ours, theirs, names = gamma
    assert ours.tvalues.loc[1.0, names].tolist() == approx(theirs.tvalues.tolist(), rel=1e-6)
    assert ours.pvalues.loc[1.0, names].tolist() == approx(theirs.pvalues.tolist(), rel=1e-4)
    for alpha in (0.05, 0.2):
        found, expected = ours.conf_int(alpha).loc[names], theirs.conf_int(alpha)
        assert list(found) == list(expected)
        assert found.to_numpy() == approx(expected.to_numpy(), rel=1e-6)
    covariance = ours.cov_params().loc[names, names].to_numpy()
    assert covariance == approx(theirs.cov_params().to_numpy(), rel=1e-6)


def test_the_likelihood_and_the_fitted_values_are_statsmodels(gamma):
    ours, theirs, _ = gamma
    assert (ours.nobs, ours.llf) == (theirs.nobs, approx(theirs.llf, rel=1e-9))
    pd.testing.assert_series_equal(ours.fittedvalues, theirs.fittedvalues, rtol=1e-6)


def test_a_robust_fit_has_its_own(gamma):
    ours = gamma[0]
    assert ours.pvalues.shape == ours.tvalues.shape == ours.params.shape
    assert np.diag(ours.cov_params(0.1)) == approx(ours.bse.loc[0.1] ** 2)
    lower, upper = stats.norm.interval(0.9, ours.params.loc[0.1], ours.bse.loc[0.1])
    assert ours.conf_int(0.1, delta=0.1).to_numpy() == approx(np.transpose([lower, upper]))
    with pytest.raises(swle.DataError, match="alpha must lie between 0 and 1"):
        ours.conf_int(95)


def test_the_summary_gives_the_p_values_and_intervals(gamma):
    ours, theirs, _ = gamma
    line = next(line for line in ours.summary().splitlines() if line.startswith("x "))
    assert line.split()[-2:] == [f"{end:.5g}" for end in theirs.conf_int().loc["x"]]
    assert "p-value" in ours.summary()


def test_fitted_values_are_in_each_claims_own_money_and_skip_excluded_rows():
    claims = CLAIMS.assign(
        year=2015 + np.arange(500) % 8, loss=CLAIMS["loss"].mask(CLAIMS.index == 7)
    )
    ours = swle.analyze(claims, "loss", "gamma", date="year", trend="fit", deltas=[1])
    family = sm.families.Gamma(sm.families.links.Log())
    theirs = smf.glm("loss ~ year", claims, family=family).fit(tol=1e-12)
    pd.testing.assert_series_equal(ours.fittedvalues, theirs.fittedvalues, rtol=1e-6)


BLANKS = CLAIMS.assign(x=CLAIMS["x"].mask(np.arange(500) < 50))


@pytest.mark.parametrize(
    "call",
    [
        lambda: swle.analyze(BLANKS, "loss", covariates=["x"]),
        lambda: swle.analyze(BLANKS, "loss").refit(covariates=["x"]),
        lambda: swle.find_model(BLANKS.head(110), "loss", covariates=["x"], deltas=[0.5]),
        lambda: swle.compare_families(
            BLANKS.head(110), swle.Settings("loss", covariates=["x"], deltas=[1]), 5_000
        ),
    ],
)
def test_excluded_rows_raise_one_warning_at_the_callers_line(call):
    with pytest.warns(swle.SwleWarning, match="Excluded 50 rows.*'x' is blank") as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_fit_that_fails_raises_a_warning():
    with pytest.warns(swle.SwleWarning, match="δ = 1e-200 has no estimate"):
        swle.analyze(CLAIMS.head(60), "loss", "gamma", deltas=[0.5, 1e-200])


def test_rows_that_you_leave_out_raise_none_and_nor_does_the_command(tmp_path, capsys):
    BLANKS.to_csv(file := tmp_path / "claims.csv", index=False)
    with warnings.catch_warnings(action="error", category=swle.SwleWarning):
        assert swle.analyze(CLAIMS, "loss", keep={"group": ["A"]}).nobs < 500
        assert main(["fit", str(file), "--loss", "loss", "--covariates", "x"]) == 0
    printed = capsys.readouterr()
    assert (printed.out.count("Excluded 50 rows"), printed.err) == (1, "")


def test_bad_input_is_a_value_error():
    with pytest.raises(ValueError, match="no column 'paid'"):
        swle.analyze(CLAIMS, "paid")


def test_a_result_goes_with_its_last_reference_whatever_was_viewed():
    gc.disable()
    try:
        result = swle.analyze(CLAIMS, "loss", covariates=["x", "group"], deltas=[0.1])
        assert Contents(result, 0.1).sections
        whole_screen(result, "claims"), views.paper.wald(result), result.extremes.table()
        views.model.densities(result, 0.1), views.claims.pull_charts(result, 0.1)
        left = weakref.ref(result)
        del result
        assert left() is None
    finally:
        gc.enable()

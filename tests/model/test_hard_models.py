"""Models that break other tools. The worst answer is a wrong fit shown as a good one."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CLASSIC, mentions, portfolio, recovers, true_predictor

pytestmark = pytest.mark.long

REGRESSION = {"loss": "loss", "covariates": ["x", "group"]}
COVER = {"deductible": "deductible", "limit": "limit"}


@pytest.mark.parametrize("family", CLASSIC)
def test_a_huge_sum_insured_and_a_raw_year(family):
    rng = np.random.default_rng(1)
    claims = portfolio(family, covered=True).assign(
        insured=10 ** rng.uniform(6, 11, 600), year=rng.integers(2015, 2026, 600)
    )
    tidy = claims.assign(insured=claims["insured"] / 1e10, year=claims["year"] - 2020)
    raw, scaled = (
        swle.analyze(t, "loss", family, ["insured", "year"], **COVER) for t in (claims, tidy)
    )
    np.testing.assert_allclose(raw.params["insured"] * 1e10, scaled.params["insured"], rtol=1e-6)
    np.testing.assert_allclose(raw.bse["year"], scaled.bse["year"], rtol=1e-6)
    assert raw.overall_p_value == approx(scaled.overall_p_value, rel=1e-6)


def test_redundant_columns_are_dropped_and_named():
    claims = portfolio().assign(
        copy=lambda t: 3 * t["x"] + 1, flat=0.1, one="only", zone=lambda t: t["group"] + "-zone"
    )
    result = swle.analyze(claims, "loss", covariates=["x", "group", "copy", "flat", "one", "zone"])
    assert result.params.to_numpy() == approx(swle.analyze(claims, **REGRESSION).params.to_numpy())
    assert mentions(result.warnings, "redundant", "'copy'", "'flat'", "'zone[B-zone]'")
    assert mentions(result.warnings, "redundant", "'one'")


@pytest.mark.parametrize("family", CLASSIC)
def test_a_level_whose_claims_all_hit_the_limit(family):
    claims = portfolio(family, covered=True)
    claims.loc[:7, ["group", "loss", "limit"]] = ["Fleet", 2500.0, 2500.0]
    options = {"family": family, **COVER}
    with pytest.raises(swle.NotEstimableError, match=r"'Fleet' is not estimable.*Merge") as caught:
        swle.analyze(claims, **REGRESSION, **options)
    merged = swle.analyze(
        claims, merge={caught.value.column: caught.value.levels}, **REGRESSION, **options
    )
    by_hand = swle.analyze(claims.replace({"Fleet": "A"}), **REGRESSION, **options)
    assert merged.params.to_numpy() == approx(by_hand.params.to_numpy())
    # The same fault behind a 0/1 number is found by the solver.
    with pytest.raises(swle.FitError, match="runs to infinity for 8 claims, through 'fleet'"):
        swle.analyze(
            claims.assign(fleet=1 * (claims.index < 8)),
            "loss",
            covariates=["x", "fleet"],
            **options,
        )


def test_a_level_with_one_claim():
    claims = portfolio()
    claims.loc[0, "group"] = "Z"
    assert mentions(swle.analyze(claims, **REGRESSION).warnings, "1 level with only 1 claim", "'Z'")


@pytest.mark.parametrize("n", [100, 5000])
def test_an_identifier_is_refused(n):
    claims = portfolio(n=n).assign(policy=lambda t: "P" + t.index.astype(str))
    with pytest.raises(swle.DataError, match=f"'policy' has {n:,} levels.*Group rare levels"):
        swle.analyze(claims, "loss", covariates=["policy"])


def test_too_many_parameters_are_refused():
    claims = portfolio(n=2000).assign(a=lambda t: t.index % 199, b=lambda t: t.index % 102)
    with pytest.raises(swle.DataError, match="301 parameters, and the limit is 300"):
        swle.analyze(claims, "loss", covariates=["a", "b"], categorical=["a", "b"])


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("covariates", [[], ["x", "group"]])
@pytest.mark.parametrize("seed", range(4))
def test_one_claim_keyed_as_a_trillion(family, covariates, seed):
    claims = portfolio(family, 1000, seed)
    if not covariates:  # take their effect out, so that the model is true
        claims["loss"] /= np.exp(true_predictor(family, claims["x"], claims["group"] == "B") - 7)
    clean = swle.analyze(claims, "loss", family, covariates)
    claims.loc[17, "loss"] = 1e12
    result = swle.analyze(claims, "loss", family, covariates)
    assert recovers(result, clean)
    assert result.verdict.kind == "outliers"
    assert result.influence().index[0] == 17
    assert result.influence(0.5).loc[17, "weight"] < 1e-6


def test_a_gamma_shape_beyond_the_reach_of_the_series_is_refused():
    claims = pd.DataFrame({"loss": np.linspace(1000, 1000.01, 600)})
    with pytest.raises(swle.FitError, match="did not converge"):
        swle.analyze(claims, "loss", "gamma", limit=1000.008)


def test_gamma_above_a_threshold_on_pareto_losses():
    claims = pd.DataFrame({"loss": 1 + np.random.default_rng(2).pareto(1.3, 2000)})
    with pytest.raises(swle.FitError, match=r"shape falls to 0.*heavier-tailed"):
        swle.analyze(claims, "loss", "gamma", deductible=1)


def test_a_truncated_lognormal_fails_exactly_when_it_has_no_maximum():
    """It has one if and only if the log excesses vary less than an exponential (CV < 1)."""
    outcomes = set()
    for seed in range(40):
        excess = np.random.default_rng(seed).exponential(0.7, 300)
        claims, exists = pd.DataFrame({"loss": 15 * np.exp(excess)}), excess.std() < excess.mean()
        outcomes.add(exists)
        if not exists:
            with pytest.raises(swle.FitError, match="no finite estimate"):
                swle.analyze(claims, "loss", deductible=15)
        elif excess.std() > 0.96 * excess.mean():
            warnings = swle.analyze(claims, "loss", deductible=15).warnings
            assert mentions(warnings, "Close to the boundary", "MLE")
            assert mentions(warnings, "below the deductible", "extrapolation")
    assert outcomes == {True, False}


@pytest.mark.parametrize("family", CLASSIC)
def test_two_bands_cannot_determine_two_parameters(family):
    with pytest.raises(swle.FitError, match="determine every parameter"):
        swle.analyze(portfolio(family), "loss", family, bands=[0, 1000, np.inf])


def test_one_failed_delta_leaves_the_others_standing():
    """With a dispersed inverse Gaussian, some samples have no root at δ = 0.001."""
    samples = (np.random.default_rng(seed).wald(1000, 30, 300) for seed in range(20))
    results = [swle.analyze(pd.DataFrame({"loss": y}), "loss", "inverse_gaussian") for y in samples]
    partial = [r for r in results if r.fits[1].converged and not r.fits[-1].converged]
    assert partial
    for result in partial:
        out = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert out["fits"][-1]["estimates"] is None
        assert out["tests"]["pairwise"]["p_value"][0][-1] is None
        assert out["tests"]["meta"]["df"] == 2 * (len(result.converged) - 1)
        assert mentions(result.warnings, "δ = 0.001", "runs to infinity")
        assert result.params.loc[0.001].isna().all()
        with pytest.raises(swle.FitError, match="no estimate"):
            result.limited_mean(5000, delta=0.001)


def test_flat_settlements_are_named():
    claims = portfolio(n=1000)
    claims.loc[:249, "loss"], claims.loc[250:349, "loss"] = 1204.0, 1128.12
    assert mentions(swle.analyze(claims, "loss").warnings, "35%", "1,204 and 1,128.12")


def test_a_covariate_that_is_the_loss_in_disguise():
    claims = portfolio().assign(copy=lambda t: np.log(t["loss"]))
    with pytest.raises(swle.FitError, match="determine the losses exactly"):
        swle.analyze(claims, "loss", covariates=["copy"])


def test_an_untested_model_is_not_called_consistent(claims):
    out = swle.analyze(claims, "loss", deltas=[1]).to_dict()
    assert (out["verdict"]["kind"], out["tests"]["overall"]["p_value"]) == ("inconclusive", None)


def test_a_covariate_called_phi_keeps_its_own_name():
    result = swle.analyze(portfolio().rename(columns={"x": "phi"}), "loss", covariates=["phi"])
    assert result.parameters == ["Intercept", "phi (column)", "phi"]


def test_a_weight_that_overflows_is_no_weight():
    result = swle.analyze(portfolio(n=9, covered=True), "loss", "weibull", alpha=0.01)
    assert "no weight of this form" in result.fits[-1].problem


@pytest.mark.parametrize(("family", "kept"), [("lognormal", 1), ("lognormal_mixture", 2)])
def test_a_very_large_book_gets_only_the_components_that_pay(family, kept, monkeypatch):
    claims = portfolio(family, 4_000)
    options = {"covariates": ["x", "group"], "deltas": [1]}
    expected = swle.analyze(claims, "loss", family, **options)
    monkeypatch.setattr("swle_core.model.standard._VERY_MANY", 1_000)
    result = swle.analyze(claims, "loss", "lognormal_mixture", components=3, **options)
    assert result.model.family.components == kept
    assert result.log_likelihood == approx(expected.log_likelihood, abs=1e-4)

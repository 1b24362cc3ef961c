"""A claim that wrecks the MLE must not blind the weights or the tests as well."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CLASSIC, REAL_FILES, mentions, portfolio, recovers, shared

pytestmark = pytest.mark.long

WILD = [
    ("gamma", 1e12),
    ("gamma", 1e9),
    ("lognormal", 1e12),
    ("inverse_gaussian", 0.01),
    ("inverse_gaussian", 1e-6),
    ("inverse_gamma", 0.01),
    ("normal", -1e9),
]


def with_loss(claims, losses):
    claims = claims.copy()
    claims.loc[17 : 16 + len(losses), "loss"] = losses
    return claims


@pytest.mark.parametrize(("family", "loss"), WILD)
def test_weights_and_tests_are_those_of_the_other_claims(family, loss):
    claims = portfolio(family, 300)
    clean = swle.analyze(claims.drop(index=17), "loss", family, ["x", "group"], tail_scan=True)
    result = swle.analyze(with_loss(claims, [loss]), settings=clean.settings)
    assert result.overall_p_value < 1e-6
    assert mentions(result.warnings, "1 row (row 17)", "far from all the others")
    assert not mentions(clean.warnings, "far from all the others")
    assert result.audit.rows_used == 300
    assert result.params.loc[1.0, "phi"] > 2 * clean.params.loc[1.0, "phi"]
    assert result.tail_quantile == approx(clean.tail_quantile, rel=0.01)
    assert result.tail_scan.peaks == approx(clean.tail_scan.peaks)
    assert ((result.params - clean.params).abs() < 0.1 * clean.bse).iloc[1:].all(axis=None)


@pytest.mark.parametrize("seed", range(6))
def test_a_trillion_along_an_unbounded_covariate(seed):
    """The Gamma MLE's slope explodes, and with it the fitted tail that δ refers to."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=1000)
    claims = pd.DataFrame({"x": x, "loss": rng.gamma(2, 750 * np.exp(0.3 * x))})
    clean = swle.analyze(claims, "loss", "gamma", ["x"])
    result = swle.analyze(with_loss(claims, [1e12]), settings=clean.settings)
    assert recovers(result, clean)
    assert (result.verdict.kind == "outliers") or clean.verdict.rejected


def test_wild_claims_of_several_sizes_at_both_ends():
    claims = portfolio("inverse_gaussian")
    clean = swle.analyze(claims, "loss", "inverse_gaussian", ["x", "group"])
    result = swle.analyze(with_loss(claims, [1e-4, 0.5, 1e6, 1e8]), settings=clean.settings)
    assert mentions(result.warnings, "rows 17, 18, 19 and 20")
    assert recovers(result, clean)
    assert (result.verdict.kind, result.verdict.delta) == ("outliers", 0.5)


def test_a_wild_claim_does_not_excuse_a_wrong_family():
    claims = with_loss(portfolio("inverse_gamma", 4000), [1e12])
    result = swle.analyze(claims, "loss", "gamma", ["x", "group"])
    assert result.verdict.kind == "misspecified"


def test_token_payments_with_no_gap_between_them():
    claims = with_loss(portfolio("inverse_gaussian", 300), [0.01, 0.1, 1, 10])
    result = swle.analyze(claims, "loss", "inverse_gaussian", ["x", "group"])
    assert result.verdict.rejected


def test_an_outlier_cannot_hide_in_the_empirical_covariance():
    claims = with_loss(portfolio("lognormal", 1000), [1e12])
    result = swle.analyze(claims, "loss", "lognormal", ["x", "group"], covariance="empirical")
    phi, error = result.params["phi"], result.bse["phi"]
    assert np.log(phi[1.0] / phi[0.5]) > 4 * error[0.5] / phi[0.5]
    assert result.overall_p_value < 1e-4
    assert result.verdict.kind == "outliers"


def test_a_failed_fit_names_the_wild_claim():
    claims = portfolio("gamma", covered=True).query("deductible > 0").reset_index(drop=True)
    claims, mapping = (
        with_loss(claims, [1e12]),
        {"loss": "loss", "family": "gamma", "deductible": "deductible"},
    )
    result = swle.analyze(claims, **mapping)
    assert (result.has_price, result.extremes.rows) == (False, (17,))
    with pytest.raises(swle.FitError, match=r"no usable estimate.*row 17\b.*rest can be fitted"):
        swle.analyze(claims, **mapping, deltas=[1])  # with no robust fit to stand in


def test_a_likelihood_flattened_by_wild_claims_names_them():
    claims = with_loss(portfolio("inverse_gaussian"), [1e-4, 1e12])
    with pytest.raises(swle.FitError, match="rows 17 and 18"):
        swle.analyze(claims, "loss", "inverse_gaussian", ["x", "group"])


@pytest.mark.parametrize("family", CLASSIC)
@pytest.mark.parametrize("name", ["us_indemnity.csv", "fremtpl2_sev.csv", "us_autobi.csv"])
def test_real_heavy_tails_are_not_taken_for_wild_claims(name, family):
    claims = swle.read_table(shared(f"data/{name}"))
    result = swle.analyze(claims, family=family, **REAL_FILES[name])
    assert not mentions(result.warnings, "far from all the others")

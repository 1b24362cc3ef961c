"""Prices against numerical integration of SciPy's distributions, and their intervals."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import integrate, optimize, stats

import swle_core as swle
from support import (
    CLASSIC,
    FLEXIBLE,
    PHI,
    distribution,
    fitted_laws,
    ideal_losses,
    mentions,
    portfolio,
    true_predictor,
)
from swle_core import views
from swle_core.search.comparison import ordinary_analysis

OPTIONS = {
    "loss": "loss",
    "covariates": ["x", "group"],
    "deductible": "deductible",
    "limit": "limit",
}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


def layer(law, start, end, weights=None):
    """∫ S over the layer, averaged over the risks."""

    def rule(panels):
        """Gauss-Legendre in the log of the distance from the start, which suits any tail."""
        edges = np.linspace(-25, min(np.log(end - start), 70), panels + 1)[:, None]
        half = np.diff(edges, axis=0) / 2
        distance = np.exp(edges[:-1] + half * (1 + NODES))
        survival = np.average(law.sf(start + distance[..., None]), axis=-1, weights=weights)
        return float(np.sum(np.nan_to_num(survival) * distance * half * WEIGHTS))

    with np.errstate(all="ignore"):
        rough, fine = rule(40), rule(60)
    assert rough == approx(fine, rel=1e-8)
    return fine


@pytest.mark.parametrize("family", [*CLASSIC, *FLEXIBLE, "normal"])
@pytest.mark.parametrize("delta", [1, 0.1])
def test_prices_agree_with_integration(family, delta):
    claims = portfolio(family, 200, covered=True)
    result = swle.analyze(claims, family=family, **OPTIONS)
    law = fitted_laws(result, claims, delta)
    behind = 1 / np.where(claims["deductible"] > 0, law.sf(claims["deductible"]), 1)
    mean = np.average(law.mean(), weights=behind)
    limited = {limit: mean - layer(law, limit, np.inf, behind) for limit in (500, 2000, 9000)}
    assert result.limited_mean(2000, delta) == approx(limited[2000])
    assert result.limited_mean(np.inf, delta) == approx(mean)
    assert result.predict(claims, delta).to_numpy() == approx(law.mean())

    def first(table):
        return table["estimate"].iloc[0]

    assert first(result.limited_means([9000], delta)) == approx(limited[9000])
    assert first(result.increased_limit_factors([9000], 2000, delta)) == approx(
        limited[9000] / limited[2000]
    )
    assert first(result.loss_elimination_ratios([500], delta)) == approx(limited[500] / mean)
    assert first(result.loss_elimination_ratios([500], delta, limit=2000)) == approx(
        limited[500] / limited[2000]
    )
    assert result.layer_cost(2000, 3000, delta)["estimate"] == approx(
        layer(law, 2000, 5000, behind)
    )
    var = optimize.brentq(lambda y: np.average(law.sf(y), weights=behind) - 0.01, 1, 1e6)
    expected = [var, var + layer(law, var, np.inf, behind) / 0.01]
    assert result.risk_measures([0.99], delta)["estimate"].tolist() == approx(expected)
    one = fitted_laws(result, pd.DataFrame({"x": [1.0], "group": ["B"]}), delta)
    assert result.limited_mean(2000, delta, {"x": 1, "group": "B"}) == approx(
        one.mean()[0] - layer(one, 2000, np.inf)
    )


@pytest.mark.parametrize("family", CLASSIC)
def test_actual_against_expected_uses_each_claims_own_cover(family):
    claims = portfolio(family, 40, covered=True)
    result = swle.analyze(claims, family=family, deltas=[0.3], **OPTIONS)
    laws = [fitted_laws(result, claims.iloc[[i]], 0.3) for i in range(40)]
    expected = pd.Series(
        layer(law, d, u) / law.sf(d)[0]
        for law, d, u in zip(laws, claims["deductible"], claims["limit"], strict=True)
    )
    actual = claims["loss"] - claims["deductible"]
    table = result.actual_vs_expected(0.3, by="group")
    assert table["expected"].to_dict() == approx(expected.groupby(claims["group"]).sum().to_dict())
    assert table["actual"].to_dict() == approx(actual.groupby(claims["group"]).sum().to_dict())
    total = result.actual_vs_expected(0.3).iloc[0]
    assert expected.sum() * (1 + total["loading"]) == approx(actual.sum())
    assert total["shortfall"] == approx(actual.sum() - expected.sum())
    for by in ("decile", "x"):
        assert result.actual_vs_expected(0.3, by)["expected"].sum() == approx(expected.sum())


def test_banded_claims_are_paid_their_expectation_within_the_band():
    result = swle.analyze(portfolio(), "loss", bands=[500, 1000])
    law = distribution("lognormal", *result.params.loc[1.0])
    balance = result.balance()
    assert balance.actual[balance.estimated] == approx(
        law.expect(lb=500, ub=1000, conditional=True)
    )


def test_merged_rows_keep_five_digits():
    result = swle.analyze(
        portfolio("gamma", 8000, covered=True), family="gamma", deltas=[1], **OPTIONS
    )
    assert result.limited_means([3000])["estimate"].item() == approx(
        result.limited_mean(3000), rel=1e-5
    )


@pytest.mark.parametrize("family", CLASSIC)
@pytest.mark.slow
def test_intervals_cover(family):
    profile, runs = {"x": 0.5, "group": "B"}, 120
    law = distribution(family, true_predictor(family, 0.5, 1), PHI[family])
    var = law.isf(0.05)
    truth = [
        layer(law, 0, 4000),
        layer(law, 0, 4000) / layer(law, 0, 1000),
        layer(law, 0, 500) / law.mean(),
    ]
    truth += [layer(law, 3000, 6000), var, var + layer(law, var, np.inf) / 0.05, np.exp(0.4), 1, 1]
    hits = []
    for seed in range(runs):
        result = swle.analyze(
            portfolio(family, 800, seed, True), family=family, deltas=[0.3], **OPTIONS
        )
        delta = (1, 0.3)[seed % 2]
        table = pd.concat(
            [
                result.limited_means([4000], delta, profile),
                result.increased_limit_factors([4000], 1000, delta, profile),
                result.loss_elimination_ratios([500], delta, profile),
                result.layer_cost(3000, 3000, delta, profile).to_frame().T,
                result.risk_measures([0.95], delta, profile),
                result.effect("group", delta).tail(1),
                result.actual_vs_expected(delta, "x").iloc[[1, 3]],
            ]
        )
        hits.append((table["lower"].to_numpy() <= truth) & (truth <= table["upper"].to_numpy()))
    assert np.mean(hits, axis=0).min() > 0.95 - 4 * np.sqrt(0.95 * 0.05 / runs)
    assert np.mean(hits) == approx(0.95, abs=0.035)


def test_relativities_are_the_glms():
    claims = portfolio("gamma")
    result = swle.analyze(claims, "loss", "gamma", ["x", "group"])
    row, beta = result.relativities().loc["group", "B"], result.params.loc[1.0, "group[B]"]
    ends = np.exp(beta + np.array([0, -1.959964, 1.959964]) * result.bse.loc[1.0, "group[B]"])
    assert row[["estimate", "lower", "upper"]].tolist() == approx(ends, rel=1e-5)
    assert row["claims"] == (claims["group"] == "B").sum()
    assert result.relativities().loc["x", "claims"].sum() == len(claims)


def test_an_identity_link_has_the_interval_of_its_coefficients():
    result = swle.analyze(portfolio("gamma"), "loss", "gamma", ["x"], link="identity")
    found = result.predict_interval(pd.DataFrame({"x": [0.0]})).iloc[0]
    relative = 1.959964 * result.bse.loc[1.0, "Intercept"] / result.params.loc[1.0, "Intercept"]
    assert np.log(found["upper"] / found["estimate"]) == approx(relative, rel=1e-5)
    with pytest.raises(swle.DataError, match="mean below 0"):
        result.predict(pd.DataFrame({"x": [-50.0]}))


def test_an_infinite_mean_is_reported_as_such():
    claims = portfolio().assign(loss=distribution("inverse_gamma", 7, 1.6).rvs(600, random_state=0))
    result = swle.analyze(claims, "loss", "inverse_gamma", ["group"])
    b = result.params.loc[1.0]
    law = distribution(
        "inverse_gamma",
        b["Intercept"] + b["group[B]"] * (claims["group"] == "B").to_numpy(),
        b["phi"],
    )
    assert result.limited_mean(np.inf) == result.predict(claims).min() == np.inf
    assert result.limited_mean(50_000) == approx(layer(law, 0, 50_000))
    assert result.layer_cost(1e4, 1e5)["estimate"] == approx(layer(law, 1e4, 1.1e5))
    assert np.isinf(result.risk_measures([0.9])["estimate"]).tolist() == [False, True]
    assert np.isnan(result.actual_vs_expected()["loading"].item())
    assert result.relativities()["estimate"].iloc[1] == approx(np.exp(b["group[B]"]))
    assert mentions(result.warnings, "mean is infinite")


def test_predictions_for_one_row_and_for_unseen_levels():
    claims = portfolio(covered=True)
    extras = {"splines": ["x"], "interactions": [("x", "group")], "dispersion": ["group"]}
    result = swle.analyze(claims, **OPTIONS, **extras)
    batch = result.predict(claims, 0.1)
    assert result.predict(claims.iloc[[7]], 0.1).to_dict() == approx({7: batch[7]})
    behind = 1 / result.survival(claims, claims["deductible"], 0.1)
    assert np.average(batch, weights=behind) == approx(result.limited_mean(np.inf, 0.1))
    with pytest.raises(swle.DataError, match="'group' has the level 'C', which the model has not"):
        result.predict(pd.DataFrame({"x": [0], "group": ["C"]}))
    with pytest.raises(swle.DataError, match="'x' is not a number in row 1"):
        result.predict(pd.DataFrame({"x": [0, None], "group": ["A", "B"]}))
    with pytest.raises(swle.DataError, match="was not fitted"):
        result.predict(claims, 0.2)


def test_the_ordinary_glm_is_statsmodels_on_the_recorded_losses():
    claims = portfolio("gamma", covered=True)
    x = np.column_stack([np.ones(600), claims["x"], claims["group"] == "B"])
    peer = sm.GLM(claims["loss"], x, sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-12)
    ordinary = ordinary_analysis(claims, swle.Settings(family="gamma", **OPTIONS))
    assert ordinary.params.iloc[0].tolist() == approx([*peer.params, peer.scale], rel=1e-5)


@pytest.mark.slow
def test_the_comparison_prefers_the_true_family_and_survives_a_failure():
    table = swle.compare_families(
        portfolio("lognormal", 2000, covered=True), swle.Settings(**OPTIONS, deltas=[0.3]), 5000
    )
    assert table["bic"].idxmin() == "Lognormal"
    assert (table["bic"] - table["aic"]).to_numpy() == approx(
        table["parameters"].to_numpy() * (np.log(2000) - 2)
    )
    assert table.loc[["Gamma", "Pareto", "GB2"], "parameters"].tolist() == [4, 4, 6]
    pareto = pd.DataFrame({"loss": 1 + np.random.default_rng(2).pareto(1.3, 2000)})
    table = swle.compare_families(pareto, swle.Settings("loss", deductible=1, deltas=[0.3]), 20)
    assert "shape falls to 0" in table.loc["Gamma", "problem"]
    assert table["aic"].notna().any()


def test_actual_against_expected_under_a_cap():
    claims = portfolio(covered=True)
    result = swle.analyze(claims, "loss", deductible="deductible", limit="limit", deltas=[1])
    mu, phi = result.params.iloc[0]
    law, start = stats.lognorm(np.sqrt(phi), scale=np.exp(mu)), claims["deductible"]
    cost = {d: integrate.quad(law.sf, d, max(d, 500))[0] / law.sf(d) for d in start.unique()}
    found = result.actual_vs_expected(cap=500).iloc[0]
    assert found["actual"] == approx((claims["loss"].clip(upper=500) - start).clip(lower=0).sum())
    assert found["expected"] == approx(start.map(cost).sum())
    assert found["lower"] < found["ratio"] < found["upper"]
    with pytest.raises(swle.DataError, match="cap must be a positive"):
        result.actual_vs_expected(cap=0)


def test_an_infinite_mean_still_has_observed_relativities():
    losses = ideal_losses(1500, stats.logistic(scale=1.2))["loss"]
    claims = pd.DataFrame({"loss": [*losses, *(2 * losses)], "group": np.repeat(["A", "B"], 1500)})
    result = swle.analyze(claims, "loss", "loglogistic", ["group"], deltas=[1])
    found = result.relativities()
    assert "observed losses are capped" in views.prices.relativities(result, 1.0).note
    assert found["basis"].tolist() == ["geometric mean"] * 2
    assert found["observed"].tolist() == approx([1, 2], rel=0.05)


def test_observed_losses_are_not_capped_for_a_robust_fits_infinite_mean():
    losses = ideal_losses(1500, stats.uniform(-2.8, 5.6))["loss"]
    claims = pd.DataFrame({"loss": [*losses, *(2 * losses)], "group": np.repeat(["A", "B"], 1500)})
    result = swle.analyze(claims, "loss", "loglogistic", ["group"], deltas=[0.5])
    bases = [result.relativities(delta)["basis"].iloc[0] for delta in (1, 0.5)]
    assert bases == ["mean", "geometric mean of ordinary claims"]
    note = views.prices.relativities(result, 0.5).note
    assert "geometric means are compared" in note
    assert "capped" not in note

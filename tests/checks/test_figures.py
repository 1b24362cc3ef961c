"""Figures that once misled: each against its known truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import swle_core as swle
from support import CASES, ideal_losses, mentions, numbers_in, shared
from swle_core.charts import prices
from swle_core.charts.layer_bars import layer_bars
from swle_core.pricing.recommended import cost_above_ceiling
from swle_core.result.sentences import price_sentences
from swle_core.studies import run_study


def analyse(claims, **options):
    return swle.analyze(claims, "loss", **{"deltas": [0.5]} | options)


def rising_book(size):
    """Median 2,000 at the start of 2026, σ = 1.2 and 8% a year."""
    rng = np.random.default_rng(0)
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 1826, size), "D")
    years = (dates - pd.Timestamp("2026-01-01")).days / 365.25
    return pd.DataFrame({"date": dates, "loss": 2000 * rng.lognormal(0, 1.2, size) * 1.08**years})


LAW = stats.lognorm(1.2, scale=2000)
TREND = {"date": "date", "trend_to": "2026-01-01", "deductible": 1000}


def test_under_a_trend_the_figure_is_for_the_cover_as_written():
    claims = rising_book(20_000).query("loss > 1000")
    claims["loss"] = claims["loss"].clip(upper=10_000)
    result = analyse(claims, trend=0.08, limit=10_000, **TREND)
    figure = result.recommended_price()["estimate"]
    assert figure == approx(integrate.quad(LAW.sf, 1000, 10_000)[0] / LAW.sf(1000), rel=0.02)
    scored = result.score(claims.head(1))
    assert figure == approx(scored["expected payment per claim"].item())


@pytest.mark.parametrize("trend", [0.08, "fit"])
def test_a_flat_amount_is_seen_under_the_deductible_that_it_had(trend):
    claims = rising_book(20_000)
    claims.loc[claims.index % 10 < 3, "loss"] = 1200.0
    result = analyse(claims.query("loss > 1000"), trend=trend, flat_amounts=[1200], **TREND)
    paid = 0.3 * 200 + 0.7 * integrate.quad(LAW.sf, 1000, np.inf)[0]
    assert result.curve().loc["share at 1,200", "estimate"] == approx(0.3, abs=0.02)
    assert result.recommended_price()["estimate"] == approx(
        paid / (0.3 + 0.7 * LAW.sf(1000)), rel=0.06
    )
    assert result.checks["fit"].status == "ok"
    assert stats.kstest(result.quantile_residuals(), "norm").pvalue > 0.01


def test_the_current_check_shows_the_credible_trend_and_its_effect():
    claims = rising_book(4000)
    result = analyse(claims, date="date")
    check, trended = result.checks["current"], analyse(claims, date="date", trend="credible")
    figures = [one.recommended_price()["estimate"] for one in (result, trended)]
    assert (check.status, check.effect) == ("open", approx(figures[1] / figures[0] - 1))
    assert numbers_in(check.headline)[-2:] == approx(figures[::-1], rel=0.01)
    assert [remedy.changes["trend"] for remedy in check.remedies] == ["credible", 0.03, 0, "fit"]


def test_twenty_years_of_fires_are_questioned():
    claims = swle.read_table(shared("data/norwegian_fire.csv"))
    result = swle.analyze(claims, "size", "loglogistic", deductible=500, date="year", deltas=[0.5])
    assert result.checks["current"].status == "open"


def test_a_wrong_trend_is_a_question_of_time_and_no_misfit():
    checks = analyse(rising_book(10_000), date="date", trend=0).checks
    assert (checks["current"].status, checks["fit"].status) == ("open", "ok")
    assert checks["current"].remedies[0].changes == {"trend": "credible"}


def test_a_loss_that_rises_with_the_limit_fails_and_is_rated_by_it():
    rng = np.random.default_rng(0)
    limit = rng.choice([20_000, 50_000, 100_000, np.inf], 1200)
    loss = rng.lognormal(7, 0.8, 1200) * (np.minimum(limit, 2e5) / 20_000) ** 0.3
    claims = pd.DataFrame({"loss": np.minimum(loss, limit), "limit": limit})
    check = analyse(claims, limit="limit").checks["fit"]
    assert (check.status, check.remedies[0].label) == ("fails", "Rate by the limit")
    best = swle.find_model(claims, "loss", limit="limit").best
    assert (best.settings.covariates, best.checks["fit"].status) == (("limit",), "ok")
    again = swle.analyze(claims, settings=best.settings)
    assert again.model.claims.fingerprint == best.model.claims.fingerprint
    means = best.predict(pd.DataFrame({"limit": ["20000", "unlimited"]}), limit=1e6)
    assert means[1] / means[0] == approx(10**0.3, rel=0.15)
    levels = ["20,000", "50,000", "100,000", "none"]
    assert best.relativities().loc["limit"].index.tolist() == levels
    assert best.tariff().relativities[0].factors.index[-1] == "none"


def test_a_small_book_whose_loss_rises_with_the_deductible():
    rng = np.random.default_rng(0)
    deductible = rng.choice([0, 1_000, 25_000], 268)
    loss = deductible + rng.lognormal(
        np.where(deductible == 25_000, 11, 7 + deductible / 1000), 0.7
    )
    search = swle.find_model(pd.DataFrame({"loss": loss, "d": deductible}), "loss", deductible="d")
    assert (search.passed, search.best.settings.covariates) == (True, ("d",))
    assert "rated by the deductible" in search.text
    assert search.table.index.is_unique


def test_a_total_that_misses_fails_although_no_layer_does():
    result = analyse(ideal_losses(3000))
    money = result.pricer().check
    assert not money.total["miss"]
    scaled = type(money)(
        result.diagnosis.severity().fitted,
        analyse(ideal_losses(3000) * 1.085).model.claims,
        result.model.design,
    )
    assert (scaled.total["miss"], scaled.passed) == (True, False)
    assert scaled.total["ratio"] == approx(1.085, rel=0.01)


def test_the_recorded_average_stands_beside_a_figure_below_it():
    claims = ideal_losses(1838).assign(open=lambda t: t.index % 80 == 40)
    claims.loc[:1, "loss"] *= 6
    result = analyse(claims, censored="open")
    price = result.recommended_price()
    assert price["estimate"] < price["recorded"] == approx(claims["loss"].mean())
    assert mentions(
        price_sentences(result), f"recorded average is {price['recorded']:,.0f}", "within chance"
    )


def test_a_capped_figure_comes_with_the_whole_cost_above_its_cap():
    law = stats.lomax(1.2, scale=1000)
    result = analyse(
        pd.DataFrame({"loss": law.isf((np.arange(20_000) + 0.5) / 20_000)}), family="pareto"
    )
    price = result.recommended_price()
    assert price["estimate"] + price["above_cap"] == approx(law.mean(), rel=0.01)
    assert price["above_cap_lower"] < price["above_cap"] < price["above_cap_upper"] < np.inf
    assert mentions(price_sentences(result), f"losses up to {price['cap']:,.0f}")
    assert "unchecked" in layer_bars(result.layers(), cost_above_ceiling(result.pricer()), 0.05)


@pytest.mark.long
def test_a_tail_by_risk_prices_a_cheap_segments_high_layer():
    rng = np.random.default_rng(0)
    dear, body = rng.random(8000) < 0.5, rng.lognormal(7, 0.6, 8000)
    loss = np.where(body > 2500, 2500 + 4000 * rng.pareto(2.5, 8000), body) * np.where(dear, 5, 1)
    claims = pd.DataFrame({"loss": loss, "kind": np.where(dear, "dear", "cheap")})
    best = swle.find_model(claims, "loss", covariates=["kind"], base_levels={"kind": "cheap"}).best
    true = (
        stats.norm.sf(np.log(2500), 7, 0.6)
        * integrate.quad(stats.lomax(2.5, 2500, 4000).sf, 15_000, 30_000)[0]
    )
    layer = best.layer_cost(15_000, 15_000, profile={"kind": "cheap"})
    assert best.settings.tail_by_risk
    assert layer["lower"] < true < layer["upper"]
    one_threshold = swle.analyze(claims, settings=best.settings, tail_by_risk=False)
    other = one_threshold.layer_cost(15_000, 15_000, profile={"kind": "cheap"})["estimate"]
    assert abs(layer["estimate"] - true) < abs(other - true) / 2


def test_the_single_parameter_pareto_is_a_limiting_family():
    claims = swle.read_table(CASES / "single_pareto.csv")
    alpha = 1 / np.log(claims["loss"] / 500_000).mean()
    result = swle.analyze(claims, "loss", "pareto", deductible=500_000)
    assert result.curve().loc["α", "estimate"] == approx(alpha, rel=1e-4)
    assert result.curve().loc["α", "error"] == approx(alpha / np.sqrt(len(claims)), rel=1e-3)
    assert mentions(result.warnings, "single-parameter Pareto")
    assert result.layer_cost(1e6, 1e6, per="payment")["estimate"] == approx(
        integrate.quad(stats.pareto(alpha, scale=500_000).sf, 1e6, 2e6)[0], rel=1e-4
    )


def test_a_tail_may_start_at_the_deductible():
    claims = swle.read_table(CASES / "single_pareto.csv")
    result = swle.analyze(claims, "loss", deductible=500_000, pareto_tail=500_000)
    law = stats.genpareto(*stats.genpareto.fit(claims["loss"] - 500_000, 0.6, floc=0, scale=3e5))
    assert result.log_likelihood == approx(law.logpdf(claims["loss"] - 500_000).sum(), abs=1e-3)
    assert result.recommended_price(3e6)["estimate"] == approx(
        integrate.quad(law.sf, 0, 2.5e6)[0], rel=1e-3
    )
    assert result.checks["fit"].status != "fails"
    assert "excess over 500,000" in result.to_dict()["curve"]["formula"]


def test_intervals_after_a_search_hold_the_rivals_and_return_from_the_settings():
    claims = pd.DataFrame({"loss": np.exp(np.random.default_rng(0).gamma(30, 0.22, 1200))})
    best = swle.find_model(claims, "loss").best
    saved = swle.load_settings(swle.save_settings(best.settings).encode()).settings
    alone = swle.analyze(claims, settings=saved, rivals=())
    found, again, own, *rivals = (
        one.layer_cost(30_000, 60_000)
        for one in (best, swle.analyze(claims, settings=saved), alone, *best.rivals)
    )
    assert found["upper"] == approx(max(one["upper"] for one in (own, *rivals)))
    assert found["upper"] / found["lower"] > own["upper"] / own["lower"]
    assert again.tolist() == approx(found.tolist(), rel=1e-3, nan_ok=True)
    assert swle.Settings.of(saved, family="weibull").rivals == ()


def events(rng, count=40, size=50):
    event = np.repeat(np.arange(count), size)
    logs = (
        7
        + np.sqrt(0.3) * rng.standard_normal(count)[event]
        + np.sqrt(0.7) * rng.standard_normal(event.size)
    )
    return pd.DataFrame(
        {"loss": np.exp(logs), "event": event, "x": rng.standard_normal(count)[event]}
    )


def test_cluster_errors_are_those_of_statsmodels():
    import statsmodels.api as sm

    claims = events(np.random.default_rng(0))
    result, alone = (analyse(claims, covariates=["x"], cluster=name) for name in ("event", None))
    peer = sm.OLS(np.log(claims["loss"]), sm.add_constant(claims["x"])).fit(
        cov_type="cluster", cov_kwds={"groups": claims["event"], "use_correction": False}
    )
    assert result.bse.iloc[0, :2].tolist() == approx(
        peer.bse.to_numpy() * np.sqrt(40 / 39), rel=0.01
    )
    for table in (lambda r: r.layers(), lambda r: r.segments(), lambda r: r.limited_means([3000])):
        wide, narrow = ((t["upper"] - t["lower"]).iloc[0] for t in map(table, (result, alone)))
        assert wide > 1.5 * narrow
    assert result.pairwise()[0].iloc[0, 1] != approx(alone.pairwise()[0].iloc[0, 1], rel=0.05)
    with pytest.raises(swle.DataError, match="only 2 clusters"):
        analyse(claims.assign(event=claims.index % 2), cluster="event")


@pytest.mark.long
def test_the_study_of_clusters():
    table = run_study("clusters", 20, case="lognormal, with cluster").set_index("measure")["ours"]
    assert table["figure covered"] >= 0.8
    assert table["not ready"] <= 0.15


def test_a_thin_level_gets_the_interval_that_its_claims_support():
    rng = np.random.default_rng(0)
    logs = np.where(rng.random(1505) < 0.5, rng.normal(6, 0.15, 1505), rng.normal(8, 0.8, 1505))
    logs[:5] = 7.9, 7.95, 8.0, 7.85, 7.9
    claims = pd.DataFrame({"loss": np.exp(logs), "kind": ["rare"] * 5 + ["A", "B"] * 750})
    result = analyse(claims, family="lognormal_mixture", covariates=["kind"])
    table = result.relativities().loc["kind"]
    rare = table.loc["rare"]
    assert np.log(rare["upper"] / rare["lower"]) > 2 * 1.96 * logs[5:].std() / np.sqrt(5)
    assert rare["lower"] < np.exp(logs[:5].mean() - logs[5:].mean()) < rare["upper"]
    assert prices.intervals({1.0: table}, "", "").layout.yaxis.range[1] < 2
    grouped = swle.analyze(claims, settings=result.settings, **result.remedies[-1].changes)
    assert grouped.relativities()["claims"].min() > 700

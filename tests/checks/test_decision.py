"""The decision and its reasons, on the cases that once came out wrong."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import ideal_losses, mentions, numbers_in, portfolio


def decide(claims, *arguments, **options):
    return swle.analyze(claims, "loss", *arguments, **{"deltas": [0.5, 0.1]} | options)


def test_a_true_model_is_ready_in_the_same_words_everywhere():
    claims = ideal_losses(2000)
    result = decide(claims)
    decision, ceiling = result.decision, np.sort(claims["loss"])[-10]
    assert (decision.kind, decision.label, decision.ceiling) == ("ready", "Ready", ceiling)
    assert decision.headline == "Ready: the model reproduces what the claims cost"
    (reason,) = decision.reasons
    paid, expected = claims["loss"].clip(upper=ceiling).sum(), 2000 * result.limited_mean(ceiling)
    assert numbers_in(reason) == approx([ceiling, paid, expected, 5], rel=2e-3)
    out = json.loads(json.dumps(result.to_dict()))
    assert out["decision"] == {
        "kind": "ready",
        "and_the_verdict": decision.and_the_verdict,
        "headline": decision.headline,
        "reasons": [reason],
        "ceiling": ceiling,
        "reservations": [],
    }
    assert out["layers"] == result.layers().to_dict("records")
    assert result.summary().startswith(decision.headline)
    assert result.remedies == []


def test_a_gamma_balances_in_total_and_misses_the_layers():
    result = decide(ideal_losses(10_000), "gamma")
    assert result.actual_vs_expected()["ratio"].item() == approx(1, abs=0.005)
    assert (result.decision.kind, result.decision.label) == ("not_ready", "Not ready")
    assert (
        result.decision.headline == "Not ready: the model does not reproduce what the claims cost"
    )
    missed = result.layers().query("miss").assign(gap=lambda t: t["actual"] - t["expected"])
    missed = missed.sort_values("gap", key=abs, ascending=False)
    assert len(missed) > 3
    assert set(np.sign(missed["gap"].head(3))) == {-1, 1}
    for reason, row in zip(result.decision.reasons, missed.head(3).itertuples(), strict=False):
        assert numbers_in(reason) == approx(
            [row.bottom, row.top, row.actual, row.expected, abs(row.gap)], rel=5e-3
        )
        assert reason.endswith(" short." if row.gap > 0 else " too much.")
    assert re.fullmatch(
        rf"{len(missed) - 3} more layers? miss(es)? as well\.", result.decision.reasons[3]
    )


def test_a_misfit_that_costs_nothing_is_called_usable():
    claims = ideal_losses(10_000)
    claims["loss"] = claims["loss"].clip(lower=claims["loss"].quantile(0.03)) * (
        1 + claims.index * 1e-9
    )
    result = decide(claims, tolerance=0.3)
    assert (result.verdict.kind, result.decision.kind) == ("misspecified", "ready")
    assert mentions(result.decision.reasons[1:], "test rejects", "p < 0.001", "usable")


def test_a_missing_curve():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 10_000)
    claims = pd.DataFrame({"x": x, "loss": np.exp(7 + 1.2 * x**2 + rng.standard_normal(x.size))})
    result = decide(claims, covariates=["x"])
    assert (result.verdict.kind, result.decision.kind) == ("misspecified", "not_ready")
    assert "cannot see a missing term" in result.verdict.text
    assert result.remedies[0].changes == {"splines": {"x": 3}}
    assert mentions(result.decision.reasons, "Where x is", "up to")
    mended = decide(claims, splines=["x"])
    assert mended.predict(pd.DataFrame({"x": [0, 1]})).tolist() == approx([1808, 6003], rel=0.1)
    (reason,) = (text for text in result.decision.reasons if "Allowing for that" in text)
    move, old, new, low, high = numbers_in(reason)
    part, top = claims[claims["x"].between(low, high)], claims["loss"].quantile(0.99)
    assert [old, new] == approx(
        [r.predict(part, limit=top).mean() for r in (result, mended)], rel=2e-3
    )
    assert move == approx(100 * abs(new / old - 1), abs=0.6)


@pytest.mark.parametrize(("tolerance", "kind"), [(0.05, "not_ready"), (0.6, "ready")])
def test_an_interaction_that_no_segment_shows(tolerance, kind):
    claims = ideal_losses(1000).merge(pd.DataFrame({"a": [*"xxyy"], "b": [*"pqpq"]}), "cross")
    claims["loss"] *= np.where((claims["a"] == "x") == (claims["b"] == "p"), 1.15, 1 / 1.15)
    result = decide(claims, covariates=["a", "b"], tolerance=tolerance)
    assert not result.segments()["miss"].any()
    assert result.decision.kind == kind
    assert mentions(result.decision.reasons, "effect of a differs with b", "where a is", " with b ")


def test_a_segment_by_deductible():
    """Dear risks chose the higher deductible, and no covariate says so."""
    claims = ideal_losses(3000).merge(pd.DataFrame({"d": [0, 100]}), "cross")
    claims["loss"] *= np.where(claims["d"] > 0, 1.35, 1)
    result = decide(claims, deductible="d")
    assert not result.layers()["miss"].any()
    assert result.decision.kind == "not_ready"
    assert mentions(result.decision.reasons, "Where deductible is 100", "short")


def test_excluded_money_is_never_ready():
    claims = portfolio(n=6000)
    claims.loc[claims.index % 4 > 0, "x"] = np.nan
    claims.loc[0, "loss"] = -50_000
    left_out = claims["loss"][claims["x"].isna()].sum() + 50_000
    decision = decide(claims, covariates=["x", "group"]).decision
    assert decision.kind == "qualified"
    assert numbers_in(decision.reasons[0]) == approx(
        [100 * left_out / claims["loss"].abs().sum(), left_out, 4500, 1], rel=0.01
    )
    assert "'x' is blank" in decision.reasons[0]


@pytest.mark.parametrize(("blank", "kind"), [(80, "ready"), (130, "qualified")])
def test_rows_without_an_amount(blank, kind):
    decision = decide(ideal_losses(2000).reindex(range(2000 + blank))).decision
    assert decision.kind == kind
    assert (f"{blank} of the {2000 + blank:,} rows" in decision.headline) == (kind == "qualified")


def test_open_claims_three_ways():
    rng, claims = np.random.default_rng(0), ideal_losses(10_000)
    claims["open"] = rng.random(10_000) < 0.3
    claims.loc[claims["open"], "loss"] *= rng.uniform(0.2, 1, claims["open"].sum())
    result = decide(claims, censored="open")
    table = result.open_claims
    others = [decide(part).limited_mean(np.inf) for part in (claims, claims[~claims["open"]])]
    assert table["mean"].tolist() == approx([result.limited_mean(np.inf), *others])
    assert table["mean"].iloc[[0, 2]].tolist() == approx([2408, 1808], rel=0.03)
    assert table["used"].to_dict() == {"censored": True, "final": False, "left out": False}
    assert table["claims"].tolist() == [10_000, 10_000, (~claims["open"]).sum()]
    assert result.to_dict()["open_claims"] == table["mean"].to_dict()
    assert result.decision.kind != "ready"
    (reason,) = (text for text in result.decision.reasons if "open claims" in text)
    assert numbers_in(reason) == approx([claims["open"].sum(), *table["mean"]], abs=0.5)
    few = decide(ideal_losses(2000).assign(open=lambda t: t.index % 200 == 100), censored="open")
    assert few.decision.kind == "ready"


def test_too_few_claims_to_check_closely_or_at_all():
    rough = decide(ideal_losses(100))
    assert rough.decision.kind == "qualified"
    paid = ideal_losses(100)["loss"].clip(upper=rough.decision.ceiling)
    assert numbers_in(rough.decision.reasons[-2]) == approx(
        [100, 258 * paid.std() / paid.mean() / 10], abs=1
    )
    for result in (decide(ideal_losses(12)), decide(ideal_losses(2000), deltas=[1])):
        assert result.decision.headline == "Not ready: the model could not be checked"
        assert result.decision.kind == "not_ready"


def test_a_heavy_tail_is_a_question_and_unseen_losses_are_a_remark():
    claims = pd.DataFrame({"loss": stats.lomax(0.9, scale=500).isf((np.arange(3000) + 0.5) / 3000)})
    heavy = decide(claims, "pareto").decision
    above = (claims["loss"] - heavy.ceiling).clip(lower=0).sum()
    assert heavy.kind == "qualified"
    assert numbers_in(heavy.reasons[0]) == approx([heavy.ceiling, above], rel=5e-3)
    assert "no upper bound" in heavy.reasons[0]
    hidden = decide(ideal_losses(12_000).query("loss > 2500"), deductible=2500).decision
    assert hidden.kind == "ready"
    assert numbers_in(hidden.reasons[1]) == approx(
        [100 * stats.norm.cdf(np.log(2500) - 7)], abs=1.5
    )


def test_further_misses_are_counted():
    """Deductibles mark four kinds of risk, and no covariate says so."""
    claims = ideal_losses(2000).merge(pd.DataFrame({"d": [0, 1, 2, 3]}), "cross")
    claims["loss"] *= np.array([0.5, 0.6, 1.7, 2.0])[claims["d"]]
    result = decide(claims, deductible="d")
    assert result.segments()["miss"].sum() == 4
    assert "1 more segment misses as well." in result.decision.reasons


def test_the_cost_above_the_ceiling_is_stated_in_any_unit():
    losses = stats.lomax(0.9, scale=0.001).isf((np.arange(3000) + 0.5) / 3000)
    decision = decide(pd.DataFrame({"loss": losses}), "pareto").decision
    (reason,) = (text for text in decision.reasons if text.startswith("Much of the cost"))
    above = np.maximum(losses - decision.ceiling, 0).sum()
    assert numbers_in(reason) == approx([decision.ceiling, above], rel=5e-3)


def test_a_response_with_no_floor_is_layered_from_its_least_value():
    losses = stats.norm(50, 100).ppf((np.arange(500) + 0.5) / 500)
    first = decide(pd.DataFrame({"loss": losses}), "normal").layers().iloc[0]
    assert (first["bottom"], first["top"]) == approx((losses.min(), 50))
    assert first["actual"] == approx((np.minimum(losses, 50) - losses.min()).sum())


def test_a_banded_claim_costs_its_expectation_within_the_band():
    claims = ideal_losses(1000)
    result = decide(claims, bands=[300, 3000])
    mu, phi = result.params.loc[1.0]
    law, banded = stats.lognorm(np.sqrt(phi), scale=np.exp(mu)), claims["loss"].between(300, 3000)
    for row in result.layers().itertuples():

        def cost(y, row=row):
            return np.clip(y, row.bottom, row.top) - row.bottom

        within = law.expect(cost, lb=300, ub=3000, conditional=True)
        assert row.actual == approx(cost(claims["loss"][~banded]).sum() + banded.sum() * within)


def test_a_band_hides_the_spread_within_it():
    claims = ideal_losses(1000)
    result = decide(claims, bands=[300, 3000])
    mu, phi = result.params.loc[1.0]
    law, row = stats.lognorm(np.sqrt(phi), scale=np.exp(mu)), result.layers().iloc[0]
    top, banded = row["top"], claims["loss"].between(300, 3000).sum()

    def variance(**interval):
        first, second = (law.expect(lambda y, k=k: min(y, top) ** k, **interval) for k in (1, 2))
        return second - first**2

    sd = np.sqrt(1000 * variance() - banded * variance(lb=300, ub=3000, conditional=True))
    assert row["upper"] - row["ratio"] == approx(2.58 * sd / row["expected"], rel=1e-3)

"""Pareto tails and flat amounts, against SciPy and against the truth under every kind of cover."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import swle_core as swle
from support import mentions, portfolio, shared
from swle_core.data.screening import flat_candidates
from swle_core.diagnostics.tail_threshold import proposed_threshold, threshold_table

U, FLAT = 3000.0, {500.0: 0.15, 1200.0: 0.1}
COVER = {"deductible": "deductible", "limit": "limit"}
BOTH = {"loss": "loss", "covariates": ["x"], "pareto_tail": U, "flat_amounts": list(FLAT)}


def book(n, seed=0):
    """A lognormal in x, with a Pareto tail (α = 2.5, θ = 4,000) and two flat amounts."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, n)
    loss = np.exp(7 + 0.4 * x + rng.standard_normal(n))
    loss = np.where(loss > U, U + 4000 * rng.pareto(2.5, n), loss)
    which = rng.choice(3, n, p=[1 - sum(FLAT.values()), *FLAT.values()])
    return pd.DataFrame({"x": x, "loss": np.choose(which, [loss, *FLAT])})


def covered(claims, seed=0):
    rng = np.random.default_rng([seed, 1])
    claims = claims.assign(
        deductible=rng.choice([0, 500, 800, 4000], len(claims)),
        limit=rng.choice([1000, 9000, np.inf], len(claims)),
    )
    claims = claims.query("deductible <= loss and deductible < limit")
    return claims.assign(loss=np.minimum(claims["loss"], claims["limit"]))


def survival(p, y, x=0.0, slope=0.0):
    body = stats.lognorm(p["σ"], scale=np.exp(p["μ"] + slope * x))
    smooth = body.sf(np.minimum(y, U)) * stats.lomax(p["tail α"], scale=p["tail θ"]).sf(y - U)
    shares = [p["share at 500"], p["share at 1,200"]]
    return (1 - sum(shares)) * smooth + sum(s * (a > y) for a, s in zip(FLAT, shares, strict=True))


TRUTH = pd.Series(
    {"μ": 7, "σ": 1, "tail α": 2.5, "tail θ": 4000, "share at 500": 0.15, "share at 1,200": 0.1}
)


def test_the_parts_are_the_separate_fits():
    claims = book(3000)
    result = swle.analyze(claims, **BOTH)
    others = claims[~claims["loss"].isin(FLAT)]
    capped = swle.analyze(others, "loss", covariates=["x"], limit=U)
    assert result.params.to_numpy() == approx(capped.params.to_numpy())
    assert result.overall_p_value == approx(capped.overall_p_value)
    excess = others["loss"][others["loss"] > U] - U
    xi, _, beta = stats.genpareto.fit(excess, floc=0)
    p, errors = (result.curve()[column] for column in ("estimate", "error"))
    assert [p["tail α"], p["tail θ"]] == approx([1 / xi, beta / xi], rel=1e-3)
    counts = claims["loss"].value_counts()[list(FLAT)].to_numpy()
    shares = counts / 3000
    assert p.filter(like="share").to_numpy() == approx(shares)
    assert errors.filter(like="share").to_numpy() == approx(
        np.sqrt(shares * (1 - shares) / 3000), rel=1e-4
    )
    flat = counts @ np.log(shares) + len(others) * np.log(1 - shares.sum())
    tail = stats.genpareto.logpdf(excess, xi, scale=beta).sum()
    assert result.log_likelihood == approx(capped.log_likelihood + tail + flat, abs=1e-4)
    assert result.aic == approx(2 * (3 + 2 + 2) - 2 * result.log_likelihood)
    assert len(result.influence()) == len(result.quantile_residuals()) == 3000
    assert not mentions(result.warnings, "flat amounts")


@pytest.mark.parametrize("delta", [1, 0.1])
def test_prices_agree_with_integration(delta):
    result = swle.analyze(covered(book(4000)), **BOTH, **COVER)
    risk = {"x": 0.3}
    p = result.curve(delta, risk)["estimate"]

    def layer(start, end):
        cuts = [start, *(cut for cut in (*FLAT, U) if start < cut < end), end]
        return sum(integrate.quad(lambda y: survival(p, y), *ends)[0] for ends in pairwise(cuts))

    amounts = np.array([100, 500, 1199, 1200, U, 50_000])
    found = result.survival(pd.DataFrame({"x": [0.3] * 6}), amounts, delta)
    assert found.to_numpy() == approx(survival(p, amounts))
    for limit in (500, 2000, 20_000, np.inf):
        assert result.limited_mean(limit, delta, risk) == approx(layer(0, limit))
    assert result.layer_cost(1000, 9000, delta, risk)["estimate"] == approx(layer(1000, 10_000))
    on_atom = 1 - survival(p, 1200.0) - 0.05
    measures = result.risk_measures([on_atom, 0.99], delta, risk)["estimate"].to_numpy()
    assert (measures[0], survival(p, measures[2])) == approx((1200, 0.01))
    assert measures[3] == approx(measures[2] + layer(measures[2], np.inf) / 0.01)


def opened(claims):
    paid = np.random.default_rng(5).lognormal(8, 1.5, len(claims))
    return claims.assign(open=paid < claims["loss"], loss=np.minimum(paid, claims["loss"]))


@pytest.mark.parametrize(
    ("observe", "options"),
    [
        (covered, COVER),
        (opened, {"censored": "open"}),
        (lambda t: t.query("loss < 7000"), {"truncated_above": 7000}),
        (lambda t: t, {"censored_below": 300, "bands": [1500, 2000, U, 5000, 8000]}),
        (lambda t: t.assign(floor=700 * (t.index % 2)), {"censored_below": "floor"}),
    ],
    ids=["cover", "open", "truncated above", "bands", "left censored"],
)
def test_the_truth_is_recovered_however_the_losses_are_observed(observe, options):
    result = swle.analyze(observe(book(30_000)), deltas=[0.3], **BOTH, **options)
    for delta in (1, 0.3):
        curve = result.curve(delta, {"x": 0}).loc[TRUTH.index]
        assert ((curve["estimate"] - TRUTH).abs() < 3.5 * curve["error"]).all(), curve
    assert result.overall_p_value > 0.001
    assert stats.kstest(result.quantile_residuals(), "norm").pvalue > 0.001


@pytest.mark.slow
def test_intervals_cover():
    limits = [1000, 20_000]
    truth = [
        integrate.quad(
            lambda y: survival(TRUTH, y), 0, end, points=[*FLAT, U][: 1 + 2 * (end > U)]
        )[0]
        for end in limits
    ]
    hits = []
    for seed in range(80):
        result = swle.analyze(covered(book(1500, seed), seed), deltas=[1], **BOTH, **COVER)
        table = pd.concat(
            [
                result.limited_means(limits, 1, {"x": 0}),
                result.actual_vs_expected(1, "x").iloc[[0, 4]],
            ]
        )
        hits.append((table["lower"] <= [*truth, 1, 1]) & (table["upper"] >= [*truth, 1, 1]))
    assert np.mean([hit.to_numpy() for hit in hits], axis=0).min() > 0.95 - 4 * np.sqrt(
        0.95 * 0.05 / 80
    )


def test_payments_and_another_currency_give_the_same_fit():
    claims = covered(book(3000))
    first = swle.analyze(claims, deltas=[0.3], **BOTH, **COVER)
    paid = claims.assign(loss=claims["loss"] - claims["deductible"]).query("loss > 0")
    kept = swle.analyze(claims.loc[paid.index], settings=first.settings)
    paid[["loss", "deductible", "limit"]] *= 7.46
    scaled = {"pareto_tail": 7.46 * U, "flat_amounts": [7.46 * a for a in FLAT]}
    second = swle.analyze(
        paid, settings=first.settings, amounts="payment", limit_caps="loss", **scaled
    )
    assert second.limited_mean(7.46e4, 0.3) == approx(7.46 * kept.limited_mean(1e4, 0.3), rel=1e-5)


def test_a_light_tail_stands_as_the_exponential():
    result = swle.analyze(
        portfolio("weibull").assign(loss=np.linspace(1, 1000, 600)), "loss", pareto_tail=800
    )
    assert mentions(result.warnings, "Pareto tail", "exponential")


def test_the_threshold_plots_and_the_proposals():
    claims = swle.analyze(book(20_000), "loss", deltas=[1]).model.claims
    assert list(flat_candidates(claims)) == list(FLAT)
    table = threshold_table(claims)
    tail = table[table.index >= U]
    assert ((tail["lower"] < 0.4) & (tail["upper"] > 0.4)).mean() > 0.8
    u = tail.index[0]
    assert tail["mean_excess"].iloc[0] == approx((claims.loss[claims.loss > u] - u).mean())
    assert U <= proposed_threshold(table, len(claims)) < 3 * U


def test_the_french_book_with_both():
    claims = swle.read_table(shared("data/fremtpl2_sev.csv"))
    plain = swle.analyze(claims, "ClaimAmount", deltas=[1])
    flat = list(flat_candidates(plain.model.claims))
    assert flat == [1204, 1128.12, 1172, 1128]
    result = swle.analyze(claims, "ClaimAmount", flat_amounts=flat, pareto_tail=5000)
    observed = np.maximum(claims["ClaimAmount"].clip(upper=200_000) - 20_000, 0).mean()
    assert result.layer_cost(20_000, 180_000)["estimate"] == approx(observed, rel=0.2)
    assert plain.layer_cost(20_000, 180_000)["estimate"] < observed / 5

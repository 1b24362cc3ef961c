"""The ordered rule of the verdict, on claims whose story is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES, ideal_losses, mentions, portfolio, shared
from swle_core.studies import run_study

GAMMA = stats.gamma(2, scale=1000)


def ideal_gamma(size):
    return pd.DataFrame({"loss": GAMMA.isf((np.arange(size) + 0.5) / size)})


def inflated(claims, every=100):
    rows = claims.index[every // 2 :: every]
    claims.loc[rows, "loss"] *= np.random.default_rng(0).uniform(20, 100, rows.size)
    return claims, rows


def test_large_outliers_under_the_gamma_are_named():
    claims, rows = inflated(ideal_gamma(1000))
    result = swle.analyze(claims, "loss", "gamma")
    verdict, p_values = result.verdict, result.pairwise(form="score")[1]
    assert (verdict.kind, verdict.end, verdict.delta) == ("outliers", "large", 0.1)
    assert p_values.loc[0.5, 0.1:].min() < 0.05 < p_values.loc[0.1, 0.01:].min()
    assert verdict.headline == "A few large losses distort the Gamma fit"
    assert set(rows[claims["loss"][rows] > 20_000]) <= set(verdict.rows)
    assert list(verdict.rows) == claims["loss"].nlargest(len(verdict.rows)).index.tolist()
    assert len(verdict.rows) <= 14
    assert (
        f"{len(verdict.rows)} large losses, of up to about {round(claims['loss'].max(), -4):,.0f} "
        f"(rows {verdict.rows[0]}," in verdict.text
    )
    assert "Pareto tail" in verdict.text
    assert "token" not in verdict.text


def test_token_payments_under_the_gamma_get_other_advice():
    claims = ideal_gamma(1000)
    claims.loc[100:900:200, "loss"] = 2.0
    result = swle.analyze(claims, "loss", "gamma")
    verdict = result.verdict
    assert (verdict.kind, verdict.end, verdict.rows) == (
        "outliers",
        "small",
        (100, 300, 500, 700, 900),
    )
    assert verdict.headline == "A few tiny payments distort the Gamma fit"
    assert mentions(
        [verdict.text], "5 tiny payments, of as little as 2 (rows 100, 300", "two-sided"
    )
    assert "Pareto" not in verdict.text
    assert [remedy.changes for remedy in result.remedies] == [{"two_sided": True}]
    mended = swle.analyze(claims, "loss", "gamma", two_sided=True)
    assert "two-sided" not in mended.verdict.text
    assert mended.params.loc[mended.verdict.delta, "phi"] == approx(0.5, rel=0.03)


def test_outliers_at_both_ends():
    claims, settings = swle.load_example("outliers")
    result = swle.analyze(claims, settings=settings)
    ordered = result.quantile_residuals().sort_values().index
    assert (result.verdict.end, result.to_dict()["verdict"]["end"]) == ("both", "both")
    assert list(result.verdict.rows) == [*ordered[:-3:-1], *ordered[:6]]


def test_open_claims_do_not_hide_outliers():
    claims, _ = inflated(ideal_losses(1000))
    claims["open"] = claims.index % 50 == 25
    assert swle.analyze(claims, "loss", censored="open").verdict.kind == "outliers"


def test_large_outliers_are_offered_a_tail_and_no_loading():
    claims, _ = inflated(ideal_losses(10_000))
    result = swle.analyze(claims, "loss")
    assert (result.verdict.kind, result.decision.kind) == ("outliers", "not_ready")
    (remedy,) = result.remedies
    mended = swle.analyze(claims, "loss", deltas=[1], **remedy.changes)
    assert mended.limited_mean(2000) == approx(claims["loss"].clip(upper=2000).mean(), rel=0.01)
    assert mended.layer_cost(50_000, 50_000)["estimate"] == approx(
        (claims["loss"] - 50_000).clip(0, 50_000).mean(), rel=0.4
    )
    table, found = result.extreme_claims(), result.extremes
    capped = claims["loss"].clip(upper=found.cap)
    assert table["actual"].tolist() == approx([capped.mean(), capped.drop(list(found.rows)).mean()])
    assert table["expected"].tolist() == [found.price, found.ordinary_price]
    assert found.ordinary_price == approx(ideal_losses(10_000)["loss"].mean(), rel=0.02)
    assert "loading" not in result.summary()


@pytest.mark.parametrize(
    ("losses", "cause"),
    [
        (lambda t: t["loss"] * np.where(t.index % 5, 1, 30), "still fails|where the model puts"),
        (
            lambda t: t["loss"].where(t.index % 12 > 0, t["loss"] * 1e4),
            "of the claims lie where the model puts only 2%",
        ),
        (
            lambda t: ideal_losses(len(t), stats.logistic(scale=0.6))["loss"],
            "still fails|Log-logistic family",
        ),
    ],
)
def test_a_wider_misfit_is_misspecified_and_says_why(losses, cause):
    verdict = swle.analyze(ideal_losses(2000).assign(loss=losses), "loss").verdict
    assert (verdict.kind, verdict.delta, verdict.rows, verdict.rejected) == (
        "misspecified",
        None,
        (),
        True,
    )
    assert (
        pd.Series([verdict.text]).str.contains(f"Outliers do not explain it: .*(?:{cause})").all()
    )


def test_too_few_extreme_claims_are_not_outliers():
    verdict = swle.analyze(ideal_losses(3000).iloc[20:-20], "loss").verdict
    assert verdict.kind == "misspecified"
    assert "fewer extreme claims" in verdict.text


def test_a_rare_level_among_open_claims():
    claims = swle.read_table(CASES / "open_claims_rare_level.csv")
    result = swle.analyze(claims, "loss", covariates=["region"], censored="status")
    rare = claims["region"].value_counts().index[-1]
    assert result.verdict.kind == "consistent"
    assert result.bse.loc[1.0, f"region[{rare}]"] == approx(
        np.sqrt(result.params.loc[1.0, "phi"]), rel=0.1
    )
    with pytest.raises(swle.NotEstimableError, match=f"'{rare}'"):
        swle.analyze(
            claims, "loss", covariates=["region"], dispersion=["region"], censored="status"
        )


def test_many_covariates_raise_no_false_pattern():
    rng, found = np.random.default_rng(0), 0
    for seed in range(25):
        claims = portfolio(n=400, seed=seed).assign(**{f"z{i}": rng.random(400) for i in range(8)})
        found += bool(
            swle.analyze(
                claims, "loss", covariates=[*claims.drop(columns="loss")], deltas=[0.1]
            ).verdict.missing
        )
    assert found <= 2


def test_the_study_scores_each_story():
    table = run_study("verdicts", 10, [1000], case="gamma, a missing x²")
    assert table[["measure", "ours", "runs"]].to_numpy().tolist() == [["verdict is right", 1.0, 10]]


def test_real_books():
    indemnity = swle.read_table(shared("data/us_indemnity.csv"))
    assert (
        swle.analyze(indemnity, "loss", "inverse_gamma", limit="limit").verdict.kind
        == "misspecified"
    )
    french = swle.analyze(
        swle.read_table(shared("data/fremtpl2_sev.csv")), "ClaimAmount", tail_scan=True
    )
    assert french.tail_scan.tails["right"] == "heavier"

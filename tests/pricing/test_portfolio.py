"""Portfolio prices: their weights, the observed figures beside them, and what is extrapolation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.duration.survfunc import SurvfuncRight

import swle_core as swle
from support import fitted_laws, ideal_losses, portfolio, shared

COVER = {"deductible": "deductible", "limit": "limit"}
OBSERVED = ["observed", "observed_lower", "observed_upper"]


def fit(claims, *arguments, **options):
    return swle.analyze(claims, "loss", *arguments, **{"deltas": [1]} | options)


def test_two_segments_with_different_deductibles():
    cheap, dear = (ideal_losses(20_000) * np.exp(shift) for shift in (-0.5, 1))
    claims = pd.concat([cheap.assign(s="a", d=0), dear.assign(s="b", d=5000)]).query("loss > d")
    result = fit(claims, covariates=["s"], deductible="d")
    assert result.limited_mean(10_000) == approx(2540, rel=0.002)
    assert result.limited_means([10_000])["estimate"].item() == approx(2540, rel=0.002)
    assert result.increased_limit_factors([10_000], 1000)["estimate"].item() == approx(
        3.18, abs=0.005
    )
    assert result.loss_elimination_ratios([500])["estimate"].item() == approx(0.151, abs=0.0005)
    # Below 5,000 only the cheap risks are seen, so no observed curve describes the mix.
    assert result.limited_means([10_000])[OBSERVED].isna().all(axis=None)
    paid = claims["loss"].clip(upper=10_000) - claims["d"]
    row = result.limited_means([10_000], per="payment").iloc[0]
    assert row["estimate"] == approx(paid.mean(), rel=0.002)
    ends = paid.mean() * np.exp(np.array([0, -1.96, 1.96]) * paid.sem() / paid.mean())
    assert row[OBSERVED].tolist() == approx(ends, rel=1e-4)
    layer = (claims["loss"].clip(upper=9000) - np.maximum(2000, claims["d"])).clip(lower=0).mean()
    assert result.layer_cost(2000, 7000, per="payment")[
        ["estimate", "observed"]
    ].tolist() == approx([layer] * 2, rel=0.002)
    with pytest.raises(swle.DataError, match="Leave out the profile"):
        result.limited_means([100], profile={}, per="payment")
    with pytest.raises(swle.DataError, match="'loss' or 'payment'"):
        result.limited_means([100], per="claim")


def test_the_interval_of_a_weighted_average_worked_out_in_full():
    """The delta method through the weights, plus the chance of which losses were seen."""
    claims = portfolio(n=300, covered=True)
    result = fit(claims, covariates=["x", "group"], **COVER)
    design = np.column_stack([np.ones(300), claims["x"], claims["group"] == "B"])

    def figure(b):
        law = stats.lognorm(np.sqrt(b[3]), scale=np.exp(design @ b[:3]))
        seen = law.sf(claims["deductible"])
        return np.average(law.mean(), weights=1 / seen), law.mean(), seen

    estimate = result.params.loc[1.0].to_numpy()
    value, means, seen = figure(estimate)
    slopes = np.array([figure(estimate + h)[0] - value for h in 1e-7 * np.eye(4)]) / 1e-7
    slopes = slopes @ result.model.parameters.gradient(result.mle.theta)
    chance = np.sum((1 - seen) * ((means - value) / seen) ** 2) / np.sum(1 / seen) ** 2
    half = 1.959964 * np.sqrt(slopes @ result.mle.covariance @ slopes + chance) / value
    found = result.limited_means([np.inf]).iloc[0][["estimate", "lower", "upper"]]
    assert found.tolist() == approx(value * np.exp([0, -half, half]), rel=1e-6)


def test_observed_figures_on_complete_claims_are_the_plain_ones():
    claims = portfolio(n=2000)
    result, y = fit(claims), claims["loss"]
    row, capped = result.limited_means([3000]).iloc[0], y.clip(upper=3000)
    assert row[OBSERVED].tolist() == approx(
        capped.mean() * np.exp(np.array([0, -1.96, 1.96]) * capped.sem() / capped.mean()), rel=1e-4
    )
    assert result.limited_means([np.inf])["observed"].item() == approx(y.mean())
    assert result.increased_limit_factors([3000], 1000)["observed"].item() == approx(
        capped.mean() / y.clip(upper=1000).mean()
    )
    assert result.loss_elimination_ratios([500])["observed"].item() == approx(
        y.clip(upper=500).mean() / y.mean()
    )
    assert result.layer_cost(3000, 2000)["observed"] == approx((y - 3000).clip(0, 2000).mean())
    var, tvar = result.risk_measures([0.95])[OBSERVED].to_numpy()
    assert (var[0], tvar[0]) == approx((y.sort_values().iloc[1899], y.nlargest(100).mean()))
    assert [(y > end).sum() for end in var[1:]] == approx([121, 82], abs=2)


def test_observed_figures_under_cover_are_the_product_limit_ones():
    claims = portfolio(n=1500, covered=True).assign(limit=lambda t: t["limit"].clip(upper=6000))
    claims["loss"] = claims["loss"].clip(upper=6000)
    result = fit(claims, **COVER)
    peer = SurvfuncRight(
        claims["loss"], claims["loss"] < claims["limit"], entry=claims["deductible"]
    )
    steps = np.diff(np.clip([0, *peer.surv_times, np.inf], 0, 4000))
    table = result.limited_means([4000, 6001])
    assert table["observed"].iloc[0] == approx(np.append(1, peer.surv_prob) @ steps)
    assert np.isnan(table["observed"].iloc[1])
    assert result.risk_measures([0.999])["observed"].isna().all()
    assert result.limited_means([4000], profile={})["observed"].isna().all()
    for options in ({"bands": [0, 1000, 2000, 4000]}, {"truncated_above": 5000}):
        assert fit(portfolio(), **options).limited_means([900])["observed"].isna().all()


def test_below_the_lowest_deductible_everything_per_loss_is_extrapolation():
    claims = ideal_losses(3000).query("loss > 500")
    result = fit(claims, deductible=500)
    per_loss, per_payment = (
        result.limited_means([2000], per=per).iloc[0] for per in ("loss", "payment")
    )
    assert (per_loss["extrapolated"], per_payment["extrapolated"]) == (True, False)
    assert per_loss["observed"] == approx(
        ideal_losses(3000)["loss"].clip(upper=2000).mean(), rel=0.002
    )


def test_above_the_ceiling_every_figure_is_extrapolation():
    result = fit(ideal_losses(10_000), limit=5000)
    assert result.decision.ceiling == 5000
    marks = [
        result.limited_means([5000, 5001]),
        result.increased_limit_factors([5000, 5001], 100),
        pd.concat([result.increased_limit_factors([100], base) for base in (5000, 5001)]),
        pd.concat([result.loss_elimination_ratios([100], limit=end) for end in (5000, np.inf)]),
        pd.DataFrame([result.layer_cost(4000, 1000), result.layer_cost(50_000, 50_000)]),
        result.risk_measures([0.9]),
        result.risk_measures([0.9, 0.99]).xs("VaR", level=1),
        pd.concat(
            [result.predict_interval(pd.DataFrame(index=[0]), limit=end) for end in (5000, 5001)]
        ),
    ]
    assert [table["extrapolated"].tolist() for table in marks] == [[False, True]] * len(marks)


def test_a_robust_relativity_is_of_ordinary_claims_and_the_observed_one_stands_beside_it():
    claims = ideal_losses(5000).merge(pd.DataFrame({"s": ["a", "b"]}), "cross")
    large = (claims["s"] == "b") & (claims.index % 100 == 51)
    claims.loc[large, "loss"] *= np.random.default_rng(0).uniform(20, 100, large.sum())
    result = fit(claims, covariates=["s"], deltas=[0.1])
    row, groups = result.relativities(0.1).loc["s", "b"], claims.groupby("s")["loss"]
    assert (row["estimate"], row["basis"]) == (approx(1, abs=0.04), "mean of ordinary claims")
    half = 1.96 * np.hypot(*(groups.sem() / groups.mean()))
    assert row[OBSERVED].tolist() == approx(
        groups.mean()["b"] / groups.mean()["a"] * np.exp([0, -half, half]), rel=1e-4
    )
    assert row["observed"] == approx(2.18, rel=0.15)
    assert result.relativities()["basis"].tolist() == ["mean", "mean"]
    varying = fit(claims, covariates=["s"], dispersion=["s"]).relativities()
    assert (row["extrapolated"], varying["extrapolated"].iloc[1]) == (False, True)


def test_the_interval_of_actual_over_expected_is_the_jackknifes():
    """Each claim moves both the actual and, through the estimates, the expected payments."""
    claims = portfolio(n=150)
    result, b = fit(claims, covariates=["x"]), claims["group"] == "B"
    design, logs = np.column_stack([np.ones(150), claims["x"]]), np.log(claims["loss"])

    def log_ratio(weights):
        beta = np.linalg.solve(design.T * weights @ design, design.T * weights @ logs)
        means = np.exp(design @ beta + np.average((logs - design @ beta) ** 2, weights=weights) / 2)
        return np.log((weights * claims["loss"])[b].sum() / (weights * means)[b].sum())

    moves = np.array([log_ratio(1 + h) - log_ratio(1 - h) for h in 1e-5 * np.eye(150)]) / 2e-5
    row = result.actual_vs_expected(by="group").loc["B"]
    half = 1.959964 * np.linalg.norm(moves)
    assert row[["ratio", "lower", "upper"]].tolist() == approx(
        np.exp(log_ratio(np.ones(150)) + np.array([0, -half, half])), rel=1e-5
    )


def test_actual_against_expected_by_cover_and_by_any_column():
    claims = portfolio(n=900, covered=True).rename(columns={"deductible": "xs", "limit": "cap"})
    claims["office"] = ["Hull"] * 4 + ["York"] * 20 + ["Bath"] * 40 + ["Leeds"] * 836
    claims["storeys"] = [9] * 5 + [np.nan] * 45 + [1, 2] * 425
    claims.loc[899, "loss"] = np.nan
    result = fit(claims, deductible="xs", limit="cap")

    def split(by):
        return result.actual_vs_expected(by=by)["claims"].to_dict()

    assert list(split("deductible")) == ["0", "250", "600"]
    assert list(split("limit")) == ["2500", "5000", "none"]
    assert split("office") == {"Leeds": 835, "(other)": 64}
    assert split("storeys") == {"1": 425, "2 to 9": 429, "(blank)": 45}
    assert min(split("decile").values()) >= 30
    paid = (claims["loss"] - claims["xs"]).groupby(claims["xs"]).sum()
    assert result.actual_vs_expected(by="deductible")["actual"].tolist() == approx(paid.tolist())
    with pytest.raises(swle.DataError, match="no column 'ofice'"):
        split("ofice")


def test_the_recommended_price_is_the_expected_payment_under_each_claims_cover():
    claims = portfolio("gamma", 400, covered=True)
    result = fit(claims, "gamma", ["x", "group"], **COVER)
    price = result.recommended_price()
    paid = claims["loss"] - claims["deductible"]
    assert price[["estimate", "observed", "cap"]].tolist() == approx(
        [result.balance().expected.mean(), paid.mean(), np.inf]
    )
    assert price["checked"] == approx(result.layers()["expected"].sum() / 400)
    law, d = fitted_laws(result, claims), claims["deductible"].to_numpy()
    cost = np.mean(
        [(2000 - d) * law.sf(d + t * (2000 - d)) / law.sf(d) for t in (np.arange(500) + 0.5) / 500]
    )
    capped = result.recommended_price(2000)
    assert capped[["estimate", "checked", "extrapolated"]].tolist() == approx(
        [cost, cost, 0], rel=1e-5
    )
    heavy = pd.DataFrame({"loss": stats.lomax(0.9).isf((np.arange(500) + 0.5) / 500)})
    tenth = heavy["loss"].nlargest(10).min()
    assert fit(heavy, "pareto").recommended_price()["cap"] == np.floor(tenth) < 100


def test_the_french_tail_value_at_risk():
    result = swle.analyze(
        swle.read_table(shared("data/fremtpl2_sev.csv")), "ClaimAmount", deltas=[1]
    )
    row = result.risk_measures([0.99]).loc[0.99, "TVaR"]
    assert row[["estimate", "observed"]].tolist() == approx([20_700, 85_900], rel=0.005)
    assert row["extrapolated"]


def test_the_ordinary_glm_is_judged_by_its_own_means():
    from swle_core.search.comparison import ordinary_row

    claims = swle.read_table(shared("data/wisconsin_property.csv"))
    settings = swle.Settings("Claim", "gamma", deductible="Deduct", covariates=("EntityType",))
    figures = ordinary_row(claims, settings, 1e5)[1]
    assert figures["actual_to_expected"] == approx(1)  # a GLM of one factor fits each level's mean
    assert figures["mean"] == approx(claims.query("Claim >= Deduct")["Claim"].mean())

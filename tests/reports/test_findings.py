"""The sentences for a manager, and the tables that go to other systems."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import ideal_losses, mentions, numbers_in, portfolio
from swle_core import views
from swle_core.common import words
from swle_core.options.terms import Terms
from swle_core.pricing.rating import rating_table
from swle_core.reports import spreadsheets
from swle_core.result.sentences import few_carry_the_weight, limitations, price_sentences

TERMS = Terms((2000, 50_000), 2000, (250,), 2000, 3000)


def fit(claims, *arguments, **options):
    return swle.analyze(claims, "loss", *arguments, **{"deltas": [0.5, 0.1]} | options)


def test_a_sound_model():
    claims = ideal_losses(2000)
    result = fit(claims)
    data = result.checks["complete"].evidence
    assert numbers_in(data[0]) == approx([2000, claims["loss"].sum()], rel=2e-3)
    assert mentions(data, "'loss' as the loss", "no rating factors")
    first, second = price_sentences(result)
    mean, ceiling = result.limited_means([np.inf]).iloc[0], result.decision.ceiling
    assert first.startswith("Adopt ")
    assert numbers_in(first)[::4] == approx([mean["estimate"], claims["loss"].mean()], abs=0.5)
    assert words.interval(*mean[["estimate", "lower", "upper"]]) in first
    assert numbers_in(second) == approx(
        [result.layer_cost(ceiling, np.inf)["estimate"], ceiling], rel=1e-3
    )
    assert result.decision.next_step == "Price with this model."
    assert views.diagnostics.tests_explained(result).startswith("The overall test gives p = ")
    assert len(limitations(result.review)) == 1
    assert few_carry_the_weight(result.pricer()) is None


@pytest.mark.parametrize(("dropped", "status"), [(8, "ok"), (600, "open")])
def test_the_money_left_out(dropped, status):
    claims = portfolio(covered=True, n=2000)
    claims.loc[: dropped - 1, "x"] = np.nan
    check = fit(claims, covariates=["x"], deductible="deductible", limit=9000).checks["complete"]
    out, whole = claims["loss"][:dropped].sum(), claims["loss"].sum()
    used, lost = check.evidence if status == "ok" else check.evidence[::-1]
    assert check.status == status
    assert numbers_in(used) == approx([2000 - dropped, 2000, whole - out, 9000], rel=3e-3)
    assert numbers_in(lost) == approx([100 * out / whole, out, dropped], rel=0.1)
    assert numbers_in(lost)[1] == approx(out, rel=5e-3)
    assert mentions([used], "'deductible' as the deductible", "9,000 as the limit", "rates by x")


def test_a_model_that_misses_is_not_adopted():
    result = fit(ideal_losses(5000), "gamma")
    assert price_sentences(result)[0].startswith("Not ready to price")
    assert result.checks["fit"].evidence == result.decision.reasons
    assert result.decision.next_step.startswith("Find a model")
    assert views.diagnostics.tests_explained(result) == "The overall test gives p < 0.001."
    better = fit(ideal_losses(5000))
    changes = views.overview.changes(result, better)
    assert changes[:2] == ["Decision: Not ready → Ready", "Verdict: Misspecified → Consistent"]
    assert numbers_in(changes[2] + changes[3]) == approx(
        [
            result.layers()["miss"].sum(),
            0,
            result.limited_mean(np.inf),
            better.limited_mean(np.inf),
        ],
        abs=0.5,
    )
    assert views.overview.changes(better, better)[0] == "Decision: Ready, as now"


def test_a_rejected_model_that_is_usable_is_explained():
    result = fit(ideal_losses(5000), "loglogistic", tolerance=0.9)
    assert mentions(result.checks["fit"].evidence, "Up to ", "the model expects")
    assert "too small to show" in result.checks["fit"].detail
    assert "the decision goes by the money" in result.decision.and_the_verdict
    assert result.decision.next_step == "Price with this model, and pass its reservations on."


def test_an_untested_model():
    result = fit(ideal_losses(500), deltas=[1])
    assert result.decision.next_step.startswith("Add values of δ")


def test_a_meta_test_that_seems_to_contradict_the_overall_one_is_explained():
    samples = (
        fit(portfolio("gamma", 200, seed), "gamma", ["x", "group"], deltas=[0.5, 0.1, 0.01])
        for seed in range(40)
    )
    result = next(r for r in samples if r.meta_test.p_value < 0.05 < r.overall_p_value)
    assert "no contradiction" in views.diagnostics.tests_explained(result)


def test_a_heavy_tail_is_capped_and_its_excess_priced_apart():
    claims = pd.DataFrame({"loss": stats.lomax(0.9, scale=500).isf((np.arange(3000) + 0.5) / 3000)})
    result = fit(claims, "pareto")
    first, second = price_sentences(result)
    cap = 290_000
    assert cap < result.decision.ceiling < cap + 1e4
    assert numbers_in(first)[-1] == approx(claims["loss"].mean(), abs=0.5)
    assert numbers_in(second)[1] == cap
    assert numbers_in(second)[-1] == approx((claims["loss"] - cap).clip(lower=0).mean(), rel=0.01)
    assert "sets no bound" in second
    assert mentions(limitations(result.review), "only cover with a limit")
    capped = swle.analyze(result.audit.source, settings=result.settings, cap=1000)
    assert "losses up to 1,000" in price_sentences(capped)[1]


def test_a_few_claims_may_carry_the_weight():
    claims = pd.concat(
        [ideal_losses(1000).assign(d=0), ideal_losses(10_000).head(10).assign(d=24_000)]
    )
    text = few_carry_the_weight(fit(claims, deductible="d", deltas=[1]).pricer())
    assert numbers_in(text) == [6]


def test_extrapolation_is_marked_in_text_and_in_numbers():
    result = fit(ideal_losses(2000))
    means = views.prices.price_list(result, 0.1, TERMS)["means"]
    assert [cell.endswith("†") for cell in means.text["MLE"]] == [False, True, True]
    assert means.table["extrapolation"].tolist() == ["no", "yes", "yes"]
    assert list(means.text) == ["MLE", "observed", "δ = 0.1, ordinary claims"]
    assert f"ceiling of {result.decision.ceiling:,.0f}" in means.note


@pytest.fixture(scope="module")
def rated():
    return fit(
        portfolio(covered=True), covariates=["x", "group"], deductible="deductible", limit="limit"
    )


def test_the_rating_table_multiplies_out(rated):
    """As a reader would use the download: for group B, with x at its base value."""
    table = rating_table(rated.pricer(), TERMS).set_index(["part", "item", "level"])["estimate"]
    cell = table.to_dict()
    relativity = cell["relativity", "group", "B"]
    group = sum(cell[key] <= relativity for key in cell if key[0] == "severity group")
    limited = cell["base", "mean loss up to 2,000", ""] * relativity
    limited *= cell["limit factor", f"limit, group {group}", 50_000]
    kept = cell["deductible factor", f"deductible under a limit of 50,000, group {group}", 250]
    risk = {"profile": {"group": "B"}}
    assert limited == approx(rated.limited_mean(50_000, **risk), rel=0.05)
    assert limited * kept == approx(rated.layer_cost(250, 49_750, **risk)["estimate"], rel=0.05)


def test_a_file_of_risks_is_scored_under_its_own_cover(rated):
    risks = pd.DataFrame(
        {"ref": ["=a", "b"], "x": 0.5, "group": "B", "Deductible": [0, 300], "limit": [None, 3000]}
    )
    scored, one = rated.score(risks), {"x": 0.5, "group": "B"}
    per_loss = [
        rated.limited_mean(np.inf, profile=one),
        rated.layer_cost(300, 2700, profile=one)["estimate"],
    ]
    assert scored["expected payment per ground-up loss"].tolist() == approx(per_loss)
    assert scored["expected payment per claim"].tolist() == approx(
        per_loss / rated.survival(risks, [0, 300]).to_numpy()
    )
    assert scored["extrapolated per claim"].tolist() == [True, False]
    assert b"'=a" in spreadsheets.to_csv(scored)
    bare = rated.score(risks[["x", "group"]], limit=2000)
    assert bare["expected payment per claim"].tolist() == approx(
        [rated.limited_mean(2000, profile=one)] * 2
    )
    with pytest.raises(swle.DataError, match=r"row 1.*limit is not a number"):
        rated.score(risks.assign(limit=["", "lots"]), limit="limit")


def test_the_claims_download_says_which_claim_is_which():
    claims = portfolio().assign(
        ClaimNo=lambda t: 1000 + t.index, note=lambda t: "n" + t.index.astype(str)
    )
    claims.loc[3, "loss"] = -1
    lines = spreadsheets.claims_csv(fit(claims), 0.1).decode("utf-8-sig").splitlines()
    assert lines[0].startswith("row,ClaimNo,note,loss")
    row, number, note = lines[1].split(",")[:3]
    assert (int(number) - 1000, note) == (int(row), f"n{row}")


def test_the_cause_of_a_misfit_is_named():
    claims = ideal_losses(400).merge(pd.DataFrame({"x": np.linspace(-1, 1, 9)}), "cross")
    curved = fit(claims.assign(loss=claims["loss"] * np.exp(claims["x"] ** 2)), covariates=["x"])
    assert curved.verdict.headline.endswith("a term is missing")
    assert "Outliers do not explain it: " in fit(ideal_losses(2000), "gamma").verdict.text
    untested = fit(ideal_losses(200), deltas=[1]).verdict
    assert untested.headline == "The Lognormal model has not been tested"
    claims = ideal_losses(2000)
    claims.loc[:4, "loss"] = 1e7
    spoilt = fit(claims).verdict
    assert (spoilt.kind, spoilt.drifting[0]) == ("outliers", "phi")


def test_a_mean_that_may_be_infinite_has_no_upper_end():
    losses = stats.lomax(1.1, scale=500).isf((np.arange(300) + 0.5) / 300)
    mean = fit(pd.DataFrame({"loss": losses}), "pareto", deltas=[1]).limited_means([np.inf]).iloc[0]
    assert mean["estimate"] < mean["upper"] == np.inf


@pytest.mark.parametrize("family", ["lognormal", "normal"])
def test_an_observed_layer_above_the_least_loss_borrows_nothing(family):
    claims = ideal_losses(2000) / 1000
    layer = fit(claims, family, deltas=[1]).layer_cost(1, 2)
    assert layer["observed"] == approx((claims["loss"].clip(1, 3) - 1).mean())


def test_the_rating_table_states_blanks_and_flat_amounts():
    claims = portfolio().assign(x=lambda t: t["x"].mask(t.index % 10 == 0))
    claims.loc[claims.index % 7 == 0, "loss"] = 1000
    options = {"covariates": ["x"], "keep_blank": ["x"], "flat_amounts": [1000], "deltas": [1]}
    result = fit(claims, **options)
    table = rating_table(result.pricer(), TERMS)
    assert "flat amounts take" in table.query("part == 'curve'")["item"].iloc[0]
    blank = (claims["x"].isna()).sum()
    assert result.relativities().loc["x", "claims"].iloc[-1] == blank


def test_a_fitted_effect_is_drawn_across_the_claims(rated):
    curve, slope = rated.effect("x"), rated.params.loc[1.0, "x"]
    assert np.diff(np.log(curve["estimate"])) == approx(slope * np.diff(curve["value"]))
    assert (np.diff(curve["value"]) > 0).all()
    assert curve["value"].iloc[0] < -0.5 < 0.5 < curve["value"].iloc[-1]


def test_an_effect_is_split_by_every_level_of_a_category(rated):
    split = rated.effect("x", by="group").pivot(index="value", columns="by", values="estimate")
    assert (split["B"] / split["A"]).to_numpy() == approx(np.exp(rated.params.loc[1.0, "group[B]"]))

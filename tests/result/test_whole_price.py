"""The bridge, the load, the other choices, reservations and scoring."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import mentions, portfolio, shared
from swle_core import views
from swle_core.studies import changes


@pytest.fixture(scope="module")
def book():
    rng = np.random.default_rng(0)
    year = rng.integers(2018, 2024, 2_000)
    loss = rng.lognormal(8, 1.2, 2_000) * 1.04 ** (year - 2023)
    table = pd.DataFrame({"loss": loss.clip(max=40_000), "year": year, "x": rng.random(2_000)})
    return table[loss > 300].reset_index(drop=True)


def analyse(table, **options):
    return swle.analyze(table, "loss", **{"deltas": [0.1]} | options)


def test_each_step_against_a_spreadsheet(book):
    options = {
        "deductible": 300,
        "limit": 40_000,
        "date": "year",
        "trend": 0.04,
        "index_cover": True,
    }
    result = analyse(book, **options, cap=20_000, drop_rows=[0], corrections={1: 500})
    ruled = book.assign(loss=book["loss"].mask(book.index == 1, 500)).iloc[1:]
    factor = 1.04 ** (2023 - ruled["year"])
    whole, below = (
        (np.minimum(ruled["loss"] * factor, top) - 300 * factor) for top in (np.inf, 20_000)
    )
    figure = result.recommended_price()["estimate"]
    expected = {
        "Recorded average": book["loss"].mean(),
        "Your rulings": ruled["loss"].mean(),
        "Deductibles and limits": ruled["loss"].mean() - 300,
        "Large losses taken out": (below / factor).mean(),
        "Trend": below.mean(),
        "The model": figure,
        "Load for large losses": figure * whole.sum() / below.sum(),
    }
    assert result.bridge()["amount"].to_dict() == approx(expected)
    assert list(result.bridge().index) == list(expected)


OPTIONS = {
    "cover": {"deductible": 300, "limit": 40_000},
    "trend": {"date": "year", "trend": "credible"},
    "cap": {"cap": 15_000},
    "load": {"large_loss_load": 900},
    "mix": {"date": "year", "mix": "latest", "covariates": ["x"]},
}


@pytest.mark.parametrize("pair", list(itertools.combinations(OPTIONS, 2)), ids="+".join)
def test_the_steps_add_up_and_leave_little_to_a_true_model(book, pair):
    result = analyse(book, **{"limit": 40_000, "deltas": [1]} | OPTIONS[pair[0]] | OPTIONS[pair[1]])
    steps, price = result.bridge(), result.recommended_price()
    assert steps["amount"].iloc[0] == approx(book["loss"].mean())
    assert steps["amount"].iloc[0] + steps["change"].sum() == approx(price["full"], rel=1e-9)
    assert price["full"] == approx(price["estimate"] + price["load"])
    assert (price["load"] == 900) == ("load" in pair)
    assert price["full_lower"] < price["full"] < price["full_upper"]
    assert (steps["change"].iloc[1:] != 0).all()
    assert abs(steps.loc["The model", "change"]) < 0.05 * price["full"]


def test_a_trend_under_cover_as_written_is_not_left_to_the_model(book):
    result = analyse(book, deductible=300, limit=10_000, date="year", trend=0.1)
    steps = result.bridge()
    indexed = result.refit(index_cover=True).bridge()
    assert steps.loc["Trend", "change"] < 0.7 * indexed.loc["Trend", "change"]
    ratios = [
        one.loc["The model", "amount"] / one.loc["Trend", "amount"] for one in (steps, indexed)
    ]
    assert ratios[0] == approx(ratios[1])


def test_settlement_thresholds_and_lifted_limits_have_steps_of_their_own(book):
    table, settings = swle.load_example("loss_run")
    late = swle.analyze(table, settings=settings, trend="credible", cap=30_000, deltas=[1])
    amounts = late.bridge()["amount"]
    assert amounts["Late settlement"] / amounts["Trend"] == approx(
        late.settlement.after / late.settlement.before
    )
    rising, _ = changes.changing_book(np.random.default_rng(0), "a threshold rises", 2_000)
    moved = analyse(
        rising, covariates=["line"], date="arose", thresholds={"2022-01-01": 1_000}, trend=0.04
    )
    assert list(moved.bridge().index[1:4]) == [
        "Deductibles and limits",
        "Trend",
        "The latest threshold",
    ]
    capped = analyse(
        book.assign(loss=book["loss"].clip(upper=9_000), capped=book["loss"] > 9_000),
        censored="capped",
        deductible=300,
        cap=np.inf,
    )
    assert capped.bridge().loc["Policy limits lifted", "change"] > 1_000
    assert "policy limits lifted" in views.overview.first_page(capped).basis


@pytest.fixture(scope="module")
def heavy():
    losses = stats.lomax(1.3, scale=2_000).isf((np.arange(1_500) + 0.5) / 1_500)
    return swle.analyze(pd.DataFrame({"loss": losses}), "loss", "pareto", deltas=[0.1])


def test_pricing_the_largest_losses_apart_prices_them(heavy):
    apart, by_the_model = (heavy.refit(**one.changes) for one in heavy.checks["fit"].remedies[:2])
    price, losses = apart.recommended_price(), heavy.audit.source["loss"]
    assert price["full"] == approx(losses.mean(), rel=0.02)
    assert price["load"] == approx(
        price["estimate"] * (losses.sum() / losses.clip(upper=price["cap"]).sum() - 1)
    )
    assert by_the_model.recommended_price()["load"] == approx(price["above_cap"], rel=0.005)


def test_a_load_far_below_the_models_has_the_gap_as_its_size(heavy):
    selected = heavy.refit(**heavy.checks["fit"].remedies[0].changes, large_loss_load=10)
    law, cap = stats.lomax(1.3, scale=2_000), selected.recommended_price()["cap"]
    found = views.overview.reservations(selected).table.loc["beyond_ceiling"]
    assert found["size"] == approx(law.sf(cap) * (cap + 2_000) / 0.3, rel=0.05)
    assert "your own selection, and the model has" in found["headline"]


def test_an_accepted_doubt_stays_and_a_fact_does_not(heavy):
    result = heavy.refit(**heavy.checks["fit"].remedies[-1].changes)
    result = result.refit(
        accepted=["beyond_ceiling", "few_claims"], reasons={"beyond_ceiling": "Reinsured"}
    )
    assert (result.decision.kind, result.decision.label) == ("ready", "Ready, with reservations")
    assert mentions(result.decision.reservations, "large losses", "a claim", "Reason: Reinsured")
    assert result.checks["fit"].mark.startswith("◐")
    table = portfolio(n=1_000).assign(loss=lambda t: t["loss"].mask(t.index < 600, 0.0))
    fact = analyse(table, covariates=["x", "group"], accepted=["nil_claims"])
    assert (fact.decision.label, fact.decision.reservations) == ("Ready", ())
    assert mentions(fact.refit(tolerance=0.2).decision.reservations, "20%")


def test_the_price_under_other_choices(book):
    options = {"limit": 40_000, "deductible": 300, "date": "year", "trend": 0.04, "cap": 20_000}
    result = analyse(book, **options, expected_claims=400, current_price=5_000)
    table, price = result.alternatives(), result.recommended_price()
    for rate in (0.02, 0.06):
        assert table.loc[f"A trend of {rate:.1%} a year", "full"] == approx(
            result.refit(trend=rate).recommended_price()["full"]
        )
    assert table.loc["The model's own tail", "full"] == approx(
        price["estimate"] + price["above_cap"]
    )
    assert table.index.str.startswith("The next best model").sum() == 1
    assert table.iloc[0, 2:].tolist() == approx([400 * price["full"], price["full"] / 5_000 - 1])
    assert result.outlook()["claims"] == 400
    table, settings = swle.load_example("outliers")
    result = swle.analyze(table, settings=settings, deltas=[0.1])
    without = result.refit(drop_rows=result.extremes.rows, cap=result.extremes.cap)
    if_errors = result.alternatives()["full"].iloc[1]
    assert f"the price is {float(f'{if_errors:.3g}'):,.0f}" in result.checks["extremes"].headline
    assert if_errors == approx(without.recommended_price()["full"], rel=0.03)
    ruled = result.refit(real_rows=result.extremes.rows)
    assert ruled.alternatives()["full"].iloc[1] == approx(if_errors)


def test_risks_are_scored_under_their_own_cover_as_the_tariff_prices_them():
    result = analyse(portfolio(), covariates=["x", "group"], cap=2_000)
    risks = pd.DataFrame({"x": [0.0, 9.0], "group": "A", "xs": [250, 0], "top": 5_000})
    scored = result.score(risks, deductible="xs", limit="top")
    b = result.params.loc[1.0]
    law = stats.lognorm(np.sqrt(b["phi"]), scale=np.exp(b["Intercept"]))
    cost = law.expect(lambda y: min(y, 5_000) - 250, lb=250)
    assert scored["expected payment per claim"][0] == approx(cost / law.sf(250), rel=1e-5)
    tariff = result.tariff([5_000], deductibles=[250])
    assert scored["expected payment per ground-up loss"][0] == approx(
        tariff.price(risks.head(1), 5_000, 250)[0], rel=0.02
    )
    assert scored["extrapolated per claim"][1] == tariff.extrapolated(risks)[1] is np.True_
    stated = views.tariff.rating_table(result, views.prices.usual_terms(result)).query(
        "item == 'basis'"
    )
    assert scored["basis"][0].startswith(stated["level"].iloc[0])
    assert "'top'" in scored["basis"][0]


@pytest.mark.long
def test_wisconsin_has_one_judgement_and_a_way_on():
    table = swle.read_table(shared("data/wisconsin_property.csv"))
    search = swle.find_model(
        table,
        "Claim",
        deductible="Deduct",
        covariates=["EntityType", "Fire5"],
        categorical=["Fire5"],
    )
    result = search.best
    fails = result.checks["fit"].status == "fails"
    assert search.passed == views.comparison.current(result).passes == (not fails)
    assert not any(remedy.search for check in result.checks.values() for remedy in check.remedies)
    bounds = result.limited_means([50_000, 500_000, np.inf], per="payment")["lower"]
    assert bounds.is_monotonic_increasing
    assert result.limited_means([np.inf], per="payment")["lower"].iloc[0] >= bounds.iloc[0]


def test_after_a_search_a_miss_is_named_and_can_be_accepted():
    table = portfolio(n=3_000).assign(loss=lambda t: t["loss"] * np.where(t["x"].abs() > 1.2, 3, 1))
    result = analyse(table, covariates=["x"], searched=20)
    check = result.checks["fit"]
    assert check.status == "fails"
    assert "In the nearest," in result.decision.next_step
    assert not any(remedy.search or remedy.favoured for remedy in check.remedies)
    accepted = result.refit(**check.remedies[0].changes)
    assert mentions(accepted.decision.reservations, "Where x is")
    assert accepted.refit(family="gamma").checks["fit"].status == "fails"


@pytest.mark.long
def test_a_search_leaves_the_full_price_of_the_indemnity_book():
    before = swle.analyze(swle.read_table(shared("data/us_indemnity.csv")), "loss", limit="limit")
    after = swle.find_model(before.audit.source, settings=before.settings).best
    assert after.bridge()["amount"].iloc[0] == before.bridge()["amount"].iloc[0]
    assert after.recommended_price()["full"] == approx(before.recommended_price()["full"], rel=0.03)


def test_a_gap_beside_a_miss_is_not_called_chance():
    table, settings = swle.load_example("loss_run")
    result = swle.analyze(table, settings=settings, deltas=[0.1], cap=np.inf)
    assert result.checks["fit"].status == "fails"
    assert "within chance" not in result.summary()

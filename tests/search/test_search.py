"""The search, and cross-validation."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import ideal_losses, mentions, numbers_in, portfolio
from swle_core import views
from swle_core.cli import main
from swle_core.families import FAMILIES
from swle_core.options.terms import Terms
from swle_core.pricing.cross_validation import gini
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.result.sentences import price_sentences

pytestmark = pytest.mark.xdist_group("search")


def assert_same(again, found):
    """A search starts its rivals from their earlier fits, which changes the last digits."""
    assert again.pop("price") == approx(found.pop("price"))
    assert again == found


@pytest.fixture(scope="module")
def fires():
    claims, settings = swle.load_example("property")
    steps, leaders = [], []
    search = swle.find_model(
        claims, settings=settings, progress=lambda *step: steps.append(step), watch=leaders.append
    )
    return claims, settings, search, steps, leaders


def test_the_search_changes_the_price_of_the_heavy_tailed_example(fires):
    claims, settings, search, *_ = fires
    before, paid = swle.analyze(claims, settings=settings), claims["loss"] - claims["deductible"]
    assert before.decision.kind == "not_ready"
    assert before.balance().expected.mean() < 0.8 * paid.mean()
    assert search.passed
    assert search.best.decision.kind != "not_ready"
    assert search.best.balance().expected.mean() == approx(paid.mean(), rel=0.1)
    assert search.best.settings.covariates == settings.covariates


def test_the_winner_has_the_lowest_bic_that_passes_and_is_an_ordinary_analysis(fires):
    claims, _, search, steps, leaders = fires
    table, best = search.table, search.best
    assert table["bic"].iloc[0] == table.query("passes")["bic"].min() == approx(best.bic)
    assert table["passes"].is_monotonic_decreasing
    names = " | ".join(table.index)
    assert all(
        word in names
        for word in ("Gamma", "Weibull", "GB2", "Mixed exponential", "Pareto tail", "spread by")
    )
    again = swle.analyze(
        claims, settings=swle.load_settings(swle.save_settings(best.settings).encode()).settings
    )
    assert_same(again.to_dict(), best.to_dict())
    assert f"chosen among {len(table)}" in again.cautions.overall
    assert steps[-1] == (len(table), len(table))
    assert all(done < total for done, total in steps[:-1])
    assert (leaders[0].name, leaders[-1].name) == ("Lognormal", table.index[0])


@pytest.mark.long
def test_prices_above_the_ceiling_show_the_range_of_the_best_models(fires):
    best = fires[2].best
    terms = Terms((1000, 5e6), 1000, (100,), 1e6, 1e6)
    table = views.prices.price_list(best, 1.0, terms)["means"].table
    prices = [result.limited_mean(5e6) for result in (best, *best.rivals)]
    ends = table[["other models, lowest", "other models, highest"]]
    assert len(set(prices)) >= 2
    assert ends.loc[5e6].tolist() == approx([min(prices), max(prices)], rel=1e-4)
    assert ends.loc[1000].isna().all()
    assert mentions(price_sentences(best), f"The {len(prices)} best models")
    assert "Models tried" in html_report(Contents(best, 0.1))


@pytest.mark.parametrize("family", ["gamma", "pareto"])
def test_a_plain_book_gets_a_plain_model_whoever_does_the_work(family):
    claims = portfolio(family, 900)
    search = swle.find_model(
        claims, "loss", covariates=["x", "group"], jobs=2 if family == "gamma" else None
    )
    assert search.table["parameters"].iloc[0] == 4
    if family == "gamma":
        assert search.table.equals(swle.find_model(claims, "loss", covariates=["x", "group"]).table)


def test_flat_amounts_and_a_missing_curve_are_found():
    claims = portfolio(n=900)
    claims["loss"] = (claims["loss"] * np.exp(0.6 * claims["x"] ** 2)).where(
        claims.index % 8 > 0, 750.0
    )
    settings = swle.find_model(claims, "loss", covariates=["x", "group"]).best.settings
    assert (settings.flat_amounts, list(settings.splines)) == ((750,), ["x"])


@pytest.mark.slow
def test_when_none_passes_it_says_so_with_the_range_that_holds():
    """Every other fifth of x costs double, which no smooth curve follows."""
    claims = ideal_losses(1_000).sample(frac=1, random_state=0).assign(x=np.arange(1_000) / 200)
    claims["loss"] *= np.where(claims["x"] % 2 < 1, 1, 2.0)
    search = swle.find_model(claims, "loss", covariates=["x"])
    assert (search.passed, search.best.decision.kind) == (False, "not_ready")
    assert search.text.startswith(f"None of the {len(search.table)} models tried passes")
    held = numbers_in(search.text.split("It holds")[1])
    missed = search.best.segments()["miss"].sum()
    assert held == approx([0, search.best.decision.ceiling, missed], abs=0.5)
    assert "In the nearest, where x is" in search.best.decision.next_step


def test_few_claims_get_few_parameters_and_a_failure_stops_nothing():
    claims = pd.DataFrame({"loss": 1 + stats.lomax(1.3).isf((np.arange(60) + 0.5) / 60)})
    table = swle.find_model(claims, "loss", deductible=1).table
    assert table["parameters"].max() == 2
    assert "no finite estimate" in table.loc["Gamma", "problem"]
    assert table["passes"].iloc[0]
    with pytest.raises(swle.DataError, match="Too few claims"):
        swle.find_model(claims.head(4), "loss")


@pytest.mark.parametrize("method", ["density", "weight"], ids=["when fitted", "when analysed"])
def test_a_family_that_raises_does_not_end_the_search(method, monkeypatch):
    """The Pareto wins on this book, unless its code fails."""
    claims = pd.DataFrame({"loss": stats.lomax(1.5, scale=900).isf((np.arange(80) + 0.5) / 80)})
    assert swle.find_model(claims, "loss").best.settings.family == "pareto"

    class Faulty(type(FAMILIES["pareto"])):
        pass

    setattr(Faulty, method, lambda *_: 1 / 0)
    monkeypatch.setitem(FAMILIES, "pareto", Faulty())
    search = swle.find_model(claims, "loss")
    assert search.passed
    assert "ZeroDivisionError" in search.table.loc["Pareto", "problem"]


def test_the_command_prints_the_ranking_and_keeps_the_winner(tmp_path, capsys):
    portfolio("gamma", 80).to_csv(file := tmp_path / "claims.csv", index=False)
    saved = str(tmp_path / "best.json")
    assert main(["find", str(file), "--loss", "loss", "--save-settings", saved, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    models = found.pop("search")["models"]
    assert main(["fit", str(file), "--settings", saved, "--json"]) == 0
    assert_same(json.loads(capsys.readouterr().out), found)
    assert main(["find", str(file), "--loss", "loss"]) == 0
    printed = capsys.readouterr().out
    places = [printed.index(f"  {row['model']}\n") for row in models]
    assert places == sorted(places)
    assert found["decision"]["headline"] in printed


def test_leaving_one_out_worked_out_in_full():
    claims = ideal_losses(40).assign(d=lambda t: np.where(t.index % 2, 0, 50), cap=6000)
    options = {"loss": "loss", "deductible": "d", "limit": "cap", "deltas": [1]}
    result = swle.analyze(claims, **options)
    found, height, expected = result.cross_validate(folds=40), 0.0, 0.0
    for row, claim in claims.iterrows():
        others = swle.analyze(claims.drop(index=row), **options)
        mu, phi = others.params.iloc[0]
        law = stats.lognorm(np.sqrt(phi), scale=np.exp(mu))
        height += (
            law.logsf(6000) if claim["loss"] > 6000 else law.logpdf(claim["loss"])
        ) - law.logsf(claim["d"])
        expected += others.layer_cost(claim["d"], result.decision.ceiling - claim["d"])[
            "estimate"
        ] / law.sf(claim["d"])
    assert found.log_likelihood == approx(height)
    assert found.log_likelihood < result.log_likelihood
    assert found.layers["actual"].tolist() == approx(result.layers()["actual"].tolist())
    assert found.layers["expected"].sum() == approx(expected)
    assert found.lift["claims"] @ found.lift["expected"] == approx(expected)


def test_lift_and_gini_reward_the_rating_factors():
    assert gini(np.array([1.0, 3.0]), np.array([1.0, 2.0])) == approx(0.25)
    assert gini(np.array([1.0, 3.0]), np.ones(2)) == approx(0)
    claims = portfolio(n=2000)
    claims.loc[0, "group"] = "lone"
    rated, flat = (
        swle.analyze(claims, "loss", covariates=c, deltas=[1]) for c in (["x", "group"], [])
    )
    found = rated.cross_validate()
    assert (found.folds, found.claims) == (5, 1999)
    assert found.lift["actual"].iloc[-1] > 2 * found.lift["actual"].iloc[0]
    assert found.gini > 0.1 > flat.cross_validate().gini == approx(0)
    other = swle.analyze(claims, settings=rated.settings, seed=1).cross_validate()
    assert (
        found.log_likelihood == rated.cross_validate(jobs=2).log_likelihood != other.log_likelihood
    )
    with pytest.raises(swle.DataError, match="from 2 to 50"):
        rated.cross_validate(1)

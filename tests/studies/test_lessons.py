"""Each lesson shows what it says, on random claims."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from swle_core.studies.lessons import (
    diagnosis,
    errors,
    paper,
    prices,
    regression,
    rivals,
    textbook,
    weights,
)

SEEDS = (1, 2, 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_mle_follows_the_dragged_claim_and_the_swle_lets_go(seed):
    table = weights.dragged_claim(seed, 0.1)
    others = weights.with_one_claim(seed, 0, 0.1).claims["loss"][:-1].mean()
    assert table["MLE"].to_numpy() == approx((table.index - others) / 100, abs=1e-3)
    assert abs(table["SWLE"].iloc[-1]) < 1 < table["SWLE"].max()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mixture_prices_the_errors_and_deleting_is_biased(seed):
    book = errors.keyed(seed, 0.01, 100)
    _, mixture, _, robust = errors.ways_with_errors(book, 0.1)
    assert 1 + mixture == approx(book.claims["loss"].mean() / 1000, rel=0.1)
    assert abs(robust) < 0.08  # three standard errors
    standard, _, deleted, _ = errors.ways_with_errors(errors.keyed(seed, 0, 100), 0.1)
    assert deleted < standard - 0.05


def test_robustness_trades_efficiency_for_bias():
    table, shift = errors.robustness_price(1, 0.02, 100), np.log(100)
    assert 1 + table.loc[1.0, "error"] == approx(np.exp(0.02 * shift + 0.0098 * shift**2), rel=0.06)
    assert table["efficiency"].is_monotonic_decreasing
    assert abs(table.loc[0.1, "error"]) < 0.08


def test_ignoring_cover_flattens_the_tariff():
    table = regression.ignored_cover(regression.covered(1, 500, 3000))
    assert table["Allowing for cover"].tolist() == approx([1000, 2000], rel=0.08)
    assert table["Ordinary GLM"].iloc[1] / table["Ordinary GLM"].iloc[0] < 1.7


@pytest.mark.parametrize("seed", SEEDS)
def test_only_the_guard_resists_a_far_out_covariate(seed):
    book = regression.with_far_ages(seed, 2014)
    changes = regression.change_a_year(regression.cost_by_age(book))
    assert changes[["MLE", "SWLE"]].tolist() == approx([0, 0], abs=0.005)
    assert changes["SWLE with the guard"] == approx(np.expm1(-0.05), abs=0.02)


def test_the_moments_are_corrected_by_the_textbooks_constants():
    logs, end = np.random.default_rng(0).normal(7, 2, 1000), stats.norm.ppf(0.9)
    middle = stats.truncnorm(-end, end).var()
    trimmed = stats.trim_mean(logs, 0.1), np.sqrt(stats.trimboth(logs, 0.1).var() / middle)
    assert textbook.estimate("Trimmed", logs) == approx(trimmed, rel=1e-4)
    pulled_in = stats.mstats.winsorize(logs, (0.1, 0.1))
    winsorised = pulled_in.mean(), np.sqrt(pulled_in.var() / (0.8 * middle + 0.2 * end**2))
    assert textbook.estimate("Winsorised", logs) == approx(winsorised, rel=5e-3)


@pytest.mark.parametrize("name", textbook.STATISTICS)
@pytest.mark.parametrize("above", [-np.inf, 5.0, 7.0])
def test_each_is_consistent_with_or_without_a_deductible(name, above):
    law = stats.truncnorm((above - 7) / 2, np.inf, 7, 2)
    logs = law.ppf((np.arange(9_999) + 0.5) / 9_999)
    assert textbook.estimate(name, logs, above) == approx((7, 2), abs=0.01)


@pytest.mark.long
def test_the_efficiencies_are_the_known_ones():
    end = stats.norm.ppf(0.9)
    clipped = 0.8 * stats.truncnorm(-end, end).var() + 0.2 * end**2
    jump = end + 0.1 / stats.norm.pdf(end)
    known = {
        "MLE": 1,
        "SWLE": rivals.contaminated(1).analyse().efficiency.loc[0.1, "Intercept"],
        "Trimmed": 0.8**2 / clipped,
        "Winsorised": 1 / (clipped + 0.2 * (jump**2 - end**2)),
        "Huber": 0.95,
        "Tukey": 0.95,
    }
    assert rivals.efficiency(0.1, "median").to_dict() == approx(known, abs=0.01)
    curves = rivals.influence(0.1, "mean")
    z = curves.index.to_numpy()
    assert curves["MLE"].to_numpy() == approx(0.8 * z + 0.32 * (z**2 - 1), abs=0.03)


@pytest.mark.long
def test_each_breaks_down_in_its_turn_and_the_swle_is_not_last():
    biases = rivals.breakdown(1, 1_000, 0.5, "median")
    assert biases["MLE"].to_numpy() == approx(1_000.0**biases.index - 1, rel=1e-6, abs=1e-9)
    ends = rivals.breaks_at(biases)
    assert ends["MLE"] < ends["SWLE"] < ends["Tukey"] < 0.5
    assert min(ends["Trimmed"], ends["Winsorised"]) > 0.1
    under = rivals.under_a_deductible(1, 400, 0.5, "median")
    assert under["Ignoring the deductible"].min() > 0.2
    assert under["Allowing for it"].abs().max() < 0.1


@pytest.mark.long
def test_about_one_test_in_twenty_is_starred_by_chance():
    table = diagnosis.pile(250, 500)
    assert table.index[[0, -1]].tolist() == [51, 250]
    assert stats.binomtest(table["rejected"].sum(), 200, 0.05).pvalue > 0.01
    assert stats.kstest(table["p_value"], "uniform").pvalue > 0.01
    assert 0.02 < table["starred"].sum() / table["cells"].sum() < 0.09


@pytest.mark.parametrize("seed", SEEDS)
def test_outliers_part_the_mle_from_the_rest_and_a_wrong_model_parts_them_all(seed):
    _, spoilt, wrong = (
        book.analyse().pairwise()[1].to_numpy()
        for book in diagnosis.three_stories(seed, 2_000).values()
    )
    assert spoilt[0, 1] < 1e-6 < np.nanmin(spoilt[1:, 1:])
    assert np.nanmin(wrong[1:, 1:]) < 1e-6


@pytest.mark.parametrize(
    ("truth", "said", "reason"),
    [
        ("outliers", "outliers", "agrees"),
        ("outliers", "misspecified", "failed that test by chance"),
        ("consistent", "outliers", "one time in twenty"),
        ("misspecified", "consistent", "too few"),
        ("misspecified", "outliers", "look like outliers"),
    ],
)
def test_the_quiz_explains_a_verdict_that_is_not_the_truth(truth, said, reason):
    assert reason in diagnosis.beside_the_truth(swle.Verdict(said, "Headline", ""), truth)


@pytest.mark.long
def test_a_test_passes_a_bad_price_on_few_claims_and_rejects_a_good_one_on_many():
    tables = [prices.p_value_and_price(seed) for seed in range(1, 10)]
    few, many = (
        np.median([table.loc[row] for table in tables], axis=0)
        for row in (("Tail too light", 100), ("Slight misfit", 10_000))
    )
    assert few[0] > 0.05 > 0.001 > many[0]
    assert abs(few[1]) > 0.1 > 0.05 > abs(many[1])
    # With many claims, the lognormal takes the mean and spread of the log-logistic's logs.
    fitted, true = stats.lognorm(np.pi / 3**0.5 / 1.8, scale=700), stats.fisk(1.8, scale=700)
    costs = [law.expect(lambda y: y - 1_000, lb=1_000) for law in (fitted, true)]
    settled = np.median([table.loc[("Tail too light", 10_000), "error"] for table in tables])
    assert settled == approx(costs[0] / costs[1] - 1, abs=0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_close_fits_part_beyond_the_claims(seed):
    costs, _ = prices.rival_tails(seed)
    spread = costs.max(axis=1) / costs.min(axis=1)
    assert spread[1_000] < 1.1 < 10 < spread[100_000]


def test_a_studys_claims_are_fitted_as_its_case_says():
    book = paper.first_run("1", "normal fitted to gamma", 1)
    assert (book.settings.family, book.claims["loss"].min() > 0) == ("normal", True)

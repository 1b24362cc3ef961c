"""Prices for claims as they will finally settle, against simulations whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import swle_core as swle
from support import mentions, shared
from swle_core.data.guess import guess_mapping
from swle_core.numerics.durations import lynden_bell
from swle_core.numerics.product_limit import ProductLimit
from swle_core.pricing.periods import estimated_trend
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.reports.spreadsheets import workbook
from swle_core.studies.settling import AS_OF, LIMIT, settling_book, true_limited_mean

DATED = {"date": "arose", "closed_date": "closed", "as_of": AS_OF, "covariates": ["risk"]}


@pytest.fixture(scope="module")
def book():
    return settling_book(np.random.default_rng(0), 12_000)


@pytest.fixture(scope="module")
def listed(book):
    return swle.analyze(book, "loss", trend="fit", **DATED)


def test_kaplan_meier_is_statsmodels():
    rng = np.random.default_rng(0)
    until, finished = rng.integers(1, 20, 300).astype(float), rng.random(300) < 0.7
    shares, _ = ProductLimit.of(np.zeros(300), until, finished).at_events(until, finished)
    curve = sm.SurvfuncRight(until, finished)
    assert [1 - shares[until <= t].sum() for t in curve.surv_times] == approx(curve.surv_prob)


def test_lynden_bell_is_the_product_over_reversed_time():
    rng = np.random.default_rng(0)
    lags, ends = rng.integers(1, 6, 900).astype(float), rng.integers(1, 8, 900).astype(float)
    lags, ends = lags[lags <= ends], ends[lags <= ends]
    steps = [1 - np.sum(lags == t) / np.sum((lags <= t) & (ends >= t)) for t in (5, 4, 3, 2)]
    shares = lynden_bell(np.zeros(lags.size), lags, ends)
    assert [shares[lags < t].sum() for t in (5, 4, 3, 2)] == approx(np.cumprod(steps), abs=1e-4)


@pytest.mark.parametrize("with_open", [True, False])
def test_the_mean_the_trend_and_the_relativity_are_the_final_ones(book, listed, with_open):
    result = listed if with_open else swle.analyze(book.dropna(), settings=listed.settings)
    assert result.settlement.lists_open_claims == with_open
    assert result.limited_mean(LIMIT) == approx(true_limited_mean(), rel=0.07)
    assert estimated_trend(result.pricer().severity)[0] == approx(0.05, abs=0.02)
    assert result.relativities()["estimate"].iloc[1] == approx(np.exp(0.5), rel=0.07)
    trend = estimated_trend(result.pricer().severity)[0]
    as_they_stand = swle.analyze(
        book.dropna(),
        settings=result.settings,
        closed_date=None,
        trend=trend,
        trend_to=result.to_dict()["trend_to"],
    )
    assert result.settlement.before == approx(
        as_they_stand.recommended_price(result.settlement.cap)["estimate"], rel=1e-3
    )
    assert as_they_stand.limited_mean(LIMIT) < 0.95 * true_limited_mean()
    assert result.limited_mean(LIMIT, 0.1) == approx(true_limited_mean(), rel=0.07)
    assert (result.checks["mature"].status, result.checks["complete"].status) == ("ok", "ok")


def test_with_a_deductible_a_limit_nil_claims_and_a_tail(book):
    """Quick claims are often nil, and the losses below the deductible are not in the file."""
    rng, size = np.random.default_rng(1), 20_000
    arose, own = rng.uniform(0, 6, size), rng.standard_normal(size)
    loss, lag = np.exp(8 + 1.2 * own), np.exp(-0.6 + 0.55 * own + 0.6 * rng.standard_normal(size))
    paid = np.where(rng.random(size) < 0.6 * (lag < 0.4), 0.0, np.clip(loss, 0, 30_000) - 1_500)
    days = [pd.Timestamp("2019") + pd.to_timedelta(t * 365, "D") for t in (arose, arose + lag)]
    table = pd.DataFrame({"paid": paid, "arose": days[0], "closed": days[1]})[loss > 1_500]
    truth = table["paid"][table["paid"] > 0].mean()
    options = DATED | {"covariates": (), "amounts": "payment", "deductible": 1_500, "limit": 28_500}
    for more in ({}, {"pareto_tail": 15_000}):
        result = swle.analyze(table, "paid", deltas=[1], **options | more)
        price = result.recommended_price()
        assert price["estimate"] == approx(truth, rel=0.04)
        assert price["recorded"] < 0.94 * truth


def test_the_gradient_of_a_price_is_its_difference_in_each_parameter(book):
    result = swle.analyze(book.head(2_000), "loss", deltas=[1], **DATED)
    pricer, fit = result.pricer(), result.mle
    found = pricer.own_cover.fitted(-np.inf, LIMIT)
    for k, line in enumerate(1e-5 * np.eye(fit.theta.size)):
        moved = type(pricer)(replace(pricer.severity, fit=replace(fit, theta=fit.theta + line)))
        slope = (moved.own_cover.value(-np.inf, LIMIT) - found.value[0]) / 1e-5
        assert found.gradient[k, 0] == approx(slope, rel=1e-3, abs=0.1)


@pytest.mark.parametrize("with_open", [True, False])
def test_a_young_book_is_questioned_and_can_be_accepted(with_open):
    book = settling_book(np.random.default_rng(0), 3_000, level=1.2)
    book = book if with_open else book.dropna()
    result = swle.analyze(book, "loss", deltas=[0.1], **DATED)
    check = result.checks["mature"]
    assert check.status == "open"
    assert mentions(check.evidence, "extrapolation" if with_open else "still rising")
    assert result.settlement.by_lag()["extrapolated"].any() >= with_open
    after = swle.analyze(book, settings=result.settings, **check.remedies[0].changes)
    assert after.checks["mature"].status == "ok"


def test_claims_that_all_close_on_the_day_leave_nothing_in_doubt(book):
    closed = book.dropna().iloc[::8]
    at_once = swle.analyze(closed.assign(closed=closed["arose"]), "loss", deltas=[1], **DATED)
    assert at_once.settlement.unseen_share == 0
    assert at_once.settlement.after == approx(at_once.settlement.before)


def test_without_closing_dates(book):
    closed = book.dropna()
    assert swle.analyze(closed, "loss", deltas=[1]).checks["mature"].status == "unknown"
    check = swle.analyze(closed, "loss", date="arose", deltas=[1]).checks["mature"]
    assert check.remedies[0].changes["closed_date"] == "closed"
    closed = closed.drop(columns="closed")
    result = swle.analyze(closed, "loss", date="arose", trend="fit", deltas=[1])
    assert "cheaper than expected" in result.checks["mature"].headline
    after = swle.analyze(
        closed, settings=result.settings, **result.checks["mature"].remedies[0].changes
    )
    assert after.checks["mature"].status != "open"
    assert after.audit.rows_used < len(closed)
    settled = settling_book(np.random.default_rng(0), 6_000, level=-9).drop(columns="closed")
    assert swle.analyze(settled, "loss", date="arose").checks["mature"].status == "unknown"


def test_an_incurred_amount_is_not_guessed_to_be_a_lower_bound(book):
    table = book.dropna()[["loss"]].assign(status=lambda t: np.where(t.index % 3, "Closed", "Open"))
    incurred, paid = (table.rename(columns={"loss": name}) for name in ("incurred", "paid"))
    assert guess_mapping(incurred).options == {"loss": "incurred"}
    assert guess_mapping(paid).options == {"loss": "paid", "censored": "status"}
    check = swle.analyze(incurred, "incurred", deltas=[1]).checks["mature"]
    assert check.status == "open"
    assert not any("censored" in remedy.changes for remedy in check.remedies)


def test_the_dates_are_guessed(book):
    names = {"arose": "accident_date", "closed": "date_closed"}
    table = book.rename(columns=names).assign(valuation_date="2025-01-31")
    expected = {"date": "accident_date", "closed_date": "date_closed", "as_of": "2025-01-31"}
    assert guess_mapping(table).options == {"loss": "loss"} | expected


def test_the_back_test_is_the_file_cut_back(book, listed):
    row = listed.settlement.back_test(["2021-12-31"]).iloc[0]
    arisen = book[book["arose"] <= "2021-12-31"]
    assert row["followed"] == approx(arisen["loss"].clip(upper=row["cap"]).mean())
    assert row["closed then"] == (arisen["closed"] <= "2021-12-31").sum()
    then = swle.analyze(book, "loss", deltas=[1], **DATED | {"as_of": "2021-12-31"})
    said = then.recommended_price(row["cap"])["estimate"]
    assert row["by lag, with open claims"] == approx(said, rel=0.01)
    assert abs(said - row["followed"]) < abs(row["closed as they stand"] - row["followed"]) / 2


@pytest.mark.long
def test_the_search_and_the_outputs(book):
    best = swle.find_model(book.head(700), "loss", trend="fit", **DATED).best
    contents = Contents(best, best.robust_delta)
    assert "as they will finally settle" in html_report(contents)
    assert workbook(contents).startswith(b"PK")
    assert best.tariff([10_000, LIMIT]).worst_error < 0.05
    assert best.cross_validate(2).claims == best.audit.rows_used
    assert best.to_dict()["settlement"]["after"] == approx(best.recommended_price()["estimate"])


@pytest.mark.parametrize(("year", "finally_"), [(1995, 26_475), (1996, 24_410), (1997, 22_609)])
def test_a_real_book_cut_back(year, finally_):
    table, cut = pd.read_csv(shared("data/australian_autobi.csv")), f"{year}-06-30"
    table = table[table["AccDate"].between("1993-07-01", cut)]
    options = {"date": "AccDate", "closed_date": "FinDate", "as_of": cut, "deltas": [1]}
    assert swle.analyze(table, "AggClaim", **options).limited_mean(1e5) == approx(
        finally_, rel=0.25
    )
    alone = swle.analyze(table[table["FinDate"] <= cut], "AggClaim", **options)
    assert alone.checks["mature"].status == "open"

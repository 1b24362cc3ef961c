"""Choosing claims, dates and trend, grouped rows, and the first guess at a mapping."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats

import swle_core as swle
from oracle import Oracle, dated_book
from support import CASES
from swle_core.data.guess import guess_mapping, guess_terms
from swle_core.data.screening import likely_limit
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report


def analyze(table, **options):
    return swle.analyze(table, **{"loss": "loss", "deltas": [1, 0.5]} | options)


def estimates(result):
    return result.params.iloc[0].tolist()


@pytest.fixture(scope="module")
def book():
    """Ground-up losses that grow by 12% a year, under a cover that does not."""
    rng = np.random.default_rng(1)
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 3650, 1500), "D")
    years = (days - pd.Timestamp("2025-01-01")).days.to_numpy() / 365.25
    loss = rng.lognormal(8 + np.log(1.12) * years, 1)
    table = pd.DataFrame({"loss": np.minimum(loss, 10_000), "date": days, "years": years})
    table = table.assign(zone=rng.choice(list("abc"), 1500), age=rng.normal(40, 9, 1500))
    return table[loss > 500].reset_index(drop=True)


def test_keep_and_drop_rows_are_reconciled(book):
    options = {"keep": {"zone": ["a", "b"], "age": (30, None), "date": ("2017-01-01", 2020)}}
    kept = book.query("zone != 'c' and age >= 30 and '2017' <= date < '2021'")
    result = analyze(book, drop_rows=kept.index[:2], **options)
    logs = np.log(kept["loss"][2:])
    assert estimates(result) == pytest.approx([logs.mean(), logs.var(ddof=0)])
    left_out = result.audit.excluded_rows()
    assert len(left_out) == len(book) - len(logs)
    assert left_out["loss"].sum() == pytest.approx(book["loss"].sum() - np.exp(logs).sum())
    with pytest.raises(swle.DataError, match="no level 'z'"):
        analyze(book, keep={"zone": ["z"]})
    with pytest.raises(swle.DataError, match="no claim in row 99999"):
        analyze(book, drop_rows=[99_999])


def test_unknown_status_words_are_asked_about():
    table = swle.read_table(CASES / "status_words.csv")
    table["status"] = table["status"].map({"non settled": "RX", "settled": "K"})
    with pytest.raises(swle.DataError, match=r"RX.*open_levels"):
        analyze(table, censored="status")
    result = analyze(table, censored="status", open_levels=["RX"])
    assert estimates(result) == pytest.approx([7.0240, 1.0550], abs=6e-5)


def test_a_blank_covariate_is_kept_with_an_indicator(book):
    table = book.assign(age=book["age"].mask(book.index % 5 == 0))
    assert analyze(table, covariates=["age"]).audit.rows_used < len(table)
    result = analyze(table, covariates=["age"], keep_blank=["age"])
    x = np.column_stack([np.ones(len(table)), table["age"].fillna(0), table["age"].isna()])
    outside = sm.OLS(np.log(table["loss"]), x).fit()
    assert result.audit.rows_used == len(table)
    assert estimates(result)[1] == pytest.approx(outside.params.iloc[1])
    assert estimates(result)[-1] == pytest.approx(outside.ssr / len(table))


def test_an_origin_moves_only_the_intercept(book):
    table = book.assign(year=book["date"].dt.year)
    slope, level = np.polyfit(table["year"] - 2024, np.log(table["loss"]), 1)
    result = analyze(table, covariates=["year"], origins={"year": 2024})
    assert estimates(result)[:2] == pytest.approx([level, slope])


def test_a_estimated_trend():
    result = analyze(swle.read_table(CASES / "accident_date.csv"), date="date", trend="fit")
    assert result.params["trend"].iloc[0] == pytest.approx(0.1500, abs=6e-5)
    assert "16.2% a year" in result.trend_note
    assert "too low" not in result.trend_note


def test_a_falling_trend_comes_with_a_caution(book):
    falling = analyze(
        book.assign(loss=book["loss"] * 0.8 ** book["years"]), date="date", trend="fit"
    )
    assert "not yet settled" in falling.trend_note


@pytest.mark.parametrize("trend", [0.12, 0.0, "fit"])
def test_the_trend_acts_on_the_ground_up_loss(book, trend):
    loss, years = book["loss"].to_numpy(), book["years"].to_numpy()

    def cost(theta):
        rate = theta[2] if trend == "fit" else np.log1p(trend)
        law = stats.lognorm(theta[1], scale=np.exp(theta[0] + rate * years))
        return -np.sum(np.where(loss < 10_000, law.logpdf(loss), law.logsf(loss)) - law.logsf(500))

    mu, sigma, rate = optimize.minimize(cost, [8, 1, 0.1], method="Nelder-Mead", tol=1e-7).x
    options = {"deductible": 500, "limit": 10_000, "date": "date", "trend_to": "2025-01-01"}
    result = analyze(book, trend=trend, **options)
    expected = [mu, *[rate] * (trend == "fit"), sigma**2]
    assert estimates(result) == pytest.approx(expected, abs=5e-4)  # days to years differ slightly
    assert result.limited_mean(np.inf) == pytest.approx(np.exp(mu + sigma**2 / 2), rel=1e-3)
    assert result.to_dict()["trend_to"] == "2025-01-01"
    assert "2025-01-01" in result.trend_note
    assert "2025-01-01" in html_report(Contents(result, 1.0, "book"))


def test_the_cost_by_period_shows_a_missing_trend(book):
    options = {"deductible": 500, "limit": 10_000, "date": "date"}
    flat, fitted = (analyze(book, trend=trend, **options).by_period() for trend in (None, "fit"))
    assert flat["claims"].tolist() == book.groupby(book["date"].dt.year).size().tolist()
    assert flat["actual"].iloc[0] < flat["lower"].iloc[0]
    assert fitted["actual"].between(fitted["lower"], fitted["upper"]).mean() >= 0.8


def test_days_and_months_that_cannot_be_told_apart_are_asked_about(book):
    table = book.assign(date=book["date"].map(lambda d: f"{d.day % 12 + 1}/{d.month}/{d.year}"))
    with pytest.raises(swle.DataError, match="day_first"):
        analyze(table, date="date", trend="fit")
    one, other = (analyze(table, date="date", trend="fit", day_first=way) for way in (True, False))
    assert estimates(one)[1] != pytest.approx(estimates(other)[1], rel=1e-4)


@pytest.mark.parametrize("family", ["gamma", "inverse_gaussian", "normal"])
def test_grouped_rows_are_statsmodels_variance_weights(family):
    table = swle.read_table(CASES / "average_severity.csv")
    link = "identity" if family == "normal" else "log"
    outside = sm.GLM(
        table["average"],
        sm.add_constant(table["x"]),
        {"gamma": sm.families.Gamma, "inverse_gaussian": sm.families.InverseGaussian}.get(
            family, sm.families.Gaussian
        )(getattr(sm.families.links, link.title())()),
        var_weights=table["claims"],
    ).fit(tol=1e-12)
    options = {"covariates": ["x"], "counts": "claims", "family": family, "link": link}
    summed = table.assign(total=table["average"] * table["claims"])
    for more in ({"loss": "average"}, {"loss": "total", "totals": True}):
        found = estimates(analyze(summed, **options, **more))
        assert found[:2] == pytest.approx(outside.params.tolist(), rel=1e-5)


def test_grouped_rows_are_consistent_and_other_uses_are_refused():
    table = swle.read_table(CASES / "average_severity.csv")
    options = {"loss": "average", "covariates": ["x"], "counts": "claims"}
    assert swle.analyze(table, family="gamma", **options).verdict.kind == "consistent"
    with pytest.raises(swle.DataError, match="An average of Lognormal claims"):
        swle.analyze(table, **options)
    with pytest.raises(swle.DataError, match="acts on each claim"):
        swle.analyze(table, family="gamma", limit=9_000, **options)


def test_guesses_use_the_values():
    rng = np.random.default_rng(2)
    most = rng.choice([5_000, 20_000], 300)
    table = pd.DataFrame(
        {
            "Loss Postcode": rng.integers(2000, 7000, 300),
            "Net Incurred": np.minimum(rng.lognormal(8, 1, 300), most),
            "Excess": 250,
            "Sum Assured": most,
            "Zone": rng.integers(1, 5, 300),
            "AY": rng.integers(2015, 2024, 300),
        }
    )
    mapping = {"loss": "Net Incurred", "deductible": "Excess", "limit": "Sum Assured"}
    assert guess_mapping(table).options == mapping | {"amounts": "payment"}
    terms = guess_terms(table, swle.Settings("Net Incurred"), ["Zone", "AY"])
    assert (terms.options["categorical"], terms.options["origins"]) == (["Zone"], {"AY": 2023})
    assert len(terms.notes) == 2


def test_a_pile_at_the_top_is_a_likely_limit(book):
    result = analyze(book)
    assert likely_limit(result.model.claims) == (10_000, sum(book["loss"] == 10_000))
    assert any("limit" in warning for warning in result.diagnosis.data_warnings)
    assert likely_limit(analyze(book, limit=10_000).model.claims) is None


@pytest.mark.parametrize("amounts", ["cover", "payments"])
def test_a_trend_restates_each_claim_with_its_own_cover(amounts):
    table, settings = dated_book(["trend", amounts])
    result = swle.analyze(table, settings=settings)
    oracle = Oracle(result, table)
    by_hand = swle.analyze(oracle.claims, "loss", covariates=["group"], deductible="d", limit="cap")
    assert result.params.loc[1.0].tolist() == approx(by_hand.params.loc[1.0].tolist())
    assert result.recommended_price(np.inf)["estimate"] == approx(oracle.priced().mean())
    assert result.balance().expected == approx(oracle.expected().to_numpy())

"""The credible trend, the changes that pass for one, the pace of settlement and development."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES, shared
from swle_core import views
from swle_core.pricing.periods import estimated_trend
from swle_core.studies import changes, settling


def analysed(change, **options):
    book, true = changes.changing_book(np.random.default_rng(0), change, 4_000)
    options = {"covariates": ["line"], "trend": "credible", "deltas": [1]} | options
    return swle.analyze(book, "loss", date="arose", **options), true


def answered(result, check="current", answer=0):
    assert result.checks[check].status == "open"
    return result.refit(**result.checks[check].remedies[answer].changes)


def rate(result):
    return estimated_trend(result.pricer().severity)[0]


def years_of(levels, size=400):
    """The same ideal claims in each year, times that year's level."""
    losses = np.exp(7 + 0.8 * stats.norm.ppf((np.arange(size) + 0.5) / size))
    years = 2015 + np.arange(len(levels))
    return pd.DataFrame({"year": years.repeat(size), "loss": np.outer(levels, losses).ravel()})


@pytest.mark.parametrize("logs", [[0, 0.12, 0.02, 0.25, 0.18, 0.33], [0, 0.2, 0.25, 0.5, 0.6, 0.8]])
def test_the_credible_rate_against_a_plain_integration(logs):
    book = years_of(np.exp(logs))
    found = swle.analyze(book, "loss", date="year", trend="credible", inflation=0.01, deltas=[1])
    capped = book["loss"].head(400).clip(upper=book["loss"].head(400).quantile(0.98))
    elasticity = capped[capped < capped.max()].sum() / capped.sum()
    y, t = elasticity * np.array(logs), elasticity * (np.arange(6) - 2.5)
    swing, slope = np.meshgrid(np.linspace(1e-3, 1, 600), np.linspace(-0.2, 0.4, 600))
    variance = stats.variation(capped) ** 2 / 400 + swing**2
    squares = ((y - y.mean() - slope[..., None] * t) ** 2).sum(axis=-1)
    weight = variance**-2.5 * np.exp(-squares / 2 / variance) * stats.t.pdf(swing / 0.08, 4)
    usual, far = (stats.norm.pdf(slope, np.log(1.01), error) for error in (0.03, 0.15))
    weight *= 0.99 * usual + 0.01 * far
    assert rate(found) == approx(np.expm1(np.average(slope, weights=weight)), abs=0.002)


def test_noise_steers_a_fitted_trend_and_not_a_credible_one():
    noisy, smooth = years_of([1, 1.5, 0.7, 1.3, 0.6, 0.65]), years_of(0.9 ** np.arange(6), 4_000)
    trends = {
        (name, kind): rate(swle.analyze(book, "loss", date="year", trend=kind, deltas=[1]))
        for name, book in (("noisy", noisy), ("smooth", smooth))
        for kind in ("fit", "credible")
    }
    assert trends["noisy", "fit"] < -0.1 < 0 < trends["noisy", "credible"] < 0.03
    assert trends["smooth", "credible"] == approx(-0.1, abs=0.01)


@pytest.mark.parametrize("true", [-0.2, -0.1, 0.25, 0.4])
def test_a_steady_course_is_followed_however_far_it_lies_from_inflation(true):
    book = years_of((1 + true) ** np.arange(6), 4_000)
    found = swle.analyze(book, "loss", date="year", trend="credible", deltas=[1])
    assert rate(found) == approx(true, abs=0.01)


def test_a_credible_trend_is_one_rate_with_its_doubt():
    result, _ = analysed("steady")
    given = result.refit(trend=rate(result))
    own, other = result.recommended_price(), given.recommended_price()
    assert own["estimate"] == approx(other["estimate"])
    assert own["lower"] < 0.99 * other["lower"] < 1.01 * other["upper"] < own["upper"]
    assert rate(result.refit(family="gamma", dispersion=["line"])) == approx(rate(result))
    assert rate(result.refit(inflation=0.1)) > rate(result) + 0.005
    assert len(views.time.periods(result).figure.data) == 4


def test_the_first_remedy_for_old_money_gives_the_figure_that_it_states():
    result, _ = analysed("steady", trend=None, deductible=100, limit=20_000)
    check = result.checks["current"]
    assert (check.remedies[0].changes, check.remedies[0].favoured) == ({"trend": "credible"}, True)
    after, inflated = (answered(result, answer=k).recommended_price()["estimate"] for k in (0, 1))
    assert f"{float(f'{after:.3g}'):,.0f}" in check.headline
    assert f"about {inflated - result.recommended_price()['estimate']:.0f} a claim" in check.detail


def test_the_outlook():
    result, true = analysed("steady")
    price, few, many = result.recommended_price(), result.outlook(50), result.outlook(5_000)
    assert many["estimate"] == approx(true * 1.04**0.5, rel=0.05)
    widths = [one["upper"] / one["lower"] for one in (price, many, few)]
    assert widths == sorted(widths)
    assert result.outlook()["claims"] == approx(4_000 / 6, rel=0.1)
    with pytest.raises(swle.DataError, match="date"):
        result.refit(date=None).outlook()


def test_a_rate_that_the_claims_reject():
    result, _ = analysed("steady", trend=0.15)
    assert "15.0% a year is applied" in result.checks["current"].headline
    assert answered(result).checks["current"].status == "ok"


def test_a_bent_trend():
    table = swle.read_table(CASES / "bent_trend.csv")
    result = swle.analyze(table, "loss", "gamma", date="loss_date", trend="fit", deltas=[1])
    later = next(one for one in result.checks["current"].remedies if "keep" in one.changes)
    price = result.refit(**later.changes).recommended_price()
    assert price["lower"] < 6_400 < price["upper"]


@pytest.mark.parametrize("trend", ["fit", "credible"])
@pytest.mark.parametrize("answer", [0, 1])
def test_a_threshold_that_rises(trend, answer):
    result, true = analysed("a threshold rises", trend=trend)
    assert views.time.change(result).table.iloc[-1, 0] == approx(1_000, rel=0.01)
    after = answered(result, answer=answer)
    assert abs(rate(after) - 0.04) < min(0.025, abs(rate(result) - 0.04))
    assert after.recommended_price()["estimate"] == approx(true, rel=0.08)
    assert after.checks["current"].status == after.checks["complete"].status == "ok"


def test_a_threshold_that_changes_within_a_year():
    book, _ = changes.changing_book(np.random.default_rng(0), "steady", 6_000)
    book = book[(book["arose"] < "2021-09-01") | (book["loss"] > 1_000)]
    result = swle.analyze(book, "loss", date="arose", deltas=[1])
    day, amount = [*result.checks["current"].remedies[0].changes["thresholds"].items()][-1]
    assert ("2021-08-20" < day < "2021-09-10", amount) == (True, 1_000)


def test_a_mix_that_shifts():
    result, true = analysed("the mix shifts", covariates=[])
    assert "'line'" in result.checks["current"].headline
    rated = answered(result)
    assert not any(remedy.favoured for remedy in rated.checks["current"].remedies)
    latest = answered(rated)
    last_year = latest.audit.source.query("arose >= '2024-01-01'")
    assert latest.recommended_price()["estimate"] == approx(
        latest.predict(last_year).mean(), rel=2e-3
    )
    assert latest.recommended_price()["estimate"] == approx(true, rel=0.06)
    assert answered(rated, answer=1).checks["current"].status == "ok"


def test_events_are_named_and_clustered():
    result, _ = analysed("four storms")
    assert "4 events" in result.checks["current"].headline
    clustered, book = answered(result), result.audit.source
    storm = book["arose"].map(book["arose"].value_counts()) > 30
    assert clustered.settings.cluster == "arose"
    assert np.unique(clustered.model.claims.clusters[storm]).size == 4
    assert clustered.bse.loc[1.0, "Intercept"] > 2 * result.bse.loc[1.0, "Intercept"]


def test_a_stray_date_steers_nothing():
    result, _ = analysed("a stray date")
    without = swle.analyze(result.audit.source.iloc[1:], settings=result.settings)
    assert result.recommended_price()["estimate"] == approx(without.recommended_price()["estimate"])
    for answer in (0, 1):
        after = answered(result, answer=answer)
        assert (after.to_dict()["trend_to"], after.nobs) == (
            without.to_dict()["trend_to"],
            3_999 + answer,
        )
        assert after.checks["current"].status == "ok"


@pytest.mark.parametrize("pace", [-0.12, 0.12])
def test_a_change_in_the_pace_of_settlement(pace):
    book = settling.settling_book(np.random.default_rng(0), 6_000, pace=np.log1p(pace))
    dates = {"date": "arose", "closed_date": "closed", "trend": "fit"}
    result = swle.analyze(
        book, "loss", covariates=["risk"], **dates, cap=settling.LIMIT, deltas=[1]
    )
    assert result.settlement.pace == approx(pace, abs=0.03)
    assert result.settlement.after == approx(settling.true_limited_mean(), rel=0.08)
    assert ("shortened" if pace < 0 else "lengthened") in result.checks["mature"].detail


def test_the_closed_claims_stand_at_the_same_trend():
    table, settings = swle.load_example("loss_run")
    fitted = swle.analyze(table, settings=settings, trend="fit", deltas=[1])
    typed = fitted.refit(trend=rate(fitted))
    assert fitted.settlement.before == approx(typed.settlement.before, rel=1e-3)


def triangle():
    """Three years of 20 claims. Ten of each year close at once; the others grow by 50%, then
    20%."""
    rows = [
        (f"{year}-{k}", f"{year}-03-01", f"{year + age}-12-31", age, (100 + k) * grown, status)
        for year in (2020, 2021, 2022)
        for k in range(20)
        for age in range(2023 - year)
        for grown, status in [(1, "Closed") if k % 2 else ([1, 1.5, 1.8][age], "Open")]
    ]
    return pd.DataFrame(rows, columns=["claim", "arose", "valued", "age", "incurred", "status"])


@pytest.mark.parametrize("valued", ["valued", "age"])
def test_development_worked_out_in_full(valued):
    still_open, closed = sum(range(100, 120, 2)), sum(range(101, 120, 2))
    totals = [closed + grown * still_open for grown in (1, 1.5, 1.8)]
    options = {"claim_id": "claim", "valued": valued, "date": "arose", "deltas": [1]}
    plain = swle.analyze(triangle(), "incurred", "gamma", **options)
    assert plain.checks["mature"].remedies[0].favoured
    result = answered(plain, "mature")
    assert result.development["factor"].tolist() == approx(
        [totals[1] / totals[0], totals[2] / totals[1]]
    )
    assert result.recommended_price()[["estimate", "recorded"]].tolist() == approx(
        [totals[2] / 20, sum(totals) / 60]
    )
    claims = result.model.claims
    assert (claims.loss / claims.recorded)[claims.column("status") == "Closed"] == approx(1)
    assert "may go on" in result.checks["mature"].headline
    limited = result.refit(limit=190).model.claims
    assert np.sum(~limited.exact) == 3 * np.sum(1.8 * np.arange(100, 120, 2) >= 190)
    with pytest.raises(swle.DataError, match="cannot go with closed_date"):
        result.refit(closed_date="valued")


@pytest.mark.long
def test_real_books():
    def guessed(name, **options):
        table = swle.read_table(shared(f"data/raw/{name}.csv"))
        return swle.analyze(table, deltas=[1], **swle.guess_mapping(table).options | options)

    result = answered(
        guessed("workers_compensation", claim_id="claim_number", valued="evaluation_date"), "mature"
    )
    assert result.development["factor"].tolist() == approx([1.142, 1.073, 1.047, 1.024], abs=0.002)
    assert result.model.claims.loss.mean() == approx(12_026, rel=0.001)
    assert "lags to settlement" in result.checks["mature"].headline
    assert "from 1.49 million in 1982 to 1.03" in guessed("french_fire").checks["current"].headline
    flood = guessed("us_flood", trend="fit").checks["current"]
    assert "Katrina" in flood.detail
    assert flood.remedies[0].changes["cluster"] == "floodEvent"

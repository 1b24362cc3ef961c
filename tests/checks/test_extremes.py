"""Extreme claims: found whatever is priced, given two prices, and ruled on by the user."""

import html
import io
import zlib

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES, ideal_losses, mentions, numbers_in
from swle_core.checks.extremes.apart import heavier_group
from swle_core.checks.extremes.ends import End
from swle_core.data.claims import read_claims
from swle_core.reports import spreadsheets
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.studies import run_study
from swle_core.studies.keying import keyed_book
from swle_core.studies.stories import story_claims

FILE = swle.read_table(CASES / "keyed_in_cents.csv")
CENTS, WRONG = FILE.drop(columns="in_cents"), FILE["in_cents"] == 1
CLEAN = FILE.loc[~WRONG, "loss"]
ROW = FILE.index + 2
pytestmark = pytest.mark.xdist_group("extremes")


@pytest.fixture(scope="module")
def searched():
    return swle.find_model(CENTS, "loss").best


def named_share(result):
    return (
        FILE.loc[WRONG & ROW.isin(result.extremes.rows), "loss"].sum() / FILE["loss"][WRONG].sum()
    )


@pytest.mark.parametrize(
    "options", [{}, {"family": "lognormal_mixture"}, {"pareto_tail": 12_000, "family": "weibull"}]
)
def test_the_errors_are_named_whatever_is_priced(options):
    result = swle.analyze(CENTS, "loss", **options)
    found = result.extremes
    assert (result.checks["extremes"].status, found.rows[0]) == ("open", 1154)
    assert named_share(result) > 0.8
    assert found.ordinary_price == approx(CLEAN.clip(upper=found.cap).mean(), rel=0.06)
    assert found.largest_share == approx(FILE["loss"].nlargest(20).sum() / FILE["loss"].sum())
    assert "Review the extreme claims" in result.decision.next_step


def test_they_survive_the_search_and_its_settings_file(searched):
    found, saved = searched.extremes, swle.save_settings(searched.settings).encode()
    again = swle.analyze(CENTS, settings=swle.load_settings(saved).settings).extremes
    assert named_share(searched) > 0.8
    assert (again.rows, again.ordinary_price) == (found.rows, approx(found.ordinary_price))
    assert found.price == searched.recommended_price()["estimate"]
    assert found.ordinary.settings.family == "lognormal"
    assert found.ordinary.limited_mean(found.cap, found.delta) == approx(found.ordinary_price)
    assert searched.to_dict()["extremes"]["rows"] == list(found.rows)


@pytest.mark.long
def test_the_headline_gives_both_prices_and_nothing_says_adopt(searched):
    for result in (searched, swle.analyze(CENTS, "loss")):
        as_priced, if_errors = result.alternatives()["full"].iloc[:2]
        assert if_errors == approx(3374, rel=0.06)  # the average before the claims were mis-keyed
        prices = {float(f"{price:.3g}") for price in (as_priced, if_errors)}
        assert prices <= set(numbers_in(result.decision.headline))
        report = html_report(Contents(result, result.robust_delta)).split("<body>")[1]
        for text in (result.summary().lower(), report.lower()):
            assert "adopt" not in text
            assert "do not distort" not in text


def test_the_ordinary_price_has_the_trend_and_the_cover_of_the_figure():
    rng = np.random.default_rng(0)
    year, loss = rng.integers(2019, 2025, 3000), rng.lognormal(7.5, 0.8, 3000)
    book = pd.DataFrame({"year": year, "loss": loss * 1.08 ** (year - 2024)}).query("loss > 500")
    keyed = book.assign(loss=book["loss"].mask(book.index % 50 == 0, 999_999))
    for trend in (0.08, "fit"):
        options = {"date": "year", "trend": trend, "deductible": 500, "limit": 2e6}
        found = swle.analyze(keyed, "loss", **options).extremes
        clean = swle.analyze(book, "loss", **options).recommended_price(found.cap)["estimate"]
        assert set(found.rows) >= set(book.index[book.index % 50 == 0])
        assert found.ordinary_price == approx(clean, rel=0.05)


def test_a_heavy_tail_that_another_family_explains_is_not_questioned():
    losses = stats.lomax(1.5, scale=2000).isf((np.arange(2500) + 0.5) / 2500)
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", "weibull")
    assert (result.extremes.rows, result.checks["extremes"].status) == ((), "ok")
    assert result.extremes.ordinary_price == result.extremes.price
    assert "looks like a real claim" in result.checks["extremes"].detail


@pytest.mark.parametrize("family", ["lognormal", "gamma", "inverse_gaussian", "burr"])
def test_three_absurd_demands_are_named_and_tiny_payments_are_not_blamed(family):
    claims = ideal_losses(331, stats.norm(4, 1.6))
    claims.loc[:2, "loss"] = 3e12, 1e9, 1e9
    result = swle.analyze(claims, "loss", family)
    assert result.extremes.rows[:3] == (0, 1, 2)
    assert result.checks["extremes"].status == "open"
    assert result.verdict.end != "small"


def test_a_verdict_on_few_robust_fits_is_never_consistent():
    claims = pd.DataFrame({"loss": stats.gamma(2).isf((np.arange(60) + 0.5) / 60)})
    result = swle.analyze(claims, "loss", "gamma", deltas=[0.5, 1e-100, 1e-200, 1e-300])
    assert (len(result.converged), result.overall_p_value > 0.05) == (2, True)
    assert result.verdict.kind == "inconclusive"
    assert "no estimate for 3 of the 4" in result.verdict.text


def test_a_heavier_group_is_seen_through_deductibles_and_limits():
    """The body has a Pareto index of 3, and a limit on half the claims thins the top."""
    rng = np.random.default_rng(0)
    book = pd.DataFrame({"d": rng.choice([1.0, 2.0], 4000), "cap": rng.choice([4, np.inf], 4000)})
    loss = book["d"] * (1 + rng.pareto(3, 4000))
    settings = swle.Settings("loss", deductible="d", limit="cap")
    plain, heavier = (
        heavier_group(read_claims(book.assign(loss=y.clip(upper=book["cap"])), settings))
        for y in (loss, loss.where(loss < 5, 5 * (loss / 5) ** 4))
    )
    assert (plain.size, heavier.size > 20) == (0, True)


def test_a_standard_settlement_is_no_extreme_claim_but_a_flat_placeholder_is():
    claims = ideal_losses(2000).sample(frac=1, random_state=0, ignore_index=True)
    claims.loc[:299, "loss"], claims.loc[300:359, "loss"] = 1200.0, 999_999.0
    result = swle.analyze(claims, "loss", flat_amounts=[1200, 999_999])
    assert set(result.extremes.rows) == set(range(300, 360))
    assert result.extremes.ordinary.settings.flat_amounts == (1200,)


def test_each_hint():
    claims = ideal_losses(1500, stats.norm(0, 0.5)).round(2).assign(limit=np.inf, note="a")
    claims["claim_no"] = claims.index
    claims.loc[700:705, "loss"] = 110_011, 1_100_011, 999_999, 200_001, 77_123, 77_123
    claims.loc[703, "limit"], claims.loc[800, "loss"] = 150_000, 1.05
    table = swle.analyze(claims, "loss", limit="limit").extremes.table()
    assert table["hints"].to_dict() == {
        700: "ordinary at a hundredth",
        701: "ordinary at a thousandth",
        702: "ordinary at a thousandth; looks like a placeholder",
        703: "ordinary at a hundredth; exceeds its limit",
        704: "ordinary at a hundredth; repeats row 705",
        705: "ordinary at a hundredth; repeats row 704",
        800: "ordinary at 1,000 times",
    }
    assert list(table.index[:3]) == [701, 702, 703]
    assert table["expected"].tolist() == approx([np.exp(7)] * 7, rel=0.01)
    assert table.loc[701, "effect"] == approx((1_100_011 - np.exp(7.125)) / 1500, rel=1e-4)


def test_each_ruling_moves_the_price_as_it_should(searched):
    found, plain = searched.extremes, swle.Settings("loss")
    real = swle.analyze(CENTS, settings=searched.settings, real_rows=found.rows)
    assert (real.checks["extremes"].status, real.extremes.price) == ("ok", approx(found.price))
    partly = swle.analyze(CENTS, settings=searched.settings, real_rows=found.rows[:2])
    assert partly.extremes.unreviewed == found.rows[2:]
    kept = 2 * (found.cap - CLEAN.mean()) / 2000
    assert partly.extremes.if_errors == approx(found.ordinary_price + kept, rel=1e-3)

    right = FILE["loss"].mask(WRONG, FILE["loss"] / 100)
    fixed = swle.analyze(CENTS, settings=plain, corrections=right[WRONG].set_axis(ROW[WRONG]))
    assert fixed.params.to_numpy() == approx(
        swle.analyze(right.to_frame(), "loss").params.to_numpy()
    )
    assert fixed.audit.table()["amount"].tolist() == approx(
        [right.sum(), (FILE["loss"] - right).sum(), FILE["loss"].sum()]
    )
    assert CENTS["loss"].equals(FILE["loss"])


def test_rulings_are_listed_and_the_list_can_be_downloaded():
    rulings = {"real_rows": [11], "drop_rows": [768], "corrections": {1154: 15_229.13}}
    result = swle.analyze(CENTS, "loss", **rulings)
    report = html.unescape(html_report(Contents(result, 0.1)))
    assert all(text in report for text in ("Your rulings", "1,522,913", "15,229.13", "left out"))
    assert [r["ruling"] for r in result.to_dict()["data"]["rulings"]] == [
        "real",
        "left out",
        "corrected",
    ]
    listed = pd.read_csv(io.BytesIO(spreadsheets.review_csv(result)))
    assert listed.loc[0, ["row", "claim", "recorded"]].tolist() == [608, "K0606", 647_163]


@pytest.mark.parametrize("columns", [["claim", "loss"], ["loss"]])
@pytest.mark.parametrize(
    "ruling", [{"real_rows": [1154]}, {"drop_rows": [1154]}, {"corrections": {1154: 9}}]
)
def test_a_ruling_belongs_to_its_claim(columns, ruling):
    def read(table):
        return swle.read_table(table.to_csv(index=False).encode())

    book = CENTS[columns]
    saved = swle.save_settings(swle.analyze(read(book), "loss", deltas=[1], **ruling).settings)
    settings = swle.load_settings(saved.encode()).settings
    assert "K1152" not in saved
    longer = swle.analyze(read(pd.concat([book, book.head(5)]).assign(new=1)), settings=settings)
    assert [ruled.row for ruled in longer.audit.rulings] == [1154]
    for other in (book[::-1], book.head(500)):
        result = swle.analyze(read(other), settings=settings)
        assert mentions(result.warnings, "row 1154", "was not applied")
        assert (result.settings.ruled_rows, result.audit.amount_used) == (
            [],
            approx(other["loss"].sum()),
        )


@pytest.mark.slow
def test_the_study_scores_a_book_with_errors():
    table = run_study("extremes", 2, case="burr, × 100")
    assert table["ours"].tolist() == [1, 1]


def test_the_top_end_holds_the_claims_that_a_lognormal_finds_unlikely():
    rng = np.random.default_rng(0)
    book = pd.DataFrame(
        {"loss": rng.lognormal(7, 1, 3_000), "d": rng.choice([0, 500], 3_000), "u": np.inf}
    )
    book.loc[::2, "u"] = 15_000
    book = book.assign(loss=np.minimum(book["loss"], book["u"])).query("loss > d")
    result = swle.analyze(book, "loss", deductible="d", limit="u")
    severity = result.pricer().severity
    seen = severity.model.claims.seen

    end = End.top(severity.fitted, seen, result.quantile_residuals())

    mu, sigma = result.curve().loc[["μ", "σ"], "estimate"]
    fitted = stats.lognorm(sigma, scale=np.exp(mu))
    chance = fitted.sf(seen.least) / fitted.sf(seen.lower)
    assert (seen.least < seen.most)[end.order].any()
    assert sorted(end.order) == list(np.flatnonzero(chance < 0.01))
    assert end.expected == approx(chance[end.order] * len(book))


def test_a_heavy_tail_over_a_light_body_is_not_taken_for_errors():
    """A GB2's exact quantiles. A Weibull or a Gamma fits all but the top 6% just as well."""
    losses = 3_000 * stats.betaprime(0.6, 1.5).ppf((np.arange(2_500) + 0.5) / 2_500) ** (1 / 2.18)
    claims = pd.DataFrame({"loss": losses[losses > 250]})
    result = swle.analyze(claims, "loss", "lognormal_mixture", deductible=250, deltas=[0.1])
    assert result.extremes.rows == ()


def test_too_heavy_a_family_does_not_price_the_errors_that_look_ordinary():
    """A book of the study, in which unnamed errors make the lognormal miss the total. The
    log-logistic passes for that reason, with a price a third too high."""
    rng = np.random.default_rng([0, zlib.crc32(b"lognormal-100-n2500"), 1])
    book = keyed_book(rng, "lognormal", "× 100", 2_500)
    options = {"covariates": ["x"], "deductible": "deductible", "deltas": [0.1]}
    found = swle.analyze(book, "loss", "lognormal_mixture", **options).extremes
    clean = book["clean"].clip(upper=found.cap) - book["deductible"]
    assert not found.by_robust_fit
    assert found.ordinary_price == approx(clean.mean(), rel=0.1)


@pytest.mark.parametrize("sample", [9, 20])
def test_a_robust_fit_that_misjudges_the_tail_names_no_large_claim(sample):
    """Clean GB2 claims, on which the robust fit of every plausible family has too light a tail."""
    book = keyed_book(np.random.default_rng([7, sample]), "gb2", None, 2_500)
    options = {"covariates": ["x"], "deductible": "deductible", "deltas": [0.1]}
    result = swle.analyze(book, "loss", "loglogistic", pareto_tail=8_000, **options)
    large = book.index[book["loss"] > book["loss"].median()]
    assert not large.isin(result.extremes.rows).any()
    assert result.checks["extremes"].status == "ok"


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
@pytest.mark.parametrize("seed", range(3))
def test_the_verdict_the_check_and_the_table_share_one_list_and_one_price(family, seed):
    book = story_claims(np.random.default_rng(seed), family, "1% of claims × 20 to 100", 1_000)
    result = swle.analyze(book, "loss", family, ["x"])
    found, table = result.extremes, result.extreme_claims()
    assert (result.verdict.kind, sorted(result.verdict.rows)) == ("outliers", sorted(found.rows))
    assert f"{len(found.rows)} extreme claims" in result.checks["extremes"].headline
    assert table["claims"].tolist() == [1_000, 1_000 - len(found.rows)]
    assert table["expected"].tolist() == [found.price, found.ordinary_price]

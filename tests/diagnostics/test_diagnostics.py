"""Wald tests, the verdict, the tail scan, the bootstrap, residuals, influence and remedies."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES, CLASSIC, COVERED, FLEXIBLE, fitted_laws, portfolio
from swle_core.diagnostics.curves import Histogram, density_curves
from swle_core.diagnostics.quantile_residuals import qq_points
from swle_core.diagnostics.wald import simes, wald
from swle_core.estimation.solver import solve
from swle_core.studies.portfolios import Portfolio
from swle_core.views import paper

REGRESSION = {"loss": "loss", "covariates": ["x", "group"]}
COVER = {"deductible": "deductible", "limit": "limit"}


def test_a_wald_test_worked_out_in_full():
    covariance = np.array([[1.0, 1.0], [1.0, 5.0]])[..., None, None]
    found = wald(np.array([[10.0], [13.0]]), covariance)  # 3² / (1 + 5 − 2)
    assert (found.statistic, found.df, found.p_value) == approx((2.25, 1, 2 * stats.norm.sf(1.5)))


def test_a_repeated_fit_adds_no_degree_of_freedom():
    covariance = np.array([[1.0, 1, 1], [1, 5, 5], [1, 5, 5]])[..., None, None]
    found = wald(np.array([[10.0], [13.0], [13.0]]), covariance)
    assert (found.statistic, found.df) == approx((2.25, 1))


def test_simes():
    assert simes([0.04, 0.5, 0.03, np.nan]) == approx(0.06)


@pytest.mark.parametrize("family", ["gamma", "weibull"])
def test_the_overall_test_combines_the_pairwise_score_tests(family):
    result = swle.analyze(portfolio(family, 300), family=family, **REGRESSION)
    rows = [result.pairwise(name, "score")[1].iloc[0, 1:] for name in (None, "phi")]
    assert result.overall_p_value == approx(stats.false_discovery_control(np.ravel(rows)).min())


def test_a_score_test_worked_out_in_full():
    """Normal losses: with θ = (μ, φ), everything is a Gaussian integral, taken here by SciPy."""
    y = np.array([1.0, 2, 2.5, 3, 3.5, 4, 5, 6, 14])
    result = swle.analyze(pd.DataFrame({"y": y}), "y", "normal", weights=[(3, 16)])
    law = stats.norm(y.mean(), y.std())
    grid = np.linspace(-60, 70, 200_001)
    mass = law.pdf(grid) * (grid[1] - grid[0])

    def weighted(at, on):
        w, w_grid = (np.exp(-((v - 3) ** 2) / 32 * on) for v in (at, grid))
        centre = np.array([grid, grid**2]) @ (w_grid * mass) / (w_grid @ mass)
        return w * (np.array([at, at**2]) - centre[:, None])

    plain, robust = weighted(grid, 0), weighted(grid, 1)
    left = robust - (robust * mass) @ plain.T @ np.linalg.solve((plain * mass) @ plain.T, plain)
    total = weighted(y, 1).sum(axis=1)
    expected = total @ np.linalg.solve(y.size * (left * mass) @ left.T, total)
    assert result.pairwise(form="score")[0].iloc[0, 1] == approx(expected, rel=1e-6)


def test_the_two_forms_agree_in_large_samples():
    result = swle.analyze(
        portfolio("gamma", 60_000), family="gamma", deltas=[0.5, 0.1], **REGRESSION
    )
    for name in (None, "x", "phi"):
        wald_form, score_form = (result.pairwise(name, form)[0] for form in ("wald", "score"))
        assert score_form.to_numpy() == approx(wald_form.to_numpy(), rel=0.1, abs=0.02)
    with pytest.raises(swle.DataError, match="'wald' and 'score'"):
        result.pairwise(form="rao")


def test_a_true_gamma_above_a_high_deductible_fools_only_the_wald_form():
    claims = swle.read_table(CASES / "gamma_high_deductible.csv")
    result = swle.analyze(claims, "loss", "gamma", ["x"], deductible="deductible")
    assert result.pairwise()[1].iloc[0].min() < 1e-10
    assert result.verdict.kind == "consistent"
    assert "Trust the score form" in paper.wald(result).sentence
    assert "score form" not in paper.wald(swle.analyze(portfolio(), **REGRESSION)).sentence


def test_bands_exclude_zero_exactly_where_the_pairwise_test_rejects(result):
    found = result.residuals(benchmark=0.1)
    expected = (result.params - result.params.loc[0.1]) / result.bse_at_mle.loc[0.1]
    assert found.value == approx(expected.to_numpy())
    assert not found.upper[2].any()
    for i, name in enumerate(result.parameters):
        z = found.value[0, i] / (found.upper[0, i] - found.value[0, i]) * stats.norm.isf(0.025)
        assert z**2 == approx(result.pairwise(name)[0].loc[1.0, 0.1])


@pytest.mark.parametrize(
    ("name", "kind"), [("clean", "consistent"), ("outliers", "outliers"), ("motor", "misspecified")]
)
def test_each_example_tells_its_story(name, kind):
    claims, settings = swle.load_example(name)
    assert swle.analyze(claims, settings=settings).verdict.kind == kind


def test_a_short_grid_cannot_blame_the_model_for_outliers():
    claims, settings = swle.load_example("outliers")
    assert swle.analyze(claims, settings=settings, deltas=[0.5, 0.1]).verdict.kind == "outliers"


def test_the_suggested_remedy_mends_the_motor_book():
    claims, settings = swle.load_example("motor")
    result = swle.analyze(claims, settings=settings)
    assert "car_age" in result.verdict.text
    assert result.remedies[0].changes == {"dispersion": ["car_age", "fuel"]}
    mended = swle.analyze(claims, settings=settings, **result.remedies[0].changes)
    assert mended.verdict.kind == "consistent"
    truth = pd.Series({"log_phi:car_age": -0.04, "log_phi:fuel[Diesel]": 0.45})
    assert (
        (mended.params.loc[1.0] - truth).dropna().abs() < 3 * mended.bse.loc[1.0, truth.index]
    ).all()


@pytest.mark.parametrize("missing", ["splines", "interactions"])
def test_a_missing_term_is_suggested_and_recovered(missing):
    claims = portfolio("gamma", 4000)
    x, b = claims["x"], claims["group"] == "B"
    claims["loss"] *= np.exp(0.7 * x**2 if missing == "splines" else 1.1 * x * b)
    remedy = swle.analyze(claims, family="gamma", **REGRESSION).remedies[0]
    assert list(remedy.changes) == [missing]
    mended = swle.analyze(claims, family="gamma", **REGRESSION, **remedy.changes)
    curve = mended.effect("x", by="group").query("by == 'B'")
    at, base = curve["value"], x.median()
    extra = 0.7 * (at**2 - base**2) if missing == "splines" else 1.1 * at
    assert np.log(curve["estimate"]).to_numpy() == approx(
        (0.4 + 0.3 * (at - base) + extra).to_numpy(), abs=0.2
    )


@pytest.mark.parametrize(
    ("true", "fitted"),
    [("inverse_gamma", "gamma"), ("gamma", "lognormal"), ("lognormal", "normal")],
)
def test_the_wrong_family_is_pointed_to_the_right_one(true, fitted):
    remedies = swle.analyze(portfolio(true, 4000), family=fitted, **REGRESSION).remedies
    assert remedies[0].changes["family"] == true


def test_dispersion_mends_the_papers_third_study():
    portfolio = Portfolio("gamma", 5000, covered=True, dispersion_slope=0.25)
    claims = portfolio.draw(np.random.default_rng(0))
    assert swle.analyze(claims, **portfolio.mapping).overall_p_value < 0.001
    mended = swle.analyze(claims, dispersion=["x1"], **portfolio.mapping)
    assert mended.overall_p_value > 0.01
    assert mended.grid.score_tests(mended.mle).dispersion_test(1).df == 2


@pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])
def test_the_tail_scan_finds_the_stretched_tail(side, sign):
    z = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    losses = np.exp(8 + sign * np.where(z > 1, 1 + 1.8 * (z - 1), z))
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", tail_scan=True)
    scan, logs = result.tail_scan, np.log(losses)
    assert scan.tails[side] == "heavier"
    assert list(scan.tails.values()).count("heavier") == 1
    assert f"{side} tail" in result.to_dict()["tail_scan"]["text"]
    assert np.log(scan.peaks) == approx(logs.mean() + logs.std(ddof=1) * np.arange(-2, 3) / 2)
    assert result.to_dict()["tail_scan"]["fits"][0]["tau"][1] == approx(1 / logs.var(ddof=1))


@pytest.mark.slow
def test_the_bootstrap_is_seeded_and_agrees_with_chi_squared_where_that_holds(claims):
    options = {"deltas": [0.1], "bootstrap": 300, **COVERED}
    steps = []
    result = swle.analyze(claims, progress=lambda *step: steps.append(step), **options)
    assert result.bootstrap.p_value == approx(result.meta_test.p_value, abs=4 * np.sqrt(0.25 / 300))
    assert steps[-1] == (300, 300)
    few = [
        swle.analyze(claims, **options | {"bootstrap": 40} | more).bootstrap
        for more in ({}, {"jobs": 2}, {"seed": 1})
    ]
    assert few[0] == few[1]
    assert few[0].p_value != few[2].p_value


def test_a_level_that_is_off_is_said_beside_the_p_value():
    small, large = (
        swle.analyze(
            portfolio("inverse_gaussian", n),
            "loss",
            "inverse_gaussian",
            centre="claim",
            tail_scan=True,
        )
        for n in (300, 1200)
    )
    assert "pointer" in small.to_dict()["tail_scan"]["caution"]
    assert (large.cautions.overall, large.cautions.tail_scan) == (None, None)


def test_the_bootstrap_declines_open_claims_and_keeps_the_rest():
    result = swle.analyze(
        portfolio().assign(open=lambda t: t.index < 9), "loss", censored="open", bootstrap=9
    )
    assert result.bootstrap is None
    assert "bootstrap" in result.warnings[-1]


@pytest.mark.parametrize("family", [*CLASSIC, *FLEXIBLE, "normal"])
def test_quantile_residuals_under_cover(family):
    claims = portfolio(family, 3000, covered=True)
    result = swle.analyze(claims, family=family, deltas=[1], **REGRESSION, **COVER)
    law, residuals = fitted_laws(result, claims), result.quantile_residuals().to_numpy()
    seen = np.where(claims["deductible"] > 0, law.sf(claims["deductible"]), 1)
    at_loss, capped = (
        stats.norm.isf(law.sf(claims["loss"]) / seen),
        claims["loss"] == claims["limit"],
    )
    assert residuals[~capped] == approx(at_loss[~capped], abs=1e-6)
    assert (residuals[capped] > at_loss[capped]).all()
    assert stats.kstest(residuals, "norm").pvalue > 0.01


def test_the_envelope_holds_95_percent_of_normal_order_statistics():
    rng = np.random.default_rng(0)
    points = pd.concat(qq_points(rng.standard_normal(900), 60) for _ in range(600))
    assert points["observed"].between(points["lower"], points["upper"]).mean() == approx(
        0.95, abs=0.01
    )


@pytest.mark.parametrize("delta", [1, 0.1])
def test_influence_is_close_to_leaving_the_claim_out(delta):
    result = swle.analyze(
        portfolio("gamma", 4000, covered=True), family="gamma", **REGRESSION, **COVER
    )
    fit, model = result.fit(delta), result.model
    for row, claim in result.influence(delta).head(3).iterrows():
        without = solve(model.sample.take(np.delete(np.arange(4000), row)), fit.weight, fit.theta)
        moved = result.params.loc[delta] - model.parameters.report(without.theta)
        predicted = claim.filter(like="moves").to_numpy(dtype=float)
        assert np.abs((moved - predicted) / result.bse.loc[delta]).max() < 0.1 * claim["pull"]


def test_the_drawn_densities_are_the_fitted_ones():
    claims = portfolio("gamma", 250, covered=True)
    result = swle.analyze(claims, family="gamma", **REGRESSION, **COVER)
    histogram = Histogram.of(result.model.claims)
    fitted, weighted = density_curves(result.diagnosis.severity(0.1), histogram)
    law, y, d = (
        fitted_laws(result, claims, 0.1),
        histogram.grid[:, None],
        claims["deductible"].to_numpy(),
    )
    per_bin = np.log(histogram.edges[1] / histogram.edges[0])
    assert fitted == approx(per_bin * np.sum(y * law.pdf(y) * (y >= d) / law.sf(d), axis=1))
    slope = np.diff(np.log(weighted / fitted)) / np.diff(histogram.grid)
    assert slope == approx(result.to_dict()["fits"][2]["tau"][0])
    assert histogram.exact.sum() + histogram.censored.sum() == 250

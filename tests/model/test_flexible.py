"""The heavy tails and mixtures: against SciPy, on their boundaries, and on the hard cases."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CURVES, FLEXIBLE, fitted_laws, mentions, portfolio, shared, textbook_law
from swle_core.families import FAMILIES, LOSS_FAMILIES

pytestmark = pytest.mark.long

REGRESSION = {"loss": "loss", "covariates": ["x", "group"]}
COVER = {"deductible": "deductible", "limit": "limit"}


def ideal(law, size=1000):
    """Evenly spaced quantiles: a sample without sampling noise."""
    return pd.DataFrame({"loss": law.isf((np.arange(size) + 0.5) / size)})


@pytest.mark.parametrize("family", FLEXIBLE)
def test_the_mle_maximises_scipys_likelihood_under_every_kind_of_cut(family):
    claims = portfolio(family, 1500, covered=True).query("loss < 9000")
    cuts = {"truncated_above": 9000, "censored_below": 100, "bands": [1500, 2000], **COVER}
    result = swle.analyze(claims, family=family, deltas=[1], **REGRESSION, **cuts)
    y, limit, floor = claims["loss"], claims["limit"], claims["deductible"]
    curve = result.curve(1, {"x": 0, "group": "A"})
    slopes = result.params.loc[1.0]
    factor = np.exp(slopes["x"] * claims["x"] + slopes["group[B]"] * (claims["group"] == "B"))

    def log_likelihood(parameters):
        if "w1" in parameters:
            parameters["w2"] = 1 - parameters["w1"]
        law = textbook_law(family, parameters, factor.to_numpy())
        pieces = [law.cdf(9000) - law.cdf(limit), law.cdf(100), law.cdf(2000) - law.cdf(1500)]
        seen = np.select([y >= limit, y <= 100, y.between(1500, 2000)], pieces, law.pdf(y))
        return np.log(seen / (law.cdf(9000) - law.cdf(floor))).sum()

    best = curve["estimate"].to_dict()
    assert result.log_likelihood == approx(log_likelihood(best), rel=1e-9)
    for name in CURVES[family]:
        step = 1e-4 * curve.loc[name, "error"]
        up, down = (log_likelihood(best | {name: best[name] + h}) for h in (step, -step))
        assert (up - down) / 2e-4 == approx(0, abs=2e-3)


@pytest.mark.parametrize("family", FLEXIBLE)
def test_the_textbook_parameters_are_recovered(family):
    result = swle.analyze(ideal(textbook_law(family, CURVES[family], 1.0), 4000), "loss", family)
    for delta in (1, 0.1):
        assert result.curve(delta)["estimate"].drop("tail index").to_dict() == approx(
            CURVES[family], rel=0.01
        )
    # Far out, a power tail falls along a line in logs, and any other too fast to be seen.
    with np.errstate(all="ignore"):
        near, far = np.log(textbook_law(family, CURVES[family]).sf(np.array([1e4, 1e5])))
    index = (near - far) / np.log(10) if far > -50 else np.inf
    assert result.curve().loc["tail index", "estimate"] == approx(index, rel=0.01)
    assert result.verdict.kind == "consistent"


@pytest.mark.parametrize(
    ("family", "true", "limit"),
    [
        ("pareto", stats.gamma(2), "the exponential"),
        ("burr", stats.halfnorm(), "the Weibull"),
        ("gb2", stats.invweibull(2), "the inverse transformed Gamma"),
        ("gb2", stats.uniform(1, 3), "transformed Gamma|power function"),
        ("exponential_mixture", stats.gamma(2), "one exponential"),
    ],
)
def test_a_fit_on_a_boundary_names_its_limit_and_stands(family, true, limit):
    claims = ideal(true)
    result = swle.analyze(claims, "loss", family)
    assert pd.Series(result.warnings).str.contains(f"limiting family.*(?:{limit})").any()
    assert np.isfinite([result.overall_p_value, result.limited_mean(2.0)]).all()
    json.dumps(result.to_dict(), allow_nan=False)
    if "exponential" in limit:
        assert result.limited_mean(np.inf) == approx(claims["loss"].mean(), rel=1e-3)


def test_a_shape_on_its_bound_is_fixed_in_errors_and_tests():
    """The Burr at α = 1,000 is all but the Weibull."""
    claims = pd.DataFrame({"loss": stats.halfnorm.rvs(size=600, random_state=0)})
    burr, weibull = (swle.analyze(claims, "loss", family) for family in ("burr", "weibull"))
    assert (burr.bse["alpha"] == 0).all()
    assert burr.bse.iloc[:, :2].to_numpy() == approx(weibull.bse.to_numpy(), rel=0.01)
    assert burr.pairwise(form="score")[0].to_numpy() == approx(
        weibull.pairwise(form="score")[0].to_numpy(), rel=0.03
    )


def test_a_component_cannot_shrink_onto_a_round_amount():
    claims = portfolio(n=1500).assign(loss=lambda t: t["loss"].where(t.index % 6 > 0, 1000.0))
    result = swle.analyze(claims, "loss", "lognormal_mixture")
    sds = result.curve()["estimate"].filter(like="σ")
    assert sds.min() == approx(np.log(claims["loss"]).std(ddof=0) / 4)
    assert mentions(result.warnings, "quarter of the residual SD")


def test_components_change_the_fit_and_quadrature_gives_the_closed_forms():
    claims = portfolio("lognormal_mixture", covered=True)
    sizes = [
        swle.analyze(claims, "loss", "lognormal_mixture", components=k, deltas=[1]) for k in (2, 3)
    ]
    assert [len(result.parameters) for result in sizes] == [5, 8]
    assert sizes[1].log_likelihood > sizes[0].log_likelihood
    # Too few claims for a second component leave one lognormal, integrated numerically.
    model = sizes[0].model.sized(1)
    closed = swle.analyze(claims, "loss", deltas=model.settings.deltas)
    one = model.predictors.law(np.array([closed.mle.theta[0], closed.mle.theta[1] / 2]))
    other = closed.model.predictors.law(closed.mle.theta)
    bounds = np.linspace(-3, 6, len(claims)), np.inf
    for tau in ((0.0, 0.0), (0.4, 1.3)):
        assert one.log_mass(tau, *bounds) == approx(
            other.log_mass(tau, *bounds) - other.log_total, abs=1e-9
        )


def test_an_infinite_mean_or_variance_is_stated():
    for alpha, words in (
        (0.8, "mean is infinite"),
        (1.5, "variance is infinite"),
        (3, "are finite"),
    ):
        result = swle.analyze(ideal(stats.lomax(alpha)), "loss", "pareto", deltas=[1])
        assert words in " ".join(result.summary().split())
        assert np.isinf(result.limited_mean(np.inf)) == (alpha < 1)
        assert result.limited_mean(9.0) == approx((10 ** (1 - alpha) - 1) / (1 - alpha), rel=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "burr", "components": 2}, "no components.*'lognormal_mixture'"),
        ({"family": "lognormal_mixture", "components": 5}, "takes 2 to 4"),
        ({"family": "exponential_mixture", "components": 1}, "takes 2 to 6"),
        ({"family": "pareto", "dispersion": ["x"]}, "no dispersion.*'burr'"),
        ({"family": "exponential_mixture", "dispersion": ["x"]}, "'lognormal_mixture'"),
        ({"family": "weibull", "link": "canonical"}, "has no link"),
        ({"family": "normal", "pareto_tail": 2000}, "need a loss family"),
        ({"pareto_tail": 1e6}, "has 0 above it. Try a threshold near"),
        ({"pareto_tail": 1}, "has 0 below it"),
        ({"pareto_tail": -5}, "pareto_tail must be"),
        ({"pareto_tail": 2500, "bands": [2000, 3000]}, "inside the band.*such as 2,000"),
        ({"flat_amounts": [1234.5]}, r"No claim .* exactly 1,234\.50.*Try"),
    ],
)
def test_an_option_that_cannot_be_taken_says_what_to_try(options, message):
    with pytest.raises(swle.DataError, match=message):
        swle.analyze(portfolio(), "loss", **options)


def test_the_default_grid_follows_the_family_and_a_chosen_one_does_not():
    plain, chosen = swle.Settings("loss"), swle.Settings("loss", deltas=(0.3,))
    assert plain.revised(family="gb2").deltas == FAMILIES["gb2"].deltas != plain.deltas
    assert plain.revised(family="gb2").revised(family="lognormal") == plain
    assert chosen.revised(family="gb2").deltas == (1, 0.3)


def test_a_delta_with_no_root_is_marked_and_still_tested():
    """So strong a weight sees only the larger component."""
    law = textbook_law(
        "lognormal_mixture", CURVES["lognormal_mixture"] | {"w1": 0.97, "w2": 0.03, "μ2": 5}
    )
    result = swle.analyze(
        pd.DataFrame({"loss": law.isf(np.random.default_rng(0).random(400))}),
        "loss",
        "lognormal_mixture",
        deltas=[0.5, 1e-30],
    )
    assert [fit.converged for fit in result.fits] == [True, True, False]
    assert result.params.loc[1e-30].isna().all()
    assert np.isfinite(result.pairwise(form="score")[1].loc[1.0, 1e-30])
    assert mentions(result.warnings, "δ = 1e-30 has no estimate")


@pytest.mark.parametrize("family", FLEXIBLE)
@pytest.mark.parametrize("wild", [1e12, 1e-9])
def test_one_claim_keyed_wildly(family, wild):
    claims = portfolio(family, 1000)
    clean = swle.analyze(claims, family=family, deltas=[0.5], **REGRESSION)
    claims.loc[17, "loss"] = wild
    result = swle.analyze(claims, settings=clean.settings)
    moved = (result.params.loc[0.5] - clean.params.loc[1.0]) / clean.bse.loc[1.0]
    assert moved.abs().max() < 1
    # A density that is finite at 0 gives a tiny claim no great pull.
    assert result.influence().index[0] == 17 or (wild < 1 and not FAMILIES[family].takes_dispersion)
    assert result.influence(0.5).loc[17, "weight"] < 1e-6


@pytest.mark.parametrize("family", FLEXIBLE)
def test_the_hard_designs(family):
    rng, claims = np.random.default_rng(1), portfolio(family, 900, covered=True)
    options = {"loss": "loss", "family": family, "deltas": [0.3], **COVER}
    claims = claims.assign(
        insured=10 ** rng.uniform(6, 11, 900), year=rng.integers(2015, 2026, 900)
    )
    raw = swle.analyze(
        claims.assign(copy=claims["year"]), covariates=["insured", "year", "copy"], **options
    )
    tidy = claims.assign(insured=claims["insured"] / 1e10, year=claims["year"] - 2020)
    scaled = swle.analyze(tidy, covariates=["insured", "year"], **options)
    assert raw.bse["year"].tolist() == approx(scaled.bse["year"].tolist(), rel=1e-5)
    assert mentions(raw.warnings, "redundant", "'copy'")
    claims.loc[:7, ["group", "loss", "limit"]] = ["Fleet", 2500.0, 2500.0]
    with pytest.raises(swle.NotEstimableError, match="'Fleet'"):
        swle.analyze(claims, covariates=["group"], **options)
    with pytest.raises(swle.FitError):
        swle.analyze(claims.assign(fleet=1 * (claims.index < 8)), covariates=["fleet"], **options)
    if len(CURVES[family]) > 1 and family != "exponential_mixture":
        with pytest.raises(swle.FitError):
            swle.analyze(portfolio(family), "loss", family, bands=[0, 1000, np.inf])


@pytest.mark.parametrize("family", ["burr", "lognormal_mixture"])
def test_every_term_of_the_regression_is_recovered(family):
    claims = portfolio(family, 3000)
    b, logs = claims["group"] == "B", np.log(claims["loss"]) - 0.3 * claims["x"]
    centre = logs.groupby(b).transform("mean")
    claims["index"] = np.linspace(0, 1, len(claims))
    claims["loss"] = np.exp(
        centre + (logs - centre) * np.exp(0.3 * b) + 0.3 * claims["x"] ** 2 + claims["index"]
    )
    terms = {"splines": ["x"], "dispersion": ["group"], "offset": "index", "deltas": [0.3]}
    result = swle.analyze(claims, family=family, bootstrap=4, tail_scan=True, **REGRESSION, **terms)
    name = "log_phi:group[B]"
    assert ((result.params[name] - 0.6).abs() < 3 * result.bse[name]).all()
    risks = pd.DataFrame({"x": [0, 1.2, 0], "group": "A", "index": [0, 0, 1]})
    means = result.predict(risks)
    assert np.log(means[1:] / means[0]).tolist() == approx([0.3 * 1.2**2, 1], abs=0.1)
    assert (result.bootstrap.failed, len(result.tail_scan.converged)) == (0, 5)


def test_survival_takes_one_amount_or_one_for_each_row():
    claims = portfolio("burr")
    result = swle.analyze(claims, family="burr", deltas=[0.2], **REGRESSION)
    law = fitted_laws(result, claims, 0.2)
    assert result.survival(claims, 3000, 0.2).to_numpy() == approx(law.sf(3000))
    assert result.survival(claims, claims["loss"], 0.2).to_numpy() == approx(law.sf(claims["loss"]))
    assert result.survival(claims.iloc[[7]], 0).to_dict() == {7: 1.0}
    with pytest.raises(swle.DataError, match="2 amounts for 600 rows"):
        result.survival(claims, [1, 2])


def test_every_loss_family_is_listed_here():
    assert set(FLEXIBLE) == {name for name in LOSS_FAMILIES if not FAMILIES[name].closed_form}


@pytest.mark.parametrize("book", ["secura_re.csv", "danish_fire.csv", "french_marine.csv"])
def test_real_books_under_every_flexible_family(book):
    mapping = json.loads(shared("data/books.json").read_text())[book]
    claims, heights = swle.read_table(shared(f"data/{book}")), {}
    for family in FLEXIBLE:
        result = swle.analyze(claims, family=family, deltas=[0.3], **mapping)
        heights[family] = result.log_likelihood
    # Each contains the next, up to the edge of its box.
    assert heights["gb2"] >= heights["burr"] >= max(heights["loglogistic"], heights["pareto"])


def test_a_mixture_with_fewer_components_than_asked_is_calibrated_as_what_it_is():
    claims = ideal(textbook_law("exponential_mixture", CURVES["exponential_mixture"]), 600)
    result = swle.analyze(claims, "loss", "exponential_mixture", components=5, truncated_above=1e3)
    assert result.model.family.components < 5
    assert result.tail_quantile == approx(claims["loss"].quantile(0.99), rel=0.05)

"""The estimator against statsmodels, SciPy's likelihoods, finite differences and simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats

import swle_core as swle
from support import CLASSIC, PHI, distribution, fitted_laws, portfolio
from swle_core.distributions.quantiles import draw_between
from swle_core.estimation.covariance import model_products
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.solver import solve
from swle_core.families import FAMILIES

REGRESSION = {"loss": "loss", "covariates": ["x", "group"]}
COVER = {"deductible": "deductible", "limit": "limit"}
SCHEMES = {
    "complete": {},
    "deductible and limit": COVER,
    "truncated both sides": {"deductible": 500, "truncated_above": 3000},
    "censored both sides": {"censored_below": 900, "limit": 2500},
    "banded": {"bands": [0, 600, 1000, 1500, 2200, 3500, np.inf]},
    "some bands, with cover": {"bands": [400, 900, 1400], **COVER},
}
CLOSED = [*CLASSIC, "normal"]
LINKS = [(name, link.name) for name in CLOSED for link in FAMILIES[name].links]
FORMS = [
    {"two_sided": True},
    {"centre": "claim"},
    {"calibration": "row_average"},
    {"weights": [(-4e-4, 1.0), (-6e-4, 0.5)]},
    {"dispersion": ["x"]},
    {"offset": "x", "covariates": ["group"]},
]
MODELS = [{"family": family, **scheme} for family in FAMILIES for scheme in SCHEMES.values()]
MODELS += [{"family": family, "link": link, **COVER} for family, link in LINKS]
MODELS += [{"family": "gamma", **form, **COVER} for form in FORMS]
MODELS += [
    {"family": f, **form, **COVER}
    for f in FAMILIES
    for form in (FORMS[1], FORMS[4])
    if "centre" in form or FAMILIES[f].takes_dispersion
]


def label(options):
    return ",".join(f"{key}={value}" for key, value in options.items())[:70]


def redrawn(result, theta, rows, rng):
    sample, scale = result.model.sample.take(rows), result.model.scale
    bounds = scale.to_loss(sample.lower), scale.to_loss(sample.upper)
    return sample.observing(
        scale.to_working(draw_between(result.model.body(theta).take(rows), rng, *bounds))
    )


def fit(options, n=600):
    claims = portfolio(options["family"], n, covered="deductible" in options.values())
    return swle.analyze(claims, **{**REGRESSION, "deltas": [0.5, 0.05], **options})


@pytest.mark.filterwarnings("ignore:The .* link function does not respect")
@pytest.mark.parametrize(("family", "link"), [pair for pair in LINKS if pair[0] != "inverse_gamma"])
def test_the_mle_is_statsmodels_glm_on_complete_data(family, link):
    claims = portfolio(family)
    size = {"identity": 20, "canonical": 1e-5 if family == "gamma" else 1e-8}.get(link, 0.1)
    claims["shift"] = np.cos(np.arange(len(claims))) * (0.1 if "normal" in family else size)
    result = swle.analyze(
        claims, family=family, link=link, offset="shift", deltas=[1], **REGRESSION
    )
    links = sm.families.links
    canonical = links.InversePower() if family == "gamma" else links.InverseSquared()
    chosen = {"log": links.Log(), "identity": links.Identity(), "canonical": canonical}[link]
    peers = {"gamma": sm.families.Gamma, "inverse_gaussian": sm.families.InverseGaussian}
    peer = peers[family](chosen) if family in peers else sm.families.Gaussian()
    y = np.log(claims["loss"]) if family == "lognormal" else claims["loss"]
    x = np.column_stack([np.ones(len(y)), claims["x"], claims["group"] == "B"])
    *beta, phi = result.params.loc[1.0]
    glm = sm.GLM(y, x, peer, offset=claims["shift"]).fit(
        0.97 * np.array(beta), scale=phi, tol=1e-14
    )
    np.testing.assert_allclose(beta, glm.params, rtol=1e-6)
    np.testing.assert_allclose(result.bse.loc[1.0].iloc[:3], glm.bse, rtol=1e-6)
    best = optimize.minimize_scalar(
        lambda s: -peer.loglike(y, glm.mu, scale=phi * np.exp(s)), (-0.1, 0.1)
    )
    assert best.x == approx(0, abs=1e-6)
    assert result.log_likelihood == approx(-best.fun - (y.sum() if family == "lognormal" else 0))


@pytest.mark.parametrize("family", CLOSED)
def test_the_mle_maximises_scipys_likelihood_under_every_kind_of_cut(family):
    claims = portfolio(family, covered=True).query("loss < 6000")
    cuts = {"truncated_above": 6000, "censored_below": 700, "bands": [1500, 2000], **COVER}
    result = swle.analyze(claims, family=family, dispersion=["x"], **REGRESSION, **cuts)
    y, x, limit = claims["loss"], claims["x"], claims["limit"]
    floor = np.where(claims["deductible"] > 0, claims["deductible"], -np.inf)

    def log_likelihood(b):
        law = distribution(
            family, b[0] + b[1] * x + b[2] * (claims["group"] == "B"), np.exp(b[3] + b[4] * x)
        )
        pieces = [
            law.cdf(6000) - law.cdf(limit),
            law.cdf(700) - law.cdf(floor),
            law.cdf(2000) - law.cdf(1500),
        ]
        seen = np.select([y >= limit, y <= 700, y.between(1500, 2000)], pieces, law.pdf(y))
        return np.log(seen / (law.cdf(6000) - law.cdf(floor))).sum()

    estimate, errors = result.params.loc[1.0].to_numpy(), result.bse.loc[1.0].to_numpy()
    assert result.log_likelihood == approx(log_likelihood(estimate), rel=1e-10)
    for step in np.diag(1e-3 * errors):
        assert (log_likelihood(estimate + step) - log_likelihood(estimate - step)) / 2e-3 == approx(
            0, abs=1e-5
        )


def test_a_weighted_normal_fit_worked_out_in_full():
    """The weighted mean and variance estimate N(η + τ); taking τ off again gives the fit."""
    y = np.array([1.0, 2, 2.5, 3, 3.5, 4, 5, 6, 14])
    weights = np.exp(-((y - 3) ** 2) / (2 * 16))
    mean = np.average(y, weights=weights)
    variance = np.average((y - mean) ** 2, weights=weights)
    phi = 1 / (1 / variance - 1 / 16)
    result = swle.analyze(pd.DataFrame({"y": y}), "y", "normal", weights=[(3, 16)])
    assert result.params.iloc[1].tolist() == approx([phi * (mean / variance - 3 / 16), phi])
    assert result.influence(result.deltas[1])["weight"].sort_index().tolist() == approx(weights)


@pytest.mark.parametrize("options", MODELS, ids=label)
@pytest.mark.long
def test_the_jacobian_is_the_derivative_of_the_score(options):
    result = fit(options, 300 if options["family"] in CLOSED else 900)
    sample, weight = result.model.sample, result.fits[-1].weight
    theta = result.mle.theta + 0.01 * np.cos(np.arange(len(result.parameters)))
    steps = 1e-5 * np.eye(theta.size)
    slopes = [
        score(sample, theta - h, weight).gradient - score(sample, theta + h, weight).gradient
        for h in steps
    ]
    analytic = score(sample, theta, weight).information
    assert np.abs(np.array(slopes).T / 2e-5 - analytic).max() < 1e-6 * np.abs(analytic).max()


@pytest.mark.parametrize("options", MODELS, ids=label)
@pytest.mark.slow
def test_scores_have_mean_zero_and_the_analytic_joint_covariance(options):
    """Each row is redrawn many times, and the linearised estimates are compared entry by entry."""
    size, copies = (300, 150) if options["family"] in CLOSED else (900, 50)
    result = fit(options, size)
    sample, theta = result.model.sample, result.mle.theta
    weights, free = [f.weight for f in result.fits], sample.predictors.free(theta)
    rows = np.tile(np.arange(sample.y.size), copies)
    drawn = redrawn(result, theta, rows, np.random.default_rng(1))
    moves = np.vstack(
        [
            np.linalg.solve(
                model_products(sample, theta, [w]).slopes[0][np.ix_(free, free)],
                np.hstack([lines for _, lines in row_gradients(drawn, theta, w.take(rows))])[free],
            )
            for w in weights
        ]
    )
    assert np.abs(moves.mean(axis=1) / moves.std(axis=1)).max() * np.sqrt(rows.size) < 4.5
    analytic = (
        model_products(sample, theta, weights)
        .covariance[..., free, :][..., free]
        .swapaxes(1, 2)
        .reshape(len(moves), -1)
    )
    simulated = moves @ moves.T / rows.size
    error = np.sqrt((moves**2 @ moves.T**2 / rows.size - simulated**2) / rows.size)
    assert np.abs((analytic / sample.y.size - simulated) / error).max() < 5


@pytest.mark.long
def test_standard_errors_match_the_spread_of_refits():
    result = fit({"family": "lognormal", **SCHEMES["some bands, with cover"]}, 1500)
    robust, rng = result.fits[-1], np.random.default_rng(2)
    drawn = (redrawn(result, robust.theta, slice(None), rng) for _ in range(400))
    refits = result.model.parameters.report(
        np.array([solve(s, robust.weight, robust.theta).theta for s in drawn])
    )
    assert refits.std(axis=0) == approx(result.bse.iloc[-1].to_numpy(), rel=4 / np.sqrt(2 * 400))


def test_the_empirical_covariance_is_the_sandwich_of_statsmodels():
    claims = portfolio("inverse_gamma")
    result = swle.analyze(claims, covariance="empirical", **REGRESSION)
    x = np.column_stack([np.ones(len(claims)), claims["x"], claims["group"] == "B"])
    peer = sm.OLS(np.log(claims["loss"]), x).fit(cov_type="HC0")
    assert result.bse.loc[1.0].iloc[:3].tolist() == approx(peer.bse.tolist())
    assert result.bse.loc[1.0, "phi"] == approx(np.std(peer.resid**2) / np.sqrt(len(claims)))


def test_open_claims_are_censored_where_they_stand():
    claims = portfolio(n=800)
    paid = np.random.default_rng(3).lognormal(8, 1, len(claims))
    claims = claims.assign(
        status=np.where(paid < claims["loss"], "Open", "closed"),
        loss=np.minimum(paid, claims["loss"]),
    )
    result = swle.analyze(claims, "loss", censored="status")
    data = stats.CensoredData.right_censored(np.log(claims["loss"]), claims["status"] == "Open")
    mean, sd = stats.norm.fit(data)
    assert result.params.loc[1.0].tolist() == approx([mean, sd**2], rel=1e-3)
    assert result.covariance_kind == "empirical"
    with pytest.raises(swle.DataError, match="empirical"):
        swle.analyze(claims, "loss", censored="status", covariance="model")


def test_ranges_and_bands_describe_the_same_claims():
    claims, edges = portfolio("gamma"), np.array(SCHEMES["banded"]["bands"])
    band = np.searchsorted(edges, claims["loss"]) - 1
    ranges = claims.assign(loss=edges[band], top=edges[band + 1])
    by_edges = swle.analyze(claims, family="gamma", bands=edges, **REGRESSION)
    by_range = swle.analyze(ranges, family="gamma", loss_upper="top", **REGRESSION)
    assert by_range.params.to_numpy() == approx(by_edges.params.to_numpy())
    assert (by_edges.covariance_kind, by_range.covariance_kind) == ("model", "empirical")


def test_a_band_that_holds_the_limit_is_open_ended():
    claims = portfolio()
    inside = swle.analyze(claims, "loss", bands=[0, 500, 1000, 2000, 4000], limit=3000)
    at_edge = swle.analyze(claims, "loss", bands=[0, 500, 1000, 2000], limit=2000)
    assert inside.params.to_numpy() == approx(at_edge.params.to_numpy())


@pytest.mark.parametrize("family", CLASSIC)
@pytest.mark.parametrize(
    "options", [{}, {"calibration": "row_average"}, {"centre": "claim"}], ids=label
)
@pytest.mark.parametrize("n", [200, 6000], ids=["every row", "merged rows"])
def test_delta_is_met_on_all_the_rows(family, options, n):
    """E[W | Y > q] / E[W], integrated over SciPy's densities."""
    claims = portfolio(family, n, covered=True)
    result = swle.analyze(
        claims, family=family, deltas=[0.02], alpha=0.98, **REGRESSION, **COVER, **options
    )
    law, model, weight = fitted_laws(result, claims), result.model, result.fits[1].weight
    start = np.maximum(claims["deductible"].to_numpy(), 1e-3)
    seen = law.sf(start)
    if "centre" in options:
        q = law.isf(0.02 * seen)
    else:
        q = optimize.brentq(lambda q: np.mean(law.sf(np.maximum(q, start)) / seen) - 0.02, 1, 1e6)
        assert result.tail_quantile == approx(q, rel=1e-4)
    nodes, sizes = np.polynomial.legendre.leggauss(160)

    def integral(low):
        half = np.log(3e5 / low) / 2
        y = low * np.exp(half * (nodes[:, None] + 1))
        return half * (
            sizes @ (weight(model.family.statistic(model.scale.to_working(y))) * law.pdf(y) * y)
        )

    q = np.maximum(q, start)
    tail = (
        np.mean(integral(q) / law.sf(q))
        if "calibration" in options
        else np.mean(integral(q) / seen) / 0.02
    )
    assert tail / np.mean(integral(start) / seen) == approx(0.02, rel=1e-3)


def test_the_papers_gamma_weight():
    """For its first simulation at δ = 0.1, exact integration gives W = exp(−y/6.513)."""
    rng = np.random.default_rng(4)
    x = rng.standard_normal(200_000)
    claims = pd.DataFrame({"x": x, "loss": rng.gamma(2, np.exp(1 + 0.5 * x) / 2)})
    tau = swle.analyze(claims, "loss", "gamma", ["x"], deltas=[0.1]).to_dict()["fits"][1]["tau"]
    assert -1 / tau[0] == approx(6.513, rel=0.02)


@pytest.mark.parametrize("family", [*CLOSED, "burr"])
def test_hyperparameters_repeat_the_calibrated_fit(family):
    claims = portfolio(family, covered=True)
    options = {"family": family, **REGRESSION, **COVER}
    by_delta = swle.analyze(claims, deltas=[0.1], **options)
    first, second = by_delta.to_dict()["fits"][1]["tau"]
    phi = 1 / {"gamma": 1 + second, "inverse_gamma": 1 - second}.get(family, second)
    direct = swle.analyze(claims, weights=[(first * phi, phi)], **options)
    assert direct.deltas == [1, 0.1]
    np.testing.assert_allclose(direct.params, by_delta.params, rtol=1e-7)
    with pytest.raises(swle.DataError, match="not a bounded weight"):
        swle.analyze(claims, weights=[(1, -1)], **options)


def test_two_sided_gamma_weights_let_go_of_a_tiny_claim():
    claims = portfolio("gamma")
    claims.loc[0, "loss"] = 1e-40
    phi = [
        swle.analyze(claims, family="gamma", two_sided=on, **REGRESSION).params.loc[0.1, "phi"]
        for on in (False, True)
    ]
    assert phi[0] > 1.4 * PHI["gamma"]
    assert phi[1] == approx(PHI["gamma"], rel=0.15)


def test_blocks_of_rows_add_up_to_the_whole():
    result = fit({"family": "gamma", "centre": "claim", **COVER}, 300)
    sample, robust = result.model.sample, result.fits[-1]
    rows = np.tile(np.arange(300), 100)
    many, weight = sample.take(rows), robust.weight.take(rows)
    assert len(many.blocks) > 1
    assert 100 * model_products(many, robust.theta, [weight]).covariance[0, 0] == approx(
        robust.covariance
    )
    assert solve(many, weight, result.mle.theta).theta == approx(robust.theta)

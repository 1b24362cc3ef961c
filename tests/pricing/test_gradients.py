"""Every price's interval, against the delta method by finite differences of the price itself."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import swle_core as swle
from support import portfolio
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.model.anchor import Anchor

STEP = 0.02  # standard errors
RISKS = pd.DataFrame({"x": [0.2, 0.9], "group": ["A", "B"]})
ONE = {"x": 0.5, "group": "B"}


def tariff_tables(result):
    tariff = result.tariff([2_000, 10_000])
    return pd.concat([pd.DataFrame([tariff.base_rate]), *(t.factors for t in tariff.relativities)])


def above_the_cap(result):
    names = {"above_cap": "estimate", "above_cap_lower": "lower", "above_cap_upper": "upper"}
    return result.recommended_price(3_000)[list(names)].rename(names)


def scored(result):
    table = result.score(RISKS.assign(deductible=300, limit=8_000))
    return table.iloc[:, 4:7].set_axis(["estimate", "lower", "upper"], axis=1)


PRICES = {
    "the figure": lambda r: r.recommended_price(8_000),
    "above the cap": above_the_cap,
    "limited means": lambda r: r.limited_means([1_500, np.inf]),
    "per payment": lambda r: r.limited_means([1_500, 6_000], per="payment"),
    "limit factors": lambda r: r.increased_limit_factors([900, 9_000], 2_000),
    "elimination ratios": lambda r: r.loss_elimination_ratios([250, 800], limit=9_000),
    "a layer": lambda r: r.layer_cost(2_000, 5_000, profile=ONE),
    "VaR and TVaR": lambda r: r.risk_measures([0.9, 0.99]),
    "one risk's VaR and TVaR": lambda r: r.risk_measures([0.95], profile=ONE),
    "predictions": lambda r: r.predict_interval(RISKS, limit=5_000),
    "relativities": lambda r: r.relativities(),
    "an effect": lambda r: r.effect("x").iloc[[0, -1]],
    "the tariff": tariff_tables,
    "scores": scored,
}


def standard_fit_only(model, fit):
    return swle.Analysis(Diagnosis(model, [fit], Anchor(fit.theta), None))


@pytest.fixture(
    scope="module",
    params=[
        {"family": "gamma"},
        {
            "family": "lognormal",
            "dispersion": ["group"],
            "deductible": "deductible",
            "limit": "limit",
        },
        {"family": "burr", "limit": "limit"},
    ],
    ids=lambda options: options["family"],
)
def fits(request):
    """The fit, and pairs of fits a step either side of it along each axis of its covariance."""
    claims = portfolio(n=900, covered="limit" in request.param)
    result = swle.analyze(claims, "loss", covariates=["x", "group"], deltas=[1], **request.param)
    mle = result.mle
    return result, [
        [
            standard_fit_only(result.model, replace(mle, theta=mle.theta + s * axis))
            for s in (STEP, -STEP)
        ]
        for axis in np.linalg.cholesky(mle.covariance).T
    ]


@pytest.mark.parametrize("name", PRICES)
def test_the_interval_is_that_of_the_finite_differences(fits, name):
    result, moved = fits
    scale = special.logit if name == "elimination ratios" else np.log

    def column(fitted, label="estimate"):
        return scale(np.array(PRICES[name](fitted)[label], dtype=float))

    slopes = [(column(up) - column(down)) / (2 * STEP) for up, down in moved]
    expected = np.sqrt(np.sum(np.square(slopes), axis=0))
    found = (column(result) - column(result, "lower")) / stats.norm.ppf(0.975)
    assert np.max(expected) > 0.01
    # Above deductibles, an interval also allows for the chance of which losses were seen.
    extra = 0.02 if result.settings.deductible else 0.002
    assert np.all(found >= expected * 0.998 - 1e-9)
    assert np.all(found <= expected * (1 + extra) + 1e-9)

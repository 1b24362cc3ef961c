"""Agreement with an independent implementation, and with the paper's tables."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import COVERED, REFERENCE, shared, textbook_law

EXPECTED = json.loads((REFERENCE / "expected.json").read_text())


def check(result, expected):
    got = result.to_dict()

    def of_fits(key):
        return np.array([fit[key] for fit in got["fits"]])

    errors = np.array(expected["standard_errors"])
    assert np.abs((of_fits("estimates") - expected["estimates"]) / errors).max() < 1e-3
    for key in ("standard_errors", "standard_errors_at_mle", "tau"):
        np.testing.assert_allclose(of_fits(key), expected[key], rtol=1e-4)
    assert got["tail_quantile"] == approx(expected["tail_quantile"], rel=1e-4)
    assert got["data"]["censored"] == expected["censored"]
    tests = got["tests"]
    pairwise = np.array(tests["pairwise"]["statistic"])
    assert pairwise == approx(np.array(expected["pairwise_wald"]), rel=1e-3, abs=1e-3)
    assert tests["meta"]["statistic"] == approx(expected["meta_wald"], rel=1e-2)
    assert tests["meta"]["df"] == 4 * len(got["parameters"])
    by_parameter = [entry["meta"]["statistic"] for entry in tests["by_parameter"].values()]
    assert by_parameter == approx(expected["meta_wald_by_parameter"], rel=1e-2)
    # The reference's overall test is the Wald form of ours.
    first = [
        part["p_value"][0][1:]
        for part in (tests["pairwise"], tests["by_parameter"]["phi"]["pairwise"])
    ]
    assert stats.false_discovery_control(np.ravel(first)).min() == approx(
        expected["overall_p_value"], rel=1e-3
    )
    assert got["verdict"]["kind"] == expected["verdict"]
    assert got["verdict"]["delta"] == expected["verdict_delta"]


@pytest.mark.parametrize("name", EXPECTED)
def test_simulated_files(name):
    cover = {"deductible": "deductible", "limit": "limit"} if "covered" in name else {}
    claims, expected = swle.read_table(REFERENCE / name), EXPECTED[name]
    check(swle.analyze(claims, "loss", expected["family"], ["x1", "x2"], **cover), expected)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "inverse_gaussian"])
def test_indemnity(family):
    expected = json.loads(shared("reference/expected_us_indemnity.json").read_text())[family]
    claims = swle.read_table(shared("data/us_indemnity.csv"))
    check(swle.analyze(claims, "loss", family, limit="limit"), expected)


def test_the_papers_indemnity_tables():
    claims = swle.read_table(shared("data/us_indemnity.csv"))
    result = swle.analyze(claims, "loss", limit="limit")
    estimates = [[9.392, 9.396, 9.380, 9.365, 9.365], [2.777, 2.691, 2.641, 2.653, 2.659]]
    errors = [[0.043, 0.044, 0.050, 0.060, 0.071], [0.103, 0.108, 0.136, 0.192, 0.257]]
    assert result.params.T.to_numpy() == approx(np.array(estimates), abs=0.003)
    assert result.bse_at_mle.T.to_numpy() == approx(np.array(errors), abs=0.003)
    below_diagonal = {
        None: [8.082, 2.734, 1.631, 1.052, 0.898, 0.699, 0.508, 0.423, 0.214, 0.005],
        "Intercept": [0.113, 0.239, 0.879, 0.441, 0.816, 0.678, 0.250, 0.400, 0.202, 0.000],
        "phi": [8.075, 2.438, 0.717, 0.596, 0.078, 0.021, 0.255, 0.023, 0.012, 0.005],
    }
    apart = {}
    for parameter, printed in below_diagonal.items():
        statistics = result.pairwise(parameter)[0].to_numpy()[np.tril_indices(5, -1)]
        apart[parameter] = np.flatnonzero(np.abs(statistics - printed) > 0.03).tolist()
        assert ((statistics > 3.84) == (np.array(printed) > 3.84)).all()
    # The one cell beyond 0.03 is φ at δ = 0.5 against 0.1: 0.678 here, and 0.717 in the paper,
    # whose weights differ slightly from those of the quadrature reference that we match.
    assert apart == {None: [], "Intercept": [], "phi": [2]}
    assert (result.verdict.kind, result.verdict.delta) == ("outliers", 0.5)
    assert result.overall_p_value == approx(0.033, abs=0.0005)
    assert result.verdict.drifting == ("phi",)
    # The flag only repeats what the limit shows, so the model covariance still applies.
    flagged = swle.analyze(claims, "loss", limit="limit", censored="censored")
    assert flagged.bse.equals(result.bse)


FLEXIBLE = json.loads((REFERENCE / "flexible" / "expected.json").read_text())


@pytest.mark.parametrize("family", FLEXIBLE)
def test_flexible_families(family):
    expected, claims = FLEXIBLE[family], swle.read_table(REFERENCE / "flexible" / f"{family}.csv")
    result = swle.analyze(claims, family=family, deltas=[0.5, 0.1], **COVERED)
    assert result.log_likelihood == approx(expected["log_likelihood"], abs=1e-3)
    first, strengths = np.array([fit["tau"] for fit in result.to_dict()["fits"]]).T
    assert strengths == approx(expected["strengths"], rel=1e-3)
    assert first[1:] / strengths[1:] == approx(expected["centre"], rel=1e-3)
    errors = np.array(expected["slope_errors_at_mle"])
    assert (
        np.abs((result.params[["x1", "x2"]].to_numpy() - expected["slopes"]) / errors).max() < 0.01
    )
    assert result.bse_at_mle[["x1", "x2"]].to_numpy() == approx(errors, rel=2e-3)
    risks = pd.DataFrame({"x1": [0.5] * 4, "x2": 1})
    survival = [result.survival(risks, [200, 1000, 5000, 50_000], d) for d in result.deltas]
    assert np.array(survival) == approx(np.array(expected["survival"]), rel=0.01, abs=1e-6)
    statistics = result.pairwise(form="score")[0].iloc[0, 1:]
    assert statistics.tolist() == approx(expected["score_statistics"], rel=0.02)


@pytest.mark.parametrize(
    ("name", "year", "family", "published"),
    [
        ("wisconsin_property", 2010, "pareto", 13_404.64),
        ("wisconsin_property", 2010, "gb2", 13_380.06),
        ("norwegian_fire", 90, "gb2", 5_035.02),
        ("norwegian_fire", 91, "gb2", 4_943.81),
        ("norwegian_fire", 92, "gb2", 4_915.46),
        ("norwegian_fire", 90, "pareto", 5_046.53),
        ("norwegian_fire", 91, "pareto", 4_948.41),
        ("norwegian_fire", 92, "pareto", 4_918.98),
        ("danish_fire_2492", None, "lognormal", 4_433.89),
        ("danish_fire_2492", None, "burr", 3_835.12),
        ("danish_fire_2492", None, "gb2", 3_834.77),
    ],
)
def test_published_likelihoods(name, year, family, published):
    """docs/validation.md gives the sources. SciPy confirms a likelihood that beats one."""
    claims = swle.read_table(shared(f"data/{name}.csv")).rename(columns=str.lower)
    claims = claims if year is None else claims[claims["year"] == year]
    losses = claims["size"] - 500 if "size" in claims else claims.get("claim", claims.get("loss"))
    losses = losses[losses > 0]
    result = swle.analyze(losses.to_frame("loss"), "loss", family, deltas=[1])
    assert -result.log_likelihood < published + 0.005
    law = textbook_law(family, result.curve()["estimate"])
    assert np.log(law.pdf(losses)).sum() == approx(result.log_likelihood, abs=1e-4)


def test_published_pareto_parameters():
    indemnity = swle.analyze(swle.read_table(shared("data/us_indemnity.csv")), "loss", "pareto")
    assert indemnity.curve().loc[["θ", "α"], "estimate"].tolist() == approx(
        [16_228.15, 1.23766], rel=1e-5
    )
    fire = swle.analyze(
        swle.read_table(shared("data/danish_fire.csv")),
        "Total",
        "burr",
        deductible=1,
        pareto_tail=10,
    )
    alpha, theta = fire.curve().loc[["tail α", "tail θ"], "estimate"]
    assert (round(1 / alpha, 2), round(theta / alpha, 1)) == (0.50, 7.0)

"""Agreement with an independent implementation, and with the paper's tables."""

import json

import numpy as np
import pytest
from pytest import approx

import swle_core as swle
from support import REFERENCE, shared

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
    assert tests["overall"]["p_value"] == approx(expected["overall_p_value"], rel=1e-3)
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
    assert result.verdict.drifting == ("phi",)
    # The flag only repeats what the limit shows, so the model covariance still applies.
    flagged = swle.analyze(claims, "loss", limit="limit", censored="censored")
    assert flagged.bse.equals(result.bse)

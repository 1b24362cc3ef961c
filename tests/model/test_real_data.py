"""Every real file under every loss family: a converged analysis, or a FitError that is true."""

import json

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import swle_core as swle
from support import CLASSIC, REAL_FILES, distribution, mentions, shared
from swle_core.cli import main

NO_MAXIMUM = {
    ("danish_fire.csv", "gamma"),
    ("danish_fire.csv", "inverse_gaussian"),
    ("wisconsin_property.csv", "gamma"),
}


def analyse(name, family="lognormal"):
    return swle.analyze(swle.read_table(shared(f"data/{name}")), family=family, **REAL_FILES[name])


@pytest.mark.parametrize("family", CLASSIC)
@pytest.mark.parametrize("name", REAL_FILES)
@pytest.mark.slow
def test_through_the_command_line(name, family, capsys):
    flags = [word for key, value in REAL_FILES[name].items() for word in (f"--{key}", str(value))]
    status = main(["fit", str(shared(f"data/{name}")), *flags, "--family", family, "--json"])
    printed = capsys.readouterr()
    if (name, family) in NO_MAXIMUM:
        assert (status, printed.out) == (2, "")
        assert "no finite estimate" in printed.err
        return
    out = json.loads(printed.out)
    assert status == 0
    assert out["data"]["rows_read"] == out["data"]["rows_used"] + sum(
        out["data"]["excluded"].values()
    )
    claims = analyse(name, family).model.claims

    def log_likelihood(b):
        law = distribution(family, *b)
        return np.sum(
            np.where(claims.exact, law.logpdf(claims.loss), law.logsf(claims.loss))
            - law.logsf(claims.deductible)
        )

    best = np.array(out["fits"][0]["estimates"])
    assert log_likelihood(best) == approx(out["log_likelihood"], rel=1e-9)
    for step in np.diag(1e-3 * np.array(out["fits"][0]["standard_errors"])):
        assert max(log_likelihood(best + step), log_likelihood(best - step)) < log_likelihood(best)


@pytest.mark.long
@pytest.mark.parametrize(("name", "family"), sorted(NO_MAXIMUM))
def test_the_profile_likelihood_has_no_interior_maximum(name, family):
    """Maximised over the rate by mpmath and SciPy, it rises all the way as 1/φ falls to 0."""
    claims = analyse(name).model.claims
    y, (thresholds, counts) = claims.loss, np.unique(claims.deductible, return_counts=True)

    def log_likelihood(inverse_phi, rate):
        if family == "gamma":
            kernel = (inverse_phi - 1) * np.log(y) - rate * y
            masses = [
                mp.gammainc(inverse_phi, rate * d) / mp.mpf(rate) ** inverse_phi for d in thresholds
            ]
        else:
            kernel = -1.5 * np.log(y) - rate * y - inverse_phi / (2 * y)
            masses = [
                mp.quad(
                    lambda t: t**-1.5 * mp.exp(-rate * t - inverse_phi / (2 * t)),
                    [d, 30 * d, mp.inf],
                )
                for d in thresholds
            ]
        return kernel.sum() - counts @ np.array([float(mp.log(mass)) for mass in masses])

    def profile(inverse_phi):
        bounds = np.log(np.array([1e-4, 50]) / y.mean())
        return -optimize.minimize_scalar(
            lambda s: -log_likelihood(inverse_phi, np.exp(s)),
            bounds=bounds,
            options={"xatol": 1e-7},
        ).fun

    assert np.all(np.diff([profile(value) for value in np.geomspace(10, 1e-5, 13)]) > 0)


def test_danish_fire_under_the_lognormal():
    result = analyse("danish_fire.csv")
    assert result.params.loc[1.0].tolist() == approx([-4.62, 4.77], abs=0.005)
    assert mentions(result.warnings, "98%", "extrapolation")


def test_wisconsin_losses_below_and_at_the_deductible():
    result = analyse("wisconsin_property.csv")
    assert result.audit.excluded == {"loss is below the deductible": 2810}
    assert np.sum(result.model.claims.loss == result.model.claims.deductible) == 118
    better = swle.analyze(
        result.audit.source, settings=result.settings, **result.remedies[0].changes
    )
    assert better.settings.family != result.settings.family
    assert better.bic < result.bic - 10


def test_french_flat_settlements():
    assert mentions(analyse("fremtpl2_sev.csv").warnings, "41%", "1,204, 1,128.12, 1,172 and 1,128")


def test_a_robust_gamma_underprices_the_indemnity_claims():
    result = analyse("us_indemnity.csv", "gamma")
    assert [result.limited_mean(np.inf, d) for d in (1, 0.001)] == approx([42_800, 17_900], abs=50)
    assert result.actual_vs_expected(0.001)["loading"].item() > 1

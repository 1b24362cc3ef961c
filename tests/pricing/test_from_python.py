"""The fitted distribution, the plots and the notebook displays."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import HOSTILE, fitted_laws, hostile_portfolio, portfolio
from swle_core.common.parallel import run_tasks


def test_one_risk_and_the_portfolio_against_scipy():
    table = portfolio("gamma")
    result = swle.analyze(table, "loss", "gamma", ["x", "group"], deltas=[0.1])
    risk, amounts = {"x": 0.5, "group": "B"}, np.array([[-1, 0, 300], [1_000, 5_000, np.inf]])
    for delta in (1, 0.1):
        ours, law = (
            result.distribution(risk, delta),
            fitted_laws(result, pd.DataFrame([risk]), delta),
        )
        assert ours.sf(amounts) == approx(law.sf(amounts))
        assert ours.pdf(amounts[:, :2]) == approx(law.pdf(amounts[:, :2]))
        assert ours.ppf([0, 0.01, 0.999, 1]) == approx(law.ppf([0, 0.01, 0.999, 1]))
    whole, laws = result.distribution(), fitted_laws(result, table)
    assert whole.mean() == approx(laws.mean().mean())
    assert whole.cdf(900) == approx(laws.cdf(900).mean())
    assert laws.cdf(whole.ppf(0.9)).mean() == approx(0.9)
    assert stats.kstest(whole.rvs(500, random_state=0), whole.cdf).pvalue > 0.01
    assert np.ndim(whole.rvs()) == np.ndim(whole.sf(1)) == 0


def test_a_flat_amount_is_a_step():
    table = portfolio().assign(loss=lambda t: t["loss"].where(t.index % 4 > 0, 750))
    loss = swle.analyze(table, "loss", flat_amounts=[750], deltas=[1]).distribution()
    assert loss.cdf(750) - loss.cdf(750 - 1e-6) == approx(0.25)
    assert loss.ppf(loss.cdf(750) - 0.1) == 750


def test_a_hundred_lognormal_claims_a_year_have_the_published_quantile():
    """Poisson(100) claims of lognormal(0, 2), by the FFT. Claims beyond the grid drop out."""
    logs = stats.norm.ppf((np.arange(1_000) + 0.5) / 1_000)
    loss = swle.analyze(
        pd.DataFrame({"loss": np.exp(2 * logs / logs.std())}), "loss"
    ).distribution()
    step, size = 0.125, 2**18
    chances = np.diff(loss.cdf(step * (np.arange(size + 1) - 0.5)))
    total = np.fft.irfft(np.exp(100 * (np.fft.rfft(chances, 2 * size) - 1)))
    assert step * np.searchsorted(np.cumsum(total), 0.999) == approx(5_853, abs=1)


def test_the_plots_hold_the_results_own_figures(result):
    assert [t.name for t in swle.plots.weights(result).data][-5:] == [f.label for f in result.fits]
    assert swle.plots.residuals(result, 0.1).data[1].y == approx(result.residuals(0.1).value[:, 0])
    cells = {cell for trace in swle.plots.wald(result, "phi").data for cell in np.ravel(trace.text)}
    assert f"{result.pairwise('phi')[0].iloc[1, 0]:.2f}" in cells
    layers = result.layers()
    assert swle.plots.layers(result).data[0].y[: len(layers)] == approx(layers["actual"].tolist())


def test_a_notebook_shows_users_text_as_text():
    search = swle.find_model(hostile_portfolio().head(80), "loss", covariates=[HOSTILE[0]])
    shown = search._repr_html_()
    assert search.best._repr_html_() in shown
    assert "models tried" in shown
    assert "<b>" not in shown
    assert "&lt;b&gt;" in shown


@pytest.mark.long
def test_workers_get_the_losses_in_memory_and_not_through_files():
    assert set(run_tasks(type, [(np.ones(400_000),)] * 2, 2)) == {np.ndarray}


def test_the_shortcuts_for_many_risks_change_no_value_and_hardly_any_interval(monkeypatch):
    claims, settings = swle.load_example("motor")
    basis = swle.analyze(claims, settings=settings, deltas=[1]).pricer().own_cover
    full, sampled = (basis.fitted(-np.inf, 5_000, most) for most in (10_000, 1_000))
    assert basis.risks.share.size > 3_000
    assert sampled.value == approx(full.value, rel=1e-12)
    assert sampled.errors(basis.risks.covariance) == approx(
        full.errors(basis.risks.covariance), rel=0.03
    )
    claims, settings = swle.load_example("loss_run")
    whole = swle.analyze(claims, settings=settings, deltas=[1]).limited_mean(9_000)
    for module in ("settled", "regression"):
        monkeypatch.setattr(f"swle_core.distributions.{module}._AT_ONCE", 500)
    assert swle.analyze(claims, settings=settings, deltas=[1]).limited_mean(9_000) == approx(whole)

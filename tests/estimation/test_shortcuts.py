"""What only saves time on a large book gives the answer that the long way does."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import swle_core as swle
from support import fitted_laws, ideal_losses, portfolio
from swle_core.data.groups import CrossTable
from swle_core.estimation import expectation
from swle_core.estimation.covariance import model_products
from swle_core.numerics import tabulation
from swle_core.numerics.boxes import Piece
from swle_core.numerics.ranks import ascending, lower_quantiles
from swle_core.pricing import layer_costs
from swle_core.reading.columns import BLANK, read_levels

MODEL = {"loss": "loss", "covariates": ["x", "group"], "deductible": "deductible", "limit": "limit"}


def large_book(family, n):
    """With a limit of its own on each claim."""
    claims = portfolio(family, n, covered=True)
    limit = np.minimum(claims["limit"], np.random.default_rng(1).uniform(1_500, 30_000, n))
    return claims.assign(limit=limit, loss=np.minimum(claims["loss"], limit))


@pytest.mark.parametrize("family", ["lognormal", "gamma", "burr"])
def test_the_covariance_from_tables_is_that_of_each_row(family, monkeypatch):
    result = swle.analyze(large_book(family, 30_000), family=family, deltas=[0.9, 0.05], **MODEL)
    arguments = result.model.sample, result.mle.theta, [fit.weight for fit in result.fits]
    rows, each_row = [], expectation._row_products
    monkeypatch.setattr(
        expectation,
        "_row_products",
        lambda law, *rest: rows.append(law.location.size) or each_row(law, *rest),
    )
    quick, nodes = model_products(*arguments).covariance, sum(rows)
    monkeypatch.setattr(
        expectation,
        "table_pieces",
        lambda function, given, *_: [Piece(slice(None), function(*given))],
    )
    slow = model_products(*arguments).covariance
    assert nodes < 30_000 == rows[-1]

    def variances(c):
        """Of each fit, and of its difference from the MLE, in which most digits cancel."""
        own = np.einsum("kkpp->kp", c)
        return own, (own + own[0] - 2 * np.einsum("kpp->kp", c[0]))[1:]

    assert variances(quick)[0] == approx(variances(slow)[0], rel=1e-6, abs=0)
    assert variances(quick)[1] == approx(variances(slow)[1], rel=1e-5, abs=0)


@pytest.mark.parametrize("family", ["gamma", "loglogistic"])
def test_layer_costs_from_tables_agree_with_integration(family):
    claims = large_book(family, 25_000)
    result = swle.analyze(claims, family=family, deltas=[1], **MODEL)
    law, (d, cap) = fitted_laws(result, claims), claims[["deductible", "limit"]].to_numpy().T
    for layer in result.layers().itertuples():
        start = np.maximum(layer.bottom, d)
        width = np.maximum(np.minimum(layer.top, cap) - start, 0)
        costs = integrate.fixed_quad(
            lambda t, a=start, w=width: (2 * t[:, None] * w * law.sf(a + t[:, None] ** 2 * w)).T,
            0,
            1,
            n=20,
        )[0]
        assert layer.expected == approx(np.sum(costs / law.sf(d)), rel=1e-7)


def test_repeated_rows_are_computed_once():
    values, sizes = np.resize([0.5, 1.5, 4.0], 900), []
    found = tabulation.tabulate(lambda a: sizes.append(a.size) or np.log(a)[None], [values], 900)
    assert (found[0].tolist(), sizes) == (np.log(values).tolist(), [3])


@pytest.mark.parametrize("values", [np.arange(-7.0, 300) % 23 - 4, np.sqrt(np.arange(50.0))])
def test_counted_quantiles_are_numpys(values):
    shares = np.linspace(0, 1, 13)
    assert (lower_quantiles(values, shares) == np.quantile(values, shares, method="lower")).all()


def test_rows_are_ordered_as_numpy_orders_them():
    rng = np.random.default_rng(0)
    close = 1 + 1e-12 * rng.integers(5, size=300)
    odd = np.resize([0.0, -0.0, np.inf, -np.inf, 1e200, -1e200, 1e-200], 70)
    values = rng.permutation([*rng.normal(size=500).round(2), *close, *odd])
    ties = rng.integers(3, size=(2, values.size))
    assert ascending(values).tolist() == np.argsort(values, kind="stable").tolist()
    assert ascending(values, *ties).tolist() == np.lexsort((ties[1], ties[0], values)).tolist()
    assert ascending(np.array([2.0, 1.0]), np.zeros(2)).tolist() == [1, 0]


def test_a_column_of_objects_has_the_levels_of_its_text():
    cells = ["Van", "".join("Van"), None, "Car", np.nan, "van ", "Car", 1, 1.0, "Van"]
    levels = read_levels(pd.Series(cells * 2, dtype=object)[::-1])
    expected = ["Van", "Van", BLANK, "Car", BLANK, "Van", "Car", "1", "1", "Van"]
    assert [levels.labels[code] for code in levels.codes] == expected[::-1] * 2


@pytest.mark.parametrize("claims", [16, 400])
def test_residuals_are_summed_alike_with_and_without_merged_cells(claims):
    rng = np.random.default_rng(0)
    groups = {name: rng.integers(n, size=claims) for name, n in zip("abc", (2, 3, 4), strict=True)}
    frame = pd.DataFrame(groups).assign(r=rng.normal(size=claims))
    table = CrossTable.of(groups, [frame["r"].to_numpy()])
    assert (table.sizes is None) == (claims == 16)
    expected = frame.groupby(["c", "a"])["r"].agg(["size", "sum"]).to_numpy()
    found = np.transpose(table.totals("c", "a"))
    assert found[found[:, 0] > 0] == approx(expected)


def test_a_large_book_is_asked_about_rival_families_first():
    verdict = swle.analyze(ideal_losses(25_000, stats.logistic(scale=0.6)), "loss").verdict
    assert verdict.kind == "misspecified"
    assert "the Log-logistic family fits the ordinary claims better" in verdict.text


def test_a_book_taken_in_blocks_gives_the_same_result(monkeypatch):
    claims = large_book("lognormal", 9_000)
    whole = swle.analyze(claims, deltas=[0.1], centre="claim", **MODEL)
    expected = whole.layers()
    monkeypatch.setattr(expectation, "_TABLE", 4_000)
    monkeypatch.setattr(layer_costs, "_BLOCK", 4_000)
    parts = swle.analyze(claims, deltas=[0.1], centre="claim", **MODEL)
    pd.testing.assert_frame_equal(parts.bse, whole.bse, rtol=1e-6, atol=0)
    pd.testing.assert_frame_equal(parts.layers(), expected, rtol=1e-6)

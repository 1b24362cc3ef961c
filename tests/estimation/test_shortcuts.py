"""What only saves time on a large book gives the answer that the long way does."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate

import swle_core as swle
from support import fitted_laws, ideal_losses, portfolio
from swle_core.data.groups import CrossTable
from swle_core.estimation import expectation, sample
from swle_core.estimation.covariance import model_products
from swle_core.families import FAMILIES
from swle_core.numerics import tabulation
from swle_core.numerics.boxes import Piece
from swle_core.numerics.ranks import ascending
from swle_core.numerics.repeats import repeats
from swle_core.numerics.weighted_sums import weighted_sums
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


def test_a_book_taken_in_blocks_gives_the_same_result(monkeypatch):
    claims = large_book("lognormal", 9_000)
    whole = swle.analyze(claims, deltas=[0.1], centre="claim", **MODEL)
    expected = whole.layers()
    monkeypatch.setattr(expectation, "_TABLE", 4_000)
    monkeypatch.setattr(layer_costs, "_BLOCK", 4_000)
    parts = swle.analyze(claims, deltas=[0.1], centre="claim", **MODEL)
    pd.testing.assert_frame_equal(parts.bse, whole.bse, rtol=1e-6, atol=0)
    pd.testing.assert_frame_equal(parts.layers(), expected, rtol=1e-6)


def merge_nothing(monkeypatch):
    monkeypatch.setattr(sample, "MANY_ROWS", np.inf)


def rated_book(family, n):
    """With few rating cells, deductibles and limits, and a claim too wild to have weight."""
    claims = portfolio(family, n, covered=True)
    claims.loc[claims["limit"].idxmax(), ["x", "loss"]] = 1.7, 3e5
    return claims.assign(x=claims["x"].round(1), exposure=1 + claims.index % 3)


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("lognormal", {}),
        ("gamma", {"deltas": [0.5, 1e-4]}),
        ("gamma", {"centre": "claim", "dispersion": ["group"]}),
        ("inverse_gaussian", {"offset": "exposure", "log": ["exposure"]}),
        ("lognormal", {"covariance": "empirical", "censored_below": 800}),
    ],
)
def test_merging_claims_on_the_same_risk_changes_nothing(family, options, monkeypatch):
    claims = rated_book(family, 24_000)
    merged = swle.analyze(claims, family=family, **MODEL, **options)
    assert merged.model.sample.ordered[1].alike[1].y.size < 3_000
    merge_nothing(monkeypatch)
    apart = swle.analyze(claims, family=family, **MODEL, **options)
    assert apart.model.sample.ordered[1].alike is None
    assert apart.params.notna().all(axis=None)
    pd.testing.assert_frame_equal(merged.params, apart.params, rtol=1e-8)
    pd.testing.assert_frame_equal(merged.bse, apart.bse, rtol=1e-6, atol=0)
    assert merged.overall_p_value == approx(apart.overall_p_value, rel=1e-4)


def test_least_squares_is_numpys_on_all_the_claims_and_on_some():
    whole = swle.analyze(portfolio("gamma", 500), "loss", "gamma", ["x", "group"]).model.sample
    for rows in (whole, whole.take(np.flatnonzero(whole.y > 1))):
        expected = np.linalg.lstsq(rows.predictors.x.T, np.log(rows.y))[0]
        assert rows.least_squares[0] == approx(expected, abs=1e-12)


@pytest.mark.parametrize("shape", [1e-4, 0.3, 2.0, 45.0, 3e4])
def test_the_gammas_survival_is_mpmaths_in_and_beyond_its_table(shape):
    spread = np.sqrt(shape) * np.array([0.1, 1, 3, 5.5, 30])
    x = np.array([1e-12, shape / 1.03, *(shape + spread), 2 * shape + 900])
    expected = [float(mpmath.log(mpmath.gammainc(shape, v, regularized=True))) for v in x]
    for shapes in (shape, np.full(x.size, shape)):
        found = FAMILIES["gamma"].log_survival(-2.0, shapes, x / 2)
        assert found == approx(expected, rel=1e-9, abs=1e-10)


def test_one_merged_row_still_counts_as_all_its_claims():
    claims = ideal_losses(25_000)
    result, logs = swle.analyze(claims, "loss"), np.log(claims["loss"])
    assert result.model.sample.ordered[1].alike[1].y.size == 1
    assert result.params.notna().all(axis=None)
    assert result.params.loc[1.0].tolist() == approx([logs.mean(), logs.var(ddof=0)], rel=1e-9)


def test_rows_repeat_only_if_every_covariate_and_amount_does():
    rng = np.random.default_rng(0)
    design, limit = rng.integers(2, size=(8, 9_000)) * 1.0, rng.choice([5e3, np.inf], 9_000)
    found = repeats([0.0, limit], [design])
    rows = pd.DataFrame(design.T).assign(limit=limit)
    assert found.kinds.tolist() == rows.groupby(list(rows), sort=False).ngroup().tolist()
    assert found.firsts.tolist() == rows.drop_duplicates().index.tolist()
    assert repeats([limit], [rng.normal(size=(2, 9_000))]) is None


@pytest.mark.parametrize(
    ("coefficients", "lines", "rows"), [(5, 2, 20_000), (5, 6, 5_000), (30, 2, 5_000), (5, 1, 50)]
)
def test_the_weighted_sums_are_the_plain_sums(coefficients, lines, rows):
    rng = np.random.default_rng(0)
    a, other, w, plain = (rng.normal(size=(k, rows)) for k in (coefficients, 3, lines, 2))
    for b in (a, other):
        square, sums = weighted_sums(a, w, b, plain)
        assert square == approx(np.einsum("in,kn,jn->kij", a, w, b), abs=1e-9)
        assert sums == approx(np.einsum("in,kn->ki", a, plain), abs=1e-9)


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

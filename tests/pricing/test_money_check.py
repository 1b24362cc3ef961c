"""The money check, against SciPy's integrals and against simulation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import swle_core as swle
from support import fitted_laws, portfolio
from swle_core.data.claims import read_claims
from swle_core.pricing.money_check import MoneyCheck

REGRESSION = {"loss": "loss", "covariates": ["x", "group"]}
COVER = {"deductible": "deductible", "limit": "limit"}


def cuts(losses, **options):
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", deltas=[1], **options)
    return [*result.layers()["bottom"].head(1), *result.layers()["top"]]


def test_the_cuts_keep_ten_claims_above_them():
    assert cuts(np.arange(1.0, 1002)) == approx([0, 501, 801, 951, 991])
    assert cuts(np.arange(1.0, 402)) == approx([0, 201, 321, 381, 392])  # 20 above: add the tenth
    assert cuts(np.arange(1.0, 302)) == approx([0, 151, 241, 286])  # 15 above
    assert cuts(np.arange(1.0, 5002))[-2:] == approx([4951, 4991])
    assert cuts(np.arange(101.0, 122), deductible=100) == approx([100, 111])
    assert cuts(np.arange(1.0, 16)) == []


@pytest.mark.parametrize("family", ["gamma", "burr"])
def test_layers_and_segments_agree_with_integration(family):
    claims = portfolio(family, 330, covered=True)
    result = swle.analyze(claims, family=family, deltas=[0.3], **REGRESSION, **COVER)
    law, table = fitted_laws(result, claims, 0.3), result.layers(0.3)
    d, cap = claims["deductible"].to_numpy(), claims["limit"].to_numpy()

    def by_claim(bottom, top):
        start = np.maximum(bottom, d)
        width = np.maximum(np.minimum(top, cap) - start, 0)
        mean, half_square = integrate.quad_vec(
            lambda t: np.array([width, t * width**2]) * law.sf(start + t * width) / law.sf(d), 0, 1
        )[0]
        return np.clip(claims["loss"] - start, 0, width), mean, 2 * half_square - mean**2

    assert list(table) == [
        *("bottom", "top", "claims", "actual", "expected"),
        *("ratio", "lower", "upper", "miss"),
    ]
    for _, row in table.iterrows():
        actual, expected, variance = (part.sum() for part in by_claim(row["bottom"], row["top"]))
        assert [row["actual"], row["expected"], row["ratio"]] == approx(
            [actual, expected, actual / expected]
        )
        half = 2.58 * np.sqrt(variance) / expected
        assert [row["ratio"] - row["lower"], row["upper"] - row["ratio"]] == approx(
            [half, half], rel=0.01
        )
        assert row["claims"] == (claims["loss"] > row["bottom"]).sum()
    segments, b = result.segments(0.3), claims["group"] == "B"
    assert segments.index.get_level_values(0).value_counts().to_dict() == {
        "x": 5,
        "deductible": 3,
        "limit": 3,
        "group": 2,
    }
    actual, expected, variance = (part[b].sum() for part in by_claim(0, result.decision.ceiling))
    chance = (
        stats.gamma(expected**2 / variance, scale=variance / expected).isf(
            [0.005 / 13, 1 - 0.005 / 13]
        )
        / expected
        - 1
    )
    row = segments.loc["group", "B"]
    assert row[["claims", "actual", "expected"]].tolist() == approx([b.sum(), actual, expected])
    assert (row["ratio"] - row[["lower", "upper"]]).tolist() == approx(chance, rel=0.01)


def test_segments_stop_at_the_99_percent_cut():
    claims = portfolio(n=8000)
    result = swle.analyze(claims, deltas=[1], **REGRESSION)
    top, found = claims["loss"].quantile(0.99), result.segments().loc["group"]
    assert found["actual"].sum() == approx(claims["loss"].clip(upper=top).sum())
    assert found["expected"].sum() == approx(result.predict(claims, limit=top).sum(), rel=1e-7)


def opened(claims, rng):
    paid = rng.lognormal(8, 1, len(claims))
    return claims.assign(open=paid < claims["loss"], loss=np.minimum(paid, claims["loss"]))


@pytest.mark.parametrize(
    ("observe", "options"),
    [
        (lambda t, _: t, COVER),
        (opened, {"censored": "open", **COVER}),
        (lambda t, _: t.query("loss < 2400"), {"truncated_above": 2400, **COVER}),
        (lambda t, _: t, {"bands": [500, 1000, 1500, 2000], "censored_below": 400, **COVER}),
    ],
    ids=["cover", "open", "truncated above", "bands"],
)
@pytest.mark.slow
def test_the_stated_precision_is_the_spread_of_new_claims(observe, options):
    """The model is held at the truth, as fitted to many claims."""
    rng, claims = np.random.default_rng(1), portfolio(n=90_000, covered=True)
    table = observe(claims, rng)
    fitted = swle.analyze(table, deltas=[1], **REGRESSION, **options)
    every, edges = read_claims(table, fitted.settings), np.array([0, 800, 1700, 2300.0])
    scores = []
    for rows in np.array_split(np.arange(len(every)), 120):
        part = every.take(rows)
        risks = fitted.diagnosis.severity().fitted.take(rows)
        found = MoneyCheck(risks, part, fitted.model.design, cuts=edges).layers
        scores.append(2.58 * (found["ratio"] - 1) / (found["upper"] - found["ratio"]))
    assert np.mean(scores, axis=0) == approx(0, abs=4 / np.sqrt(120))
    assert np.std(scores, axis=0) == approx(1, abs=4 / np.sqrt(240))


def test_a_miss_needs_both_the_tolerance_and_the_precision():
    claims = portfolio(n=20_000)
    table = swle.analyze(claims, family="gamma", deltas=[1], tolerance=0.1, **REGRESSION).layers()
    off, clear = (table["ratio"] - 1).abs(), (table["lower"] > 1) | (table["upper"] < 1)
    assert (clear & (off < 0.1)).any()
    assert table["miss"].tolist() == (clear & (off > 0.1)).tolist()
    lenient = swle.analyze(claims, family="gamma", deltas=[1], tolerance=0.6, **REGRESSION)
    assert (
        lenient.layers()["miss"].tolist()
        == (clear & (off > 0.6)).tolist()
        != table["miss"].tolist()
    )
    small = swle.analyze(claims.head(150), family="gamma", deltas=[1], **REGRESSION).layers()
    assert ((small["ratio"] - 1).abs() > 0.05).any()
    assert not small["miss"].any()

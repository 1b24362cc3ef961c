"""Neither the order of the rows nor the unit of the money changes a decision."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES

MONEY = ["loss", "deductible", "limit"]


def random_book(seed):
    """A book with cover, ties and often some errors, under a family that may be wrong."""
    rng = np.random.default_rng(seed)
    size = int(rng.choice([400, 2_000, 7_000]))
    book = pd.DataFrame(
        {
            "x": rng.integers(0, 8, size),
            "group": rng.choice(list("ABC"), size),
            "deductible": np.resize([0.0, rng.choice([200.0, 1_500.0])], size),
            "limit": rng.choice([20_000.0, np.inf], size),
            "year": rng.integers(2018, 2025, size),
        }
    )
    noise = [
        rng.normal(size=size),
        0.6 * rng.logistic(size=size),
        np.log(rng.gamma(1.5, size=size)),
    ]
    loss = np.exp(7.5 + 0.1 * book["x"] + 0.3 * (book["group"] == "B") + noise[seed % 3]).round(-1)
    loss *= np.where(rng.random(size) < rng.choice([0, 0.01]), 100, 1)
    book = book.assign(loss=np.minimum(loss, book["limit"])).query("loss > deductible")
    options = {
        "family": str(rng.choice(["lognormal", "gamma", "loglogistic"])),
        "covariates": ["x", "group"],
        "deductible": "deductible",
        "limit": "limit",
        "date": "year",
        "trend": [None, 0.03, "fit"][rng.integers(3)],
    }
    return book, options


def decisions(result):
    return {
        "decision": result.decision.kind,
        "checks": {name: check.status for name, check in result.checks.items()},
        "verdict": result.verdict.kind,
        "extreme claims": len(result.extremes.rows),
        "misses": (result.layers()["miss"].tolist(), int(result.segments()["miss"].sum())),
        "remedies": [sorted(remedy.changes) for remedy in result.remedies],
        "warnings": len(result.warnings),
    }


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 40))]
)
def test_shuffled_rows_and_another_unit_change_no_decision(seed):
    book, options = random_book(seed)
    result = swle.analyze(book, "loss", **options)
    shuffled = swle.analyze(book.sample(frac=1, random_state=seed), "loss", **options)
    in_thousands = swle.analyze(book.assign(**book[MONEY] / 1_000), "loss", **options)
    assert decisions(shuffled) == decisions(result) == decisions(in_thousands)
    price, same, scaled = (
        one.recommended_price().drop("extrapolated") for one in (result, shuffled, in_thousands)
    )
    assert same.tolist() == approx(price.tolist(), rel=1e-5, nan_ok=True)
    assert (1_000 * scaled).tolist() == approx(price.tolist(), rel=1e-4, nan_ok=True)


def test_the_unseen_share_is_that_of_all_the_claims_in_any_order():
    """Deductibles of 0 and 3,000 in turn, so that every second row would show only one of them."""
    deductible, true = np.resize([0.0, 3_000.0], 10_000), stats.lognorm(1, scale=np.exp(7))
    above = np.random.default_rng(0).random(10_000) * true.sf(deductible)
    book = pd.DataFrame({"loss": true.isf(above), "deductible": deductible})
    for rows in (book, book.iloc[np.roll(np.arange(10_000), -1)]):
        result = swle.analyze(rows, "loss", deductible="deductible", deltas=[1])
        assert result.pricer().severity.unseen_share == approx(true.cdf(3_000) / 2, abs=0.01)
        assert result.warnings == []


def test_late_settlement_does_not_depend_on_the_order():
    claims, settings = swle.load_example("loss_run")
    first, second = (
        swle.analyze(rows, settings=settings, deltas=[1]).recommended_price().tolist()
        for rows in (claims, claims[::-1])
    )
    assert first == approx(second, rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("book", ["small", "half at the limit"])
def test_a_book_with_one_layer_can_be_searched(book):
    claims, options = swle.read_table(CASES / "small_book.csv"), {}
    if book != "small":
        losses = stats.lognorm(1, scale=1_000).isf((np.arange(2_000) + 0.5) / 2_000)
        claims, options = pd.DataFrame({"loss": np.minimum(losses, 950)}), {"limit": 950}
    search = swle.find_model(claims, "loss", **options)
    assert len(search.best.layers()) <= 1
    assert not search.table["problem"].astype(str).str.contains("raised").any()

"""Every money figure against a direct integral, under each pair of options and some triples."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from oracle import OPTIONS, Oracle, dated_book
from swle_core.options.terms import Terms
from swle_core.pricing.cross_validation import _deal
from swle_core.pricing.rating import rating_table, score_risks
from swle_core.pricing.recommended import excess_price

MIXES = [*combinations(OPTIONS, 2), ("trend", "tail", "payments"), ("flat", "tail", "payments")]


@pytest.fixture(
    scope="module",
    params=[pytest.param(mix, marks=pytest.mark.xdist_group("+".join(mix))) for mix in MIXES],
    ids="+".join,
)
def case(request):
    table, settings = dated_book(request.param)
    result = swle.analyze(table, settings=settings)
    return table, result, Oracle(result, table)


def estimates(table):
    return table["estimate"].tolist()


def test_the_figure_and_the_cost_above_its_cap(case):
    _, result, oracle = case
    for cap in (None, 4000):
        price = result.recommended_price(cap)
        top = price["cap"]
        assert price["estimate"] == approx(oracle.expected(0, top).mean())
        assert price["observed"] == approx(oracle.actual(0, top).mean())
        assert price["checked"] == approx(
            oracle.expected(0, min(top, result.decision.ceiling)).mean()
        )
    assert excess_price(result.pricer(), 4000, 9000) == approx(
        (oracle.expected(4000, 9000).mean(), oracle.actual(4000, 9000).mean())
    )


@pytest.mark.parametrize("delta", [1, 0.3])
def test_figures_per_ground_up_loss(case, delta):
    table, result, _ = case
    oracle = Oracle(result, table, delta)
    low, base, high, whole = (
        oracle.per_loss(lambda curve, end=end: curve.layer(0, end))
        for end in (500, 2000, 9000, np.inf)
    )
    assert result.limited_mean(9000, delta) == approx(high)
    assert estimates(result.limited_means([2000, np.inf], delta)) == approx([base, whole])
    assert estimates(result.increased_limit_factors([9000], 2000, delta)) == approx([high / base])
    assert estimates(result.loss_elimination_ratios([500], delta, limit=9000)) == approx(
        [low / high]
    )
    assert result.layer_cost(2000, 7000, delta)["estimate"] == approx(high - base)
    var, tvar = estimates(result.risk_measures([0.95], delta))
    assert oracle.per_loss(lambda curve: curve.sf(var)) == approx(0.05)
    assert tvar == approx(var + oracle.per_loss(lambda curve: curve.layer(var, np.inf)) / 0.05)


def test_figures_per_payment(case):
    _, result, oracle = case
    base, high = (oracle.expected(0, end, limited=False).mean() for end in (2000, 9000))
    assert estimates(result.limited_means([9000], per="payment")) == approx([high])
    assert estimates(result.increased_limit_factors([9000], 2000, per="payment")) == approx(
        [high / base]
    )
    assert result.layer_cost(2000, 7000, per="payment")["estimate"] == approx(high - base)


def test_new_risks(case):
    _, result, oracle = case
    risks = pd.DataFrame({"group": ["A", "B"], "deductible": [0, 700], "limit": [None, 6000]})
    a, b = oracle.curves.values()
    assert result.predict(risks, limit=9000).tolist() == approx(
        [a.layer(0, 9000), b.layer(0, 9000)]
    )
    assert result.survival(risks, 4000).tolist() == approx([a.sf(4000), b.sf(4000)])
    assert estimates(result.relativities()) == approx([1, b.layer(0, np.inf) / a.layer(0, np.inf)])
    settings = result.settings
    d = 700 if settings.deductible else 0
    cap = 6000 + (d if settings.amounts == "payment" else 0) if settings.limit else 30_000
    scored = score_risks(result.pricer(), risks, 30_000)
    per_loss = [a.layer(0, 30_000), b.layer(d, cap)]
    assert scored["expected payment per ground-up loss"].tolist() == approx(per_loss)
    assert scored["expected payment per claim"].tolist() == approx(
        per_loss / np.array([1, b.sf(d)])
    )


def test_actual_against_expected(case):
    table, result, oracle = case
    for row in result.layers().itertuples():
        layer = row.bottom, row.top
        assert (row.actual, row.expected) == approx(
            (oracle.actual(*layer).sum(), oracle.expected(*layer).sum())
        )
    top = result.pricer().check.segment_top
    actual, expected = oracle.actual(0, top), oracle.expected(0, top)
    for found in (result.segments().loc["group"], result.actual_vs_expected(by="group", cap=top)):
        for name, each in (("actual", actual), ("expected", expected)):
            assert found[name].to_dict() == approx(each.groupby(table["group"]).sum().to_dict())
    if result.settings.date:
        for name, each in (("actual", actual), ("expected", expected)):
            of_the_day = (each / oracle.claims["factor"]).groupby(table["year"]).mean()
            assert result.by_period()[name].tolist() == approx(of_the_day.tolist())


def test_the_rating_table_and_its_bounds(case):
    _, result, oracle = case
    a, b = oracle.curves.values()
    table = rating_table(result.pricer(), Terms((9000,), 2000, (500,), 0, 1))
    rows = table.dropna(subset="lower").set_index(["part", "level"])[["estimate", "lower", "upper"]]
    base = a.layer(0, 2000)
    expected = {
        ("base", ""): base,
        ("relativity", "A"): 1,
        ("relativity", "B"): b.layer(0, 2000) / base,
        ("limit factor", 9000): a.layer(0, 9000) / base,
        ("deductible factor", 500): a.layer(500, 2000) / base,
    }
    assert rows["estimate"].to_dict() == approx(expected)
    others = rows.drop(("relativity", "A"))
    assert ((others["lower"] < others["estimate"]) & (others["estimate"] < others["upper"])).all()
    removed = result.loss_elimination_ratios([500], profile={}, limit=2000).iloc[0]
    assert rows.iloc[-1].tolist() == approx(
        [1 - removed[end] for end in ("estimate", "upper", "lower")]
    )


def test_held_out_claims(case):
    table, result, _ = case
    found, fold = result.cross_validate(2), _deal(result.model.claims, 2, 0)
    halves = [
        Oracle(
            swle.analyze(table[fold != k], settings=result.settings, deltas=[1]), table[fold == k]
        )
        for k in (0, 1)
    ]
    assert found.log_likelihood == approx(sum(half.log_likelihood() for half in halves))
    for row in found.layers.itertuples():
        layer = row.bottom, row.top
        assert row.actual == approx(sum(half.actual(*layer).sum() for half in halves))
        assert row.expected == approx(sum(half.expected(*layer).sum() for half in halves))


def test_held_out_claims_are_restated_at_the_trend_that_the_others_give():
    table, settings = dated_book(("trend", "cover"))
    result = swle.analyze(table, settings=settings, trend="fit")
    found, fold = result.cross_validate(2), _deal(result.model.claims, 2, 0)
    halves = [
        Oracle(swle.analyze(table[fold != k], settings=result.settings), table[fold == k])
        for k in (0, 1)
    ]
    for row in found.layers.itertuples():
        layer = row.bottom, row.top
        assert row.actual == approx(sum(half.actual(*layer).sum() for half in halves))
        assert row.expected == approx(sum(half.expected(*layer).sum() for half in halves))

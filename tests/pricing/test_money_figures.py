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
from swle_core.pricing.rating import rating_table

MIXES = [pair for pair in combinations(OPTIONS, 2) if pair != ("tail", "by risk")]
MIXES += [
    ("trend", "flat", "cover"),
    ("trend", "by risk", "payments"),
    ("flat", "tail", "payments"),
]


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
    factor = oracle.claims["factor"]
    for cap in (None, 4000):
        price = result.recommended_price(cap)
        top = price["cap"]
        assert price["estimate"] == approx(oracle.priced(0, top).mean())
        assert price["recorded"] == approx((oracle.actual(0, top) / factor).mean())
        assert price["checked"] == approx(
            oracle.priced(0, min(top, result.decision.ceiling)).mean()
        )
    assert price["above_cap"] == approx(oracle.priced(4000).mean())
    assert price["above_cap_recorded"] == approx((oracle.actual(4000) / factor).mean())
    assert price["above_cap_lower"] < price["above_cap"] < price["above_cap_upper"]


def test_the_figure_with_its_cover_indexed():
    table, settings = dated_book(("trend", "payments"))
    written, indexed = (
        swle.analyze(table, settings=settings, index_cover=on) for on in (False, True)
    )
    price, oracle = indexed.recommended_price(np.inf), Oracle(indexed, table)
    assert (price["estimate"], price["observed"]) == approx(
        (oracle.expected().mean(), oracle.actual().mean())
    )
    assert price["estimate"] > 1.03 * written.recommended_price(np.inf)["estimate"]
    assert ("indexed" in indexed.trend_note, "as they are written" in written.trend_note) == (
        True,
        True,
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
    base, high = (oracle.priced(0, end, limited=False).mean() for end in (2000, 9000))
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
    scored = result.score(
        risks.assign(top=[30_000, 6000 if settings.limit else 30_000]), limit="top"
    )
    cap += d if settings.caps == "payment" and not settings.limit else 0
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


def test_the_tariff_and_its_bounds(case):
    _, result, oracle = case
    tariff, risks = result.tariff([2000, 9000], 2000, [500]), pd.DataFrame({"group": ["A", "B"]})
    assert tariff.base_rate["estimate"] == approx(oracle.curves["A"].layer(0, 2000))
    errors = {
        cover: np.abs(
            tariff.price(risks, *cover) / [c.layer(*cover[::-1]) for c in oracle.curves.values()]
            - 1
        ).max()
        for cover in [(2000, 0), (9000, 0), (2000, 500), (9000, 500)]
    }
    assert max(errors.values()) == approx(tariff.worst_error_with_deductibles, abs=1e-6)
    assert max(errors.values()) < 0.05
    rows = rating_table(result.pricer(), Terms((9000,), 2000, (500,), 0, 1)).dropna(subset="lower")
    others = rows[rows["level"] != "A"]
    assert {"base", "relativity", "limit factor", "deductible factor"} == set(others["part"])
    assert ((others["lower"] < others["estimate"]) & (others["estimate"] < others["upper"])).all()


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

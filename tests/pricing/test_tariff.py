"""The tariff multiplies back to the model's own prices."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import shared
from swle_core import views
from swle_core.options.terms import Terms
from swle_core.reports.contents import Contents
from swle_core.reports.spreadsheets import workbook

LIMITS = [500, 2_000, 10_000, 50_000]


def book(size=1500):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.choice(list("PQR"), size), "x": rng.uniform(1, 4, size)})
    effect = table["a"].map({"P": 1, "Q": 2, "R": 4}) * np.sqrt(table["x"])
    return table.assign(loss=600 * effect * rng.lognormal(0, 1, size))


def test_products_agree_with_the_lognormal_formula_for_every_risk():
    claims = book()
    result = swle.analyze(claims, "loss", covariates=["a", "x"], log=["x"], deltas=[1])
    tariff, b = result.tariff(LIMITS), result.params.loc[1.0]
    mu = (
        b["Intercept"]
        + b["log(x)"] * np.log(claims["x"])
        + [b.get(f"a[{a}]", 0) for a in claims["a"]]
    )
    sigma, errors = np.sqrt(b["phi"]), []
    for limit in LIMITS:
        z = (np.log(limit) - mu) / sigma
        exact = np.exp(mu + sigma**2 / 2) * stats.norm.cdf(z - sigma) + limit * stats.norm.sf(z)
        errors.append((tariff.price(claims, limit) / exact - 1).abs().max())
    assert max(errors) == approx(tariff.worst_error)
    assert tariff.worst_error < 0.05
    with pytest.raises(swle.DataError, match="quotes the limits 500, 2,000"):
        tariff.price(claims, 777)


@pytest.mark.parametrize(
    "options",
    [
        {"splines": ["x"], "interactions": [("a", "x")]},
        {"dispersion": ["a", "x"], "keep_blank": ["x"]},
        {"family": "gamma", "link": "identity"},
        {"covariates": ["a"], "offset": "x", "log": ["x"], "pareto_tail": 9000},
        {"covariates": []},
    ],
    ids=lambda options: "+".join(options),
)
def test_the_stated_error_is_the_true_one(options):
    claims = book()
    if "keep_blank" in options:
        claims.loc[:99, "x"] = np.nan
    result = swle.analyze(claims, "loss", deltas=[1], **{"covariates": ["a", "x"]} | options)
    tariff = result.tariff(LIMITS)
    errors = [
        (tariff.price(claims, top) / result.predict(claims, limit=top) - 1).abs().max()
        for top in LIMITS
    ]
    assert max(errors) == approx(tariff.worst_error, abs=1e-7)
    assert tariff.worst_error < 0.05 or "link" in options  # which adds, and cannot be multiplied


@pytest.mark.parametrize(("caps", "of_class"), [("loss", "50,000"), ("payment", "49,750")])
def test_the_example_is_in_the_class_of_the_cover_that_it_is_quoted(caps, of_class):
    claims = book().assign(d=np.resize([100, 500], 1500), u=np.resize([5e3, 2e4, 6e4], 1500))
    claims = claims.query("loss > d").assign(loss=lambda c: np.minimum(c["loss"], c["u"]))
    rated = dict.fromkeys(("covariates", "log", "keep_blank"), ("d", "u"))
    result = swle.analyze(
        claims, "loss", deductible="d", limit="u", limit_caps=caps, deltas=[1], **rated
    )
    terms = Terms((10_000, 50_000, 900_000), 10_000, (50, 250), 5_000, 5_000)
    example = views.tariff.tables(result, terms)["example"]
    assert "d = 250" in example.note
    assert f"u = {of_class}" in example.note
    assert example.text.index[-3].startswith("Limit factor for 50,000")
    assert example.text.index[-2] == "Deductible factor for 250"
    assert example.text["factor"].iloc[0] == ""


def test_the_workbook_follows_one_risk_to_its_price():
    result = swle.analyze(book(), "loss", covariates=["a", "x"], deltas=[0.5])
    sheets = io.BytesIO(workbook(Contents(result, 0.5)))
    steps = pd.read_excel(sheets, "One risk, step by step", header=3, engine="openpyxl")
    assert [step.split()[0] for step in steps["step"]] == [
        "Base",
        "Relativity",
        "Relativity",
        "Limit",
        "Deductible",
        "The",
    ]
    assert steps["factor"].prod() == approx(steps["price so far"].iloc[-1], rel=0.05)


@pytest.mark.parametrize("name", ["wisconsin_property.csv", "belgian_fire.csv"])
def test_real_books(name):
    claims = swle.read_table(shared(f"data/{name}"))
    options = json.loads(shared("data/books.json").read_text())[name]
    result = swle.analyze(claims, family="burr", deltas=[1], **options)
    assert result.tariff().worst_error < 0.05

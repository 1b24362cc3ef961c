"""What the check `complete` asks before a model is chosen, and the factors that are suggested."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CASES, mentions, portfolio, shared
from swle_core.checks.complete.threshold import cliff
from swle_core.data.claims import read_claims
from swle_core.data.guess import guess_mapping


def asked(table, loss="loss", **options):
    """The open check, and the analysis after its first remedy, which must settle it."""
    result = swle.analyze(table, loss, deltas=[0.1], **options)
    check = result.checks["complete"]
    assert check.status == "open"
    for remedy in check.remedies[::-1]:
        after = swle.analyze(table, settings=result.settings, **remedy.changes)
        assert after.checks["complete"].headline != check.headline
    assert after.checks["complete"].status == "ok"
    return check, after


@pytest.mark.parametrize(
    ("name", "loss", "claims", "mean"),
    [
        ("valuations.csv", "incurred", 400, 6819),
        ("reversals.csv", "paid", 600, 6801),
        ("paid_and_reserve.csv", "paid", 600, 6817),
    ],
)
def test_the_cases(name, loss, claims, mean):
    _, after = asked(swle.read_table(CASES / name), loss)
    assert after.audit.rows_used == claims
    assert after.limited_mean(np.inf) == approx(mean, abs=1)


def test_a_cliff_is_asked_about_and_a_smooth_start_is_not():
    table = portfolio(n=3_000)
    _, after = asked(table[table["loss"] > 1_000])
    assert after.settings.deductible == 1_000
    for family in ("lognormal", "gamma", "inverse_gamma", "inverse_gaussian"):
        for size in (120, 3_000):
            assert cliff(read_claims(portfolio(family, size), swle.Settings("loss"))) is None


@pytest.mark.parametrize(
    ("name", "loss", "threshold"), [("secura_re", "size", 1_200_000), ("danish_fire", "Total", 1)]
)
def test_real_cliffs(name, loss, threshold):
    _, after = asked(swle.read_table(shared(f"data/{name}.csv")), loss)
    assert after.settings.deductible == threshold


def test_a_column_that_marks_the_capped_claims():
    rng = np.random.default_rng(0)
    loss, limit = rng.lognormal(8, 1, 4_000), rng.lognormal(9.2, 1, 4_000)
    marks = np.where(loss > limit, limit, np.nan)
    check, after = asked(pd.DataFrame({"loss": np.minimum(loss, limit), "value": marks}))
    assert f"{(loss > limit).sum()} claims reach a limit" in check.headline
    assert after.limited_mean(np.inf) == approx(np.exp(8.5), rel=0.05)
    assert after.checks["mature"].status == "unknown"


def test_nil_claims_give_the_figure_over_all():
    table = portfolio(n=1_000)
    table.loc[:599, "loss"] = 0.0
    check, after = asked(table)
    assert check.effect == 0.6
    assert f"{0.4 * after.recommended_price()['estimate']:,.0f}" in check.detail
    assert mentions(after.decision.assumptions, "a paid claim", "60%")


@pytest.mark.parametrize("columns", [("demanded", "settled"), ("loss", "loss_indexed")])
def test_two_columns_that_could_be_the_loss(columns):
    loss = portfolio()["loss"]
    table = pd.DataFrame(dict(zip(columns, (loss, 1.4 * loss), strict=True)))
    guessed = guess_mapping(table).options["loss"]
    check, after = asked(table, guessed)
    assert all(name in check.headline for name in columns)
    assert after.settings.loss == guessed != check.remedies[1].changes["loss"]
    assert not any(remedy.favoured for remedy in check.remedies)


def test_a_question_that_moves_no_money_is_not_asked():
    table = portfolio().assign(claim_no=lambda t: np.maximum(t.index, 3), reserve=10.0)
    result = swle.analyze(table.rename(columns={"loss": "paid"}), "paid", deltas=[1])
    assert result.checks["complete"].status == "ok"
    assert mentions(result.checks["complete"].evidence, "597 different values")


@pytest.mark.long
def test_rightly_mapped_books_are_asked_none_of_this():
    for name, options in json.loads(shared("data/books.json").read_text()).items():
        result = swle.analyze(swle.read_table(shared(f"data/{name}")), deltas=[1], **options)
        findings = result.review.findings["complete"]
        assert {found.question.name for found in findings if found.unsettled} <= {"excluded"}, name


def test_likely_factors_are_ranked_and_late_ones_marked():
    rng = np.random.default_rng(0)
    strong, weak, idle, noise = rng.standard_normal((4, 5_000))
    logs = 0.6 * strong + 0.3 * weak + np.sqrt(0.55) * noise
    columns = {"weak": weak, "idle": idle, "strong": strong, "lag": logs + noise}
    table = pd.DataFrame(
        columns | {"loss": np.exp(logs), "policy_no": np.argsort(np.argsort(logs))}
    )
    found = swle.analyze(table, "loss", deltas=[1]).likely_factors()
    assert found["after_the_claim"].to_dict() == {"strong": False, "weak": False, "lag": True}
    assert found["explains"].iloc[:2].tolist() == approx([0.36, 0.09], abs=0.03)
    assert mentions(
        swle.analyze(table, "loss", covariates=["lag"]).warnings, "only after the claim"
    )

"""The five checks: their statuses, their remedies, and that every output shows the same ones."""

import html
import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import ideal_losses, mentions, numbers_in
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.reports.spreadsheets import workbook

BOOK = ideal_losses(2000).sample(frac=1, random_state=0, ignore_index=True)
ROW = BOOK.index
X = BOOK.assign(x=1.0 + ROW % 7)
BLANKS = X.assign(x=X["x"].mask(ROW % 4 == 0))
OPEN = BOOK.assign(status=np.where(ROW % 3, "Closed", "Open"))
HEAVY = pd.DataFrame({"loss": stats.lomax(0.9, scale=500).isf((np.arange(3000) + 0.5) / 3000)})
# Each story: the claims, the options, the check that it troubles and its status
STORIES = {
    "blank covariate": (BLANKS, {"covariates": ["x"]}, "complete", "open"),
    "no log": (X.assign(x=X["x"] - 1), {"covariates": ["x"], "log": ["x"]}, "complete", "open"),
    "below the deductible": (BOOK, {"deductible": 900}, "complete", "open"),
    "limit on top": (
        BOOK.assign(d=np.where(ROW % 4, 0, 20), cap=np.where(ROW % 4, np.inf, 15)),
        {"deductible": "d", "limit": "cap"},
        "complete",
        "open",
    ),
    "no amount": (BOOK.reindex(range(2300)), {}, "complete", "open"),
    "old money": (BOOK.assign(year=2010 + ROW % 12), {"date": "year"}, "current", "open"),
    "open claims": (OPEN, {"censored": "status"}, "mature", "open"),
    "few claims": (ideal_losses(100), {}, "fit", "open"),
    "heavy tail": (HEAVY, {"family": "pareto"}, "fit", "open"),
    "no layer": (ideal_losses(12), {}, "fit", "fails"),
    "no test": (BOOK, {"deltas": [1]}, "fit", "fails"),
}  # fmt: skip


def analyse(claims, **options):
    return swle.analyze(claims, "loss", **{"deltas": [0.5, 0.1]} | options)


def statuses(result):
    return [check.status for check in result.checks.values()]


def test_a_plain_book_is_ready_and_states_what_it_cannot_show():
    result = analyse(BOOK)
    assert list(result.checks) == ["complete", "current", "mature", "fit", "extremes"]
    assert statuses(result) == ["ok", "unknown", "unknown", "ok", "ok"]
    assert result.decision.kind == "ready"
    assert result.decision.assumptions == tuple(
        f"{result.checks[name].headline}." for name in ("current", "mature")
    )
    assert not any(check.remedies for check in result.checks.values())


@pytest.mark.parametrize("story", STORIES)
def test_every_remedy_settles_its_check(story):
    claims, options, name, status = STORIES[story]
    result = analyse(claims, **options)
    check = result.checks[name]
    assert check.status == status
    assert result.decision.kind == {"open": "qualified", "fails": "not_ready"}[status]
    assert check.remedies
    for remedy in check.remedies:
        after = swle.analyze(claims, settings=result.settings, **remedy.changes)
        assert after.checks[name].status in ("ok", "unknown"), remedy.label
        saved = swle.load_settings(swle.save_settings(after.settings).encode())
        assert saved.settings == after.settings


def test_a_model_that_misses_is_offered_another_and_can_never_be_accepted():
    result = analyse(BOOK, family="gamma", accepted=["few_claims", "beyond_ceiling"])
    check = result.checks["fit"]
    assert (check.status, check.remedies[-1].search) == ("fails", True)
    mended = swle.analyze(BOOK, settings=result.settings, **check.remedies[0].changes)
    assert (mended.settings.family, mended.checks["fit"].status) == ("lognormal", "ok")


def test_after_a_search_a_level_that_misses_can_be_left_out():
    claims = pd.concat(
        [BOOK.assign(line="A"), BOOK.assign(line="B"), BOOK.head(200).assign(line="C")]
    )
    claims["loss"] *= (
        np.where(claims["line"] == "C", claims["loss"] / claims["loss"].median(), 1) ** -0.8
    )
    result = analyse(claims.reset_index(drop=True), covariates=["line"], searched=20)
    assert result.checks["fit"].remedies[-1].changes == {"keep": {"line": ["A", "B"]}}


def test_an_accepted_question_becomes_an_assumption_and_moves_no_figure():
    asked, accepted = (
        analyse(OPEN, censored="status", accepted=answers) for answers in ([], ["open_claims"])
    )
    assert (asked.decision.kind, accepted.decision.kind) == ("qualified", "ready")
    assert mentions(accepted.decision.assumptions, asked.checks["mature"].headline, "accepted")
    assert accepted.recommended_price().equals(asked.recommended_price())
    with pytest.raises(swle.DataError, match=r"accepted must be a list of some of .*'excluded'"):
        analyse(BOOK, accepted=["fit"])


@pytest.mark.parametrize(("years", "largest"), [(6, "mature"), (40, "current")])
def test_the_headline_names_the_largest_open_question_in_money(years, largest):
    claims = OPEN.assign(year=2024 - ROW // 3 % years)
    result = analyse(claims, censored="status", date="year")
    current, mature = result.checks["current"], result.checks["mature"]
    means = result.open_claims["mean"]
    assert (current.status, mature.status) == ("open", "open")
    figures = [one.recommended_price()["estimate"] for one in (result, result.refit(trend=0.03))]
    assert current.effect == approx(figures[1] / figures[0] - 1)
    assert mature.effect == approx(1 - means.min() / means["censored"])
    check = result.checks[largest]
    assert result.decision.headline.lower() == f"qualified: {check.headline.lower()}"
    money = check.effect * result.recommended_price()["estimate"]
    assert approx(money, rel=0.05) in numbers_in(check.detail + check.headline)


def test_the_tolerance_says_which_questions_matter():
    claims = BOOK.assign(year=2024 - ROW % 6)
    found = [
        analyse(claims, date="year", tolerance=t).checks["current"].status for t in (0.05, 0.1)
    ]
    assert found == ["open", "ok"]


def test_rows_that_the_user_left_out_raise_no_question():
    check = analyse(BOOK, drop_rows=range(400)).checks["complete"]
    assert check.status == "ok"
    assert numbers_in(check.evidence[1]) == approx([BOOK["loss"][:400].sum(), 400], rel=1e-3)


def test_a_date_that_cannot_be_read_is_said():
    check = analyse(BOOK.assign(when="soon"), date="when").checks["current"]
    assert (check.status, "'when' cannot be read" in check.headline) == ("unknown", True)


def test_every_output_shows_the_same_records():
    result = analyse(OPEN.assign(year=2010 + ROW % 12), censored="status", date="year")
    contents, out = Contents(result, 0.1), result.to_dict()["checks"]
    sheet = pd.read_excel(
        io.BytesIO(workbook(contents)), "Checks", header=3, index_col=0, engine="openpyxl"
    )
    texts = html.unescape(html_report(contents)), " ".join(result.summary().split())
    for name, check in result.checks.items():
        said = [check.status, check.headline, check.detail]
        assert [out[name][key] for key in ("status", "headline", "detail")] == said
        assert sheet.loc[check.title, ["status", "headline", "detail"]].tolist() == said
        assert [r["label"] for r in out[name]["remedies"]] == [r.label for r in check.remedies]
        assert all(part in text for text in texts for part in (check.headline, *check.evidence))

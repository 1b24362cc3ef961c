"""A file is read by what it holds, and its likeliest answers lead to its true claims."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from loss_runs import LAYOUTS, disguised
from support import CASES, mentions, portfolio, shared


def followed(source, **options):
    """The result after the likeliest answer to each question, and the questions."""
    table = source if isinstance(source, pd.DataFrame) else swle.read_table(source)
    result = swle.analyze(table, deltas=[1], **(options or swle.guess_mapping(table).options))
    asked = []
    while (check := result.checks["complete"]).status == "open":
        asked.append(check)
        assert len(asked) < 6
        if (answer := check.remedies[0]).reading:
            table = swle.read_table(source, **answer.reading)
            result = swle.analyze(table, deltas=[1], **swle.guess_mapping(table).options)
        else:
            result = result.refit(**answer.changes)
        assert (answer.claims, answer.average) == approx(counted(result))
    return result, asked


def counted(result):
    summary = swle.describe(result.audit.source, settings=result.settings).summary
    return summary["claims"], summary["mean"]


@pytest.mark.parametrize(
    ("name", "claims", "mean", "questions"),
    [
        ("valuations_headed_id.csv", 400, 6820, 1),
        ("valuations_by_report_date.csv", 400, 6820, 1),
        ("valuations_by_development_year.csv", 400, 6820, 1),
        ("valuations_with_status.csv", 400, 6820, 1),
        ("claim_hash_heading.csv", 600, 4436, 1),
        ("header_amount.csv", 600, 3960, 1),
        ("copied_rows.csv", 400, 6578, 1),
        ("policy_totals.csv", 2403, 2037, 1),
        ("four_parts.csv", 500, 9427, 1),
        ("paid_reserve_incurred.csv", 600, 6908, 0),
        ("loss_in_barrels.csv", 600, 10159, 0),
        ("sheet_per_year.xlsx", 1160, 5886, 1),
        ("sheet_per_valuation.xlsx", 500, 4551, 1),
    ],
)
def test_the_cases(name, claims, mean, questions):
    result, asked = followed(CASES / name)
    assert counted(result) == approx((claims, mean), abs=0.5)
    assert [check.remedies[0].favoured for check in asked] == [True] * questions
    assert not any(remedy.favoured for check in asked for remedy in check.remedies[1:])


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "claims", "mean", "years"),
    [
        ("workers_compensation", 2262, 11045, "2008 2013"),
        ("swedish_motorcycle", 697, 24450, None),
        ("us_flood", 934, 40194, None),
        ("us_pipelines", 2761, 844304, "2010 2017"),
        ("french_fire", 9613, 9039918, "1982 1996"),
    ],
)
def test_real_exports(name, claims, mean, years):
    result, _ = followed(shared(f"data/raw/{name}.csv"))
    assert counted(result) == approx((claims, mean), abs=0.6)
    if years:
        assert list(result.by_period().index[[0, -1]]) == years.split()


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("paid_reserve_incurred.csv", {"loss": "incurred", "add": ["outstanding_reserve"]}, 6908),
        ("paid_reserve_incurred.csv", {"loss": "paid"}, 6908),
        ("loss_in_barrels.csv", {"loss": "Net Loss (Barrels)"}, 10159),
        ("loss_in_barrels.csv", {"loss": "Repair Costs", "add": ["All Costs"]}, 10159),
        ("four_parts.csv", {"loss": "paid_indemnity", "add": ["reserve_indemnity"]}, 9427),
        ("header_amount.csv", {"loss": "paid", "claim_id": "claim_no", "transactions": True}, 3960),
        ("valuations_headed_id.csv", {"loss": "incurred", "claim_id": "id"}, 6820),
    ],
)
def test_the_users_own_mapping_is_judged(name, options, mean):
    result, (question,) = followed(CASES / name, **options)
    assert counted(result)[1] == approx(mean, abs=0.5)
    assert len(question.rows) > 1


@pytest.mark.parametrize(
    "name", ["valuations_headed_id.csv", "header_amount.csv", "four_parts.csv"]
)
def test_no_answer_leads_to_a_question_that_would_undo_it(name):
    table = swle.read_table(CASES / name)
    result = swle.analyze(table, deltas=[1], **swle.guess_mapping(table).options)
    for answer in result.checks["complete"].remedies:
        assert result.refit(**answer.changes).checks["complete"].status == "ok"


def judged(layout, seed):
    table, claims, total = LAYOUTS[layout](np.random.default_rng(seed))
    try:
        result, asked = followed(disguised(table, np.random.default_rng(seed)))
    except swle.DataError:
        return "refused"
    found, mean = counted(result)
    if found == claims and found * mean == approx(total, rel=1e-6):
        return "right" if layout != "plain" or not asked else "asked"
    close = max(abs(found / claims - 1), abs(found * mean / total - 1)) <= 0.05
    return "asked" if asked else "within the tolerance" if close else "wrong"


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param(range(2), marks=pytest.mark.long),
        pytest.param(range(2, 40), marks=pytest.mark.slow),
    ],
    ids=["few", "many"],
)
def test_loss_runs_whose_headings_say_nothing(seeds):
    outcomes = pd.Series({(name, seed): judged(name, seed) for name in LAYOUTS for seed in seeds})
    others = outcomes[outcomes != "right"].to_dict()
    assert "wrong" not in others.values(), others
    assert len(others) <= 0.05 * len(outcomes), others


def test_a_number_that_a_spreadsheet_has_cut_names_no_claim():
    table = swle.read_table(CASES / "ids_scientific.csv")
    with pytest.raises(swle.DataError, match=r"'2\.02400E\+12'"):
        swle.analyze(table, "paid", claim_id="claim_no", transactions=True)
    check = swle.analyze(table, "paid", deltas=[1]).checks["complete"]
    assert check.status == "open"
    assert not any("claim_id" in remedy.changes for remedy in check.remedies)


def test_blanks_of_denied_claims_are_nil():
    result, (blank, _) = followed(CASES / "denied_blank.csv", loss="loss")
    assert blank.remedies[0].favoured
    assert "worth" not in blank.headline
    assert result.audit.excluded == {"loss is zero": 1612}
    pending = swle.read_table(CASES / "denied_blank.csv").replace("Deny", "Pending")
    assert "blank_is_nil" not in swle.guess_mapping(pending).options


def test_a_flag_for_closed_is_not_read_backwards():
    table = swle.read_table(CASES / "closed_flag.csv")
    assert (
        swle.analyze(table, "paid", censored="closed", deltas=[1]).to_dict()["data"]["censored"]
        == 301
    )
    assert "301 open claims" in swle.analyze(table, "paid", deltas=[1]).checks["mature"].detail


def test_old_snapshots_are_no_open_claims():
    table = swle.read_table(CASES / "valuations_with_status.csv")
    for options in ({}, {"claim_id": "claim_no", "valued": "valuation_date"}):
        result = swle.analyze(table, "incurred", deltas=[1], **options)
        assert "open claim" not in result.summary()


def test_an_open_top_band():
    result, _ = followed(CASES / "open_band.csv", loss="lo", loss_upper="hi")
    assert result.limited_mean(np.inf) == approx(5260, abs=1)


def test_keeping_by_the_amount_keeps_whole_claims():
    table = swle.read_table(CASES / "claim_hash_heading.csv")
    number = table.columns[0]
    book = swle.describe(
        table, loss="loss", claim_id=number, transactions=True, keep={"loss": (2000, None)}
    )
    sums = table.groupby(number)["loss"].sum()
    assert book.summary[["claims", "total"]].tolist() == approx(
        [sum(sums >= 2000), sums[sums >= 2000].sum()]
    )


def test_expenses_are_a_remark():
    table = portfolio().assign(
        alae=lambda t: t["loss"].sample(frac=1, random_state=0).to_numpy() / 4
    )
    check = swle.analyze(table, "loss", deltas=[1]).checks["complete"]
    assert (check.status, check.remedies) == ("ok", ())
    assert check.offers[0].average == approx(1.25 * table["loss"].mean())


@pytest.mark.parametrize(
    ("origin", "year"), [("1970-01-01", True), ("1960-01-01", True), ("1970-01-01", False)]
)
def test_day_numbers_count_from_the_origin_that_agrees(origin, year):
    days = pd.date_range("2001-01-01", periods=600, freq="3D")
    table = portfolio().assign(loss_date=(days - pd.Timestamp(origin)).days)
    table = table.assign(year=days.year) if year else table
    result, (question,) = followed(table, loss="loss", date="loss_date")
    assert question.remedies[0].favoured == year
    assert list(result.by_period().index) == ["2001", "2002", "2003", "2004", "2005"]
    assert swle.guess_mapping(table).options.get("day_zero") == (origin if year else None)


def workbook(**sheets):
    with pd.ExcelWriter(out := io.BytesIO()) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return out.getvalue()


def test_a_longer_sheet_of_premiums_is_not_read():
    premiums = pd.DataFrame({"policy": range(900), "premium": portfolio(n=900)["loss"].round(2)})
    result, asked = followed(workbook(One=premiums, Two=portfolio().round(2)))
    assert (result.settings.loss, result.nobs, asked) == ("loss", 600, [])


def test_stacked_sheets_keep_their_names_and_distinct_rows():
    first, second = portfolio(n=30).round(2), portfolio(n=20, seed=1).round(2)
    content = workbook(A=first, B=second[["loss", "x", "group"]], C=first[["loss"]])
    table = swle.read_table(content, sheet=["A", "B"])
    assert table["sheet"].tolist() == ["A"] * 30 + ["B"] * 20
    assert table["loss"].tolist() == [*first["loss"], *second["loss"]]
    assert swle.analyze(table, "loss", drop_rows=[33], deltas=[1]).audit.amount_used == approx(
        table["loss"].sum() - second["loss"][0]
    )
    saved = swle.save_settings(swle.Settings("loss"), {"sheet": ["A", "B"]})
    assert swle.load_settings(saved.encode()).reading == {"sheet": ["A", "B"]}
    with pytest.raises(swle.DataError, match="cannot be stacked"):
        swle.read_table(content, sheet=["A", "C"])


def test_other_amounts_are_not_offered_as_rating_factors():
    table = portfolio(n=3_000)
    noise = np.random.default_rng(1).lognormal(0, 1, 3_000)
    result = swle.analyze(table.assign(repair_amount=table["loss"] * noise), "loss", deltas=[1])
    late = result.likely_factors()["after_the_claim"]
    assert late.to_dict() == {"x": False, "group": False, "repair_amount": True}
    assert not mentions(result.warnings, "after the claim")

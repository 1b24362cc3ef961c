"""`describe` and its views, against pandas."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import swle_core as swle
from support import CASES, shared
from swle_core.views import explore

pytestmark = pytest.mark.filterwarnings("ignore::swle_core.SwleWarning")

MARKUP = "<b>x</b> $a$ `b`"
FIGURES = ["claims", "total", "mean", "median", "min", "max"]
RAW = {
    "french_fire": "ClaimCost",
    "swedish_motorcycle": "skadkost",
    "us_flood": "amountPaidOnBuildingClaim",
    "us_pipelines": "All Costs",
    "workers_compensation": "reserve_amount",
}
BOOKS = ["us_indemnity", "wisconsin_property", "fremtpl2_sev", "us_autobi", "secura_re"]
BOOKS += ["danish_fire", "norwegian_fire", "us_auto_claims", "australian_car", "belgian_fire"]
BOOKS += ["australian_autobi", "french_marine"]


@pytest.fixture(scope="module")
def claims():
    rng, size = np.random.default_rng(0), 3_000
    days = pd.Timestamp("2018-01-01") + pd.to_timedelta(rng.integers(0, 2_190, size), "D")
    table = pd.DataFrame(
        {
            "region": rng.choice(["North", "South", MARKUP, None], size),
            "age": np.where(rng.random(size) < 0.05, np.nan, rng.integers(18, 90, size)),
            "when": days.strftime("%d/%m/%Y"),
            MARKUP: rng.integers(0, 3, size),
            "note": [f"text {k}" for k in range(size)],
        }
    )
    size_of = np.where(table["region"] == "North", 8.0, 7.0)
    return table.assign(paid=rng.lognormal(size_of, 1).round(2))


def by_pandas(amounts, groups):
    found = amounts.groupby(groups).agg(["size", "sum", "mean", "median", "min", "max"])
    return found.set_axis(FIGURES, axis=1)


def same(table, expected):
    assert sorted(table.index) == sorted(expected.index)
    assert table[FIGURES].to_numpy(float) == approx(expected.loc[table.index].to_numpy(float))


def test_the_book_in_all(claims):
    found, paid = swle.describe(claims, loss="paid").summary, claims["paid"]
    assert found[FIGURES].tolist() == approx(by_pandas(paid, np.zeros(3_000)).iloc[0].tolist())
    assert found[["5%", "99%"]].tolist() == approx(paid.quantile([0.05, 0.99]).tolist())
    assert found["largest 1% share"] == approx(paid.nlargest(30).sum() / paid.sum())


def test_by_levels_numbers_and_dates(claims):
    book, paid = swle.describe(claims, "paid"), claims["paid"]
    regions = claims["region"].fillna("(blank)")
    same(book.by("region"), by_pandas(paid, regions))
    capped = paid.clip(upper=paid.quantile(0.99)).groupby(regions).mean()
    assert book.by("region")["capped_mean"].to_dict() == approx(capped.to_dict())
    same(book.by(MARKUP), by_pandas(paid, claims[MARKUP].astype(str)))
    same(book.periods(), by_pandas(paid, claims["when"].str[-4:]))
    same(book.by("region", MARKUP), by_pandas(paid, [regions, claims[MARKUP].astype(str)]))
    for label, row in book.by("age").drop("(blank)").iterrows():
        band = paid[claims["age"].between(*map(float, label.split(" to ")))]
        assert row[["claims", "median"]].tolist() == approx([band.size, band.median()])
    assert book.by("age").loc["(blank)", "claims"] == claims["age"].isna().sum()


def test_short_spans_go_by_quarter_or_month(claims):
    dates = pd.to_datetime(claims["when"], dayfirst=True)
    for last, unit in ((2018, "M"), (2020, "Q")):
        book = swle.describe(claims, "paid", date="when", keep={"when": (2018, last)})
        labels = dates[dates.dt.year <= last].dt.to_period(unit).astype(str).str.replace("Q", " Q")
        same(book.periods(), by_pandas(claims["paid"][labels.index], labels))


def test_rare_levels_are_grouped_unless_they_hold_much_money(claims):
    table = claims.assign(paid=claims["paid"].where(claims.index != 7, 1e6))
    found = swle.describe(table, "paid").by("note")
    assert found["claims"].to_dict() == {"text 7": 1, "(other)": 2_999}
    assert found["driven_by_few"].tolist() == [True, False]


def test_chance_explains_about_nineteen_groups_in_twenty():
    rng = np.random.default_rng(0)
    groups = {f"g{k}": rng.choice(list("abcdefghij"), 600) for k in range(60)}
    book = swle.describe(pd.DataFrame(groups | {"paid": rng.lognormal(7, 1.3, 600)}), "paid")
    table = pd.concat(map(book.by, groups))
    inside = table["capped_mean"].between(table["chance_lower"], table["chance_upper"])
    assert inside.mean() == approx(0.95, abs=0.025)


def test_columns_are_ranked_and_described(claims):
    book = swle.describe(claims.assign(reserve=claims["paid"] / 2), "paid", covariates=["age"])
    assert list(book.ranking().index[[0, -1]]) == ["region", "reserve"]
    table = book.columns.drop("reserve")
    assert table["blanks"].to_dict() == claims.isna().sum().to_dict()
    assert table["distinct"].to_dict() == claims.nunique().to_dict()
    assert table["kind"].tolist() == ["category", "number", "date", "number", "category", "number"]
    assert table.loc["age", ["min", "max", "role"]].tolist() == [18, 89, "covariates"]
    assert table.loc["when", "min"] == str(
        pd.to_datetime(claims["when"], dayfirst=True).min().date()
    )


def test_it_follows_the_mapping_and_the_rulings_and_needs_no_fit(claims):
    top = claims["paid"].nlargest(2).index.tolist()
    options = {"drop_rows": [top[0]], "corrections": {top[1]: 0.5}, "keep": {"age": (30, None)}}
    table = claims.assign(age=claims["age"].where(~claims.index.isin(top), 40))
    book = swle.describe(table, "paid", covariates=["note"], **options)
    expected = table["paid"].where(table.index != top[1], 0.5)[table["age"] >= 30].drop(top[0])
    assert book.summary[["claims", "total"]].tolist() == approx([expected.size, expected.sum()])
    assert book.smallest(1).iloc[0, 0] == 0.5
    assert book.largest(5).iloc[:, 1:].equals(table.loc[expected.nlargest(5).index])
    with pytest.raises(swle.DataError):
        swle.analyze(table, "paid", covariates=["note"], **options)


def test_rows_that_are_totals_count_as_their_claims():
    table = pd.DataFrame({"paid": [100.0, 900, 50], "n": [1, 3, 2], "kind": ["a", "a", "b"]})
    found = swle.describe(table, "paid", counts="n", totals=True).by("kind")
    assert found[["claims", "total", "mean"]].to_numpy().tolist() == [[4, 1_000, 250], [2, 50, 25]]


@pytest.mark.parametrize("column", ["region", "age", "when", MARKUP, "note"])
def test_each_bar_filters_to_its_own_claims_and_a_fit_keeps_the_same(claims, column):
    book = swle.describe(claims, "paid", keep={"age": (20, 80)} if column == "age" else {})
    for place, (_, row) in enumerate(book.by(column).iterrows()):
        chosen = book.where({column: explore.filter_on_groups(book, column, [place])})
        assert chosen.summary[FIGURES].tolist() == approx(row[FIGURES].tolist())
    assert swle.analyze(claims, "paid", keep=chosen.as_keep()).nobs == row["claims"]
    assert explore.by(chosen, column).table.equals(book.by(column))


def test_filters_combine_and_say_when_they_cannot_be_used(claims):
    book = swle.describe(claims, "paid")
    low, high = span = explore.filter_on_sizes(book, [20, 30])
    both = book.where({"paid": span}).where({"region": ["north"]})
    expected = claims["paid"].between(low, high) & (claims["region"] == "North")
    assert both.summary["claims"] == expected.sum()
    assert book.histogram()["claims"][20:31].sum() == approx(
        claims["paid"].between(*span).sum(), abs=2
    )
    with pytest.raises(swle.DataError, match="No claim passes"):
        book.where({"age": (200, 300)}).by("region")
    with pytest.raises(swle.DataError, match="cannot be kept"):
        swle.describe(claims, "paid", add=["age"]).where({"paid": (1_000, 2_000)}).as_keep()


def test_the_tail_with_no_cover_is_the_plain_one_and_with_a_limit_is_kaplan_meier(claims):
    paid = claims["paid"]
    for loss, row in swle.describe(claims, "paid").tail().dropna().iloc[::10].iterrows():
        expected = (paid > loss).mean(), (paid[paid > loss] - loss).mean()
        assert row[["survival", "mean_excess"]].tolist() == approx(expected)
    limit = np.where(claims.index % 2, 3_000, 1e9)
    table = claims.assign(paid=np.minimum(paid, limit), limit=limit)
    book = swle.describe(table, "paid", limit="limit")
    curve = stats.ecdf(stats.CensoredData.right_censored(table["paid"], paid >= limit)).sf
    assert book.tail()["survival"].to_numpy() == approx(curve.evaluate(book.tail().index))
    assert f"{(paid >= limit).sum()} claims are censored" in explore.sizes(book).sentence
    assert book.marks().query("kind == 'repeated'")["amount"].tolist() == [3_000]


def test_busy_days_are_found_and_an_even_book_has_none(claims):
    assert swle.describe(claims, "paid").busy_days().empty
    storm = claims.assign(when=claims["when"].where(claims.index >= 60, "13/09/2020"))
    found = swle.describe(storm, "paid").busy_days()
    paid = storm["paid"][storm["when"] == "13/09/2020"]
    assert found.index.tolist() == ["2020-09-13"]
    alone = swle.describe(storm, "paid").where({"when": ("2020-09-13", "2020-09-13")})
    assert alone.busy_days()["share"].tolist() == approx([1])
    assert found[["claims", "total"]].iloc[0].tolist() == approx([paid.size, paid.sum()])


def test_the_expected_cost_is_the_fits_own_mean_under_the_cap(claims):
    book = swle.describe(claims, "paid")
    for covariates in ([], ["region"]):
        result = swle.analyze(claims, "paid", covariates=covariates)
        table = explore.by(book, "region", result=result).table
        profile = {"region": "North"} if covariates else None
        assert table.loc["North", "expected"] == approx(
            result.limited_mean(book.cap, profile=profile)
        )
    assert "The model" in [t.name for t in swle.plots.periods(book, result=result).data]
    with pytest.raises(swle.DataError, match="other claims"):
        swle.plots.by(swle.describe(claims[:100], "paid"), "region", result=result)


def test_users_text_stays_text_and_charts_hold_only_summaries(claims):
    book = swle.describe(pd.concat([claims] * 20, ignore_index=True), "paid")
    figures = [swle.plots.by(book, "region"), swle.plots.by(book, MARKUP, "region")]
    figures += [swle.plots.sizes(book), swle.plots.tail(book), swle.plots.periods(book)]
    for figure in figures:
        assert "<b>x" not in str(figure.to_dict())
        assert len(figure.to_json()) < 30_000
    assert "<b>x" not in book._repr_html_()
    assert book.headline in book._repr_html_()


@pytest.mark.parametrize("losses", [[5.0], [5.0, 5.0, 5.0], [-3.0, 0.0, 4.0], [-1.0, -2.0]])
def test_the_smallest_books_have_every_view(losses):
    table = pd.DataFrame({"paid": losses, "blank": np.nan, "when": "2020-01-31"})
    book = swle.describe(table, "paid", family="normal")
    views = [explore.sizes(book), explore.tail(book), explore.by(book, "blank", "when")]
    views += [explore.by(book, "blank"), explore.periods(book), explore.columns(book)]
    assert all(view.drawn().data for view in views if view.draw)
    assert book.by("blank")["total"].tolist() == [sum(losses)]
    assert set(explore.column_choices(book)) == {"blank", "when"}


@pytest.mark.long
@pytest.mark.parametrize("name", [*BOOKS, *RAW])
def test_every_column_of_a_real_book_equals_pandas(name):
    table = swle.read_table(shared(f"data/{'raw/' * (name in RAW)}{name}.csv"))
    loss = RAW.get(name) or json.loads(shared("data/books.json").read_text())[f"{name}.csv"]["loss"]
    book, table = swle.describe(table, loss), table[table[loss] > 0]
    paid = table[loss]
    assert book.summary[FIGURES].tolist() == approx(by_pandas(paid, paid > 0).iloc[0].tolist())
    assert book.largest(5)[loss].tolist() == paid.nlargest(5).tolist()
    assert book.columns["blanks"].tolist() == table.isna().sum().tolist()
    assert book.columns["distinct"].tolist() == table.nunique().tolist()
    for column, kind in book.columns["kind"].items():
        found, cells = book.by(column), table[column]
        assert found[["claims", "total"]].sum().tolist() == approx([paid.size, paid.sum()])
        assert swle.plots.by(book, column).data
        wanted = book.bands(column).wanted[0]
        if kind == "number" and isinstance(wanted, tuple) and cells.dtype.kind in "if":
            rows = cells.between(*wanted)
        elif kind == "category" and cells.dtype.kind == "O" and found.index[0][0] != "(":
            rows = cells.str.strip().str.lower() == found.index[0].lower()
        elif kind == "date" and found.index[0].isdigit() and cells.dtype.kind in "if":
            rows = cells == int(found.index[0])
        else:
            continue
        expected = by_pandas(paid[rows], rows[rows]).iloc[0].tolist()
        assert found[FIGURES].iloc[0].tolist() == approx(expected), column


def test_the_codes_are_marked():
    book = swle.describe(swle.read_table(CASES / "code_99999.csv"), "loss")
    assert "45 × 99,999" in [note.text for note in swle.plots.sizes(book).layout.annotations]


def test_the_storms_and_the_falling_threshold_of_real_books_are_named():
    flood = swle.read_table(shared("data/raw/us_flood.csv"))
    book = swle.describe(flood, RAW["us_flood"], date="dateOfLoss")
    assert explore.by(book, "floodEvent").sentence.count("Hurricane") == 4
    assert "2005-08-29" in explore.periods(book).sentence
    fire = swle.describe(swle.read_table(shared("data/raw/french_fire.csv")), "ClaimCost")
    assert "reporting threshold moved" in explore.periods(fire).sentence

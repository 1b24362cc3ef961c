"""A date means what its file's format says, and small files that swell are refused."""

import gzip
import io
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import xlsxwriter
import xlwt
from pytest import approx

import swle_core as swle
from support import CASES, mentions
from swle_core.common import limits
from swle_core.pricing.periods import estimated_trend
from swle_core.reading.dates import far_from_the_rest, read_dates, show_date
from swle_core.reading.source import Source


def trended(name, date="loss_date", **options):
    table = swle.read_table(CASES / name)
    return swle.analyze(table, "loss", date=date, trend="fit", deltas=[1], **options)


def shown(cells, day_first=None):
    column = cells if isinstance(cells, pd.Series) else pd.Series(cells, name="date")
    return [show_date(year) for year in read_dates(column, day_first)]


@pytest.mark.parametrize(
    ("name", "percent"),
    [
        ("r_posixct.rds", 5.0),
        ("placeholder_dates.csv", 6.1),
        ("placeholder_9999.dta", 6.3),
        ("fiscal_years_old.csv", 5.2),
        ("fiscal_years_span.csv", 5.5),
        ("semesters.csv", 7.3),
        ("two_digit_year_first.csv", 3.8),
        ("half_swapped_dates.xlsx", 38.8),
    ],
)
def test_the_trend_of_each_case(name, percent):
    result = trended(name)
    assert 100 * estimated_trend(result.pricer().severity)[0] == approx(percent, abs=0.05)
    lost = 600 - result.audit.rows_used
    assert lost == {"placeholder_dates.csv": 5, "placeholder_9999.dta": 1}.get(name, 0)
    assert mentions(result.warnings, "loss_date") == bool(lost)


def test_sas_counts_its_days_from_1960():
    result = trended("sas_date9.xpt", "lossdate", trend_to="2025-01-01")
    assert result.limited_mean(np.inf) == approx(6716, abs=0.5)


@pytest.mark.parametrize("name", ["sas_nldate.sas7bdat", "mac_1904_some_unformatted.xlsx"])
def test_the_latest_date(name):
    assert trended(name).to_dict()["trend_to"] == "2023-12-28"


@pytest.mark.parametrize(
    ("write", "form", "number"),
    [
        (pyreadstat.write_xport, "DATETIME20.", 23_000 * 86_400 + 3_600),
        (pyreadstat.write_xport, "YYMMDD10.", 23_000),
        (pyreadstat.write_xport, "BEST12.", 23_000),
        (pyreadstat.write_dta, "%tc", 23_000 * 86_400_000),
        (pyreadstat.write_dta, "%td", 23_000),
    ],
)
def test_each_format_of_sas_and_stata(write, form, number, tmp_path):
    write(pd.DataFrame({"day": [float(number)]}), tmp_path / "f", variable_format={"day": form})
    expected = date.fromordinal(date(1960, 1, 1).toordinal() + 23_000).isoformat()
    assert shown(swle.read_table(tmp_path / "f")["day"]) == [expected]


def test_an_old_mac_workbook_counts_from_1904():
    book, out = xlwt.Workbook(), io.BytesIO()
    book.dates_1904, sheet = True, book.add_sheet("claims")
    for row, cell in enumerate(["day", 43_271, 43_272]):
        sheet.write(row, 0, cell)
    book.save(out)
    assert shown(swle.read_table(out.getvalue())["day"]) == ["2022-06-21", "2022-06-22"]


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        (["2003/2004", "2004/2005"], [2004, 2005]),
        (["FY2004", "FY 2005"], [2004.5, 2005.5]),
        (["FY2003/04", "1999-00"], [2004, 2000]),
        (["2016 H1", "H2 2016"], [2016.25, 2016.75]),
        (["2003/04", "2003/05"], [2003 + 3.5 / 12, 2003 + 4.5 / 12]),
    ],
)
def test_periods_count_as_their_middle(cells, years):
    assert read_dates(pd.Series(cells), None) == approx(years)


def test_two_digit_years_stay_last_when_the_first_number_is_a_day():
    for step in ("MS", "ME", "9D"):
        days = pd.date_range("2016-01-01", "2023-12-31", freq=step)
        assert shown(days.strftime("%d/%m/%y"), True) == days.strftime("%Y-%m-%d").tolist()
    firsts = pd.date_range("2016-01-01", "2023-12-31", freq="MS")
    assert shown(firsts.strftime("%y/%m/%d")) == firsts.strftime("%Y-%m-%d").tolist()


def test_only_dates_beyond_a_long_gap_are_set_aside():
    usual = np.linspace(2016, 2024, 200)
    for odd, far in (([1970.0] * 60, True), ([2032.0], True), ([2009.0], False), ([2026.0], False)):
        found = far_from_the_rest(np.append(usual, odd))
        assert found.tolist() == [False] * 200 + [far] * len(odd)


def test_dates_on_the_first_of_the_month_are_not_swapped():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "yyyy-mm-dd"}) as book:
        cells = ["day", *(date(2023, month, 1) for month in (2, 3, 4)), "15/05/2023", "20/06/2023"]
        book.add_worksheet().write_column(0, 0, cells)
    assert shown(swle.read_table(out.getvalue())["day"])[:2] == ["2023-02-01", "2023-03-01"]


def test_a_merged_amount_counts_once():
    result = swle.analyze(swle.read_table(CASES / "merged_amount.xlsx"), "loss", deltas=[1])
    assert result.audit.amount_read == 297_205
    assert mentions(result.warnings, "count once")


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("stata_repeated_labels.dta", 500),
        ("sas_version8.xpt", 300),
        ("html_report.xls", 200),
        ("rds_in_zip.zip", 300),
    ],
)
def test_other_formats(name, rows):
    losses = swle.read_table(CASES / name)["loss"]
    assert (losses > 0).sum() == len(losses) == rows


def test_a_gzip_in_a_zip_and_no_deeper_than_three():
    out, packed = io.BytesIO(), gzip.compress(b"loss\n1\n2\n")
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("claims.csv.gz", packed)
    assert swle.read_table(out.getvalue())["loss"].tolist() == [1, 2]
    with pytest.raises(swle.DataError, match="Unpack it first"):
        swle.read_table(gzip.compress(gzip.compress(out.getvalue())))


def test_html_as_claims_systems_write_it():
    page = """<html><script>var a = "<td>9</td>"</script><table><tr><td>Loss run</table>
    <table><tr><th>year<th>cause<th>loss
    <tr><td rowspan=2>2020<td>Fire &amp;<br>smoke<td>&euro;1.234,50
    <tr><td><img src="logo.png">Theft<td><b>980,25</b></table>"""
    table = swle.read_table(page.encode())
    expected = {"year": [2020, 2020], "cause": ["Fire & smoke", "Theft"], "loss": [1234.5, 980.25]}
    assert table.to_dict("list") == expected
    assert Source.of(table).currency == "EUR"


XML = """<?xml version="1.0"?>{}<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Claims"><Table>
<Row><Cell><Data ss:Type="String">day</Data></Cell>
<Cell><Data ss:Type="String">loss</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2020-03-04T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
<Row ss:Index="{}"><Cell ss:Index="2"><Data ss:Type="Number">5</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def test_excel_2003_xml():
    table = swle.read_table(XML.format("", 3).encode())
    assert table["loss"].tolist() == [1.234, 5]
    assert table["day"].iloc[0] == "2020-03-04"
    with pytest.raises(swle.DataError, match="document type"):
        swle.read_table(XML.format('<!DOCTYPE a [<!ENTITY b "c">]>', 3).encode())
    with pytest.raises(swle.DataError, match="limit"):
        swle.read_table(XML.format("", 900_000_000).encode())


def test_a_stray_cell_is_named():
    with pytest.raises(swle.DataError, match="CA1048576"):
        swle.read_table(CASES / "stray_cell_near.xlsx")


def test_a_repeated_text_is_measured_before_it_swells():
    texts = pa.DictionaryArray.from_arrays(np.zeros(300_000, np.int32), ["x" * 3_000])
    pyarrow.parquet.write_table(pa.table({"note": texts}), out := io.BytesIO(), store_schema=False)
    with pytest.raises(swle.DataError, match="858 MB"):
        swle.read_table(out.getvalue())
    pyarrow.parquet.write_table(pa.table({"note": texts}), out := io.BytesIO())
    assert swle.read_table(out.getvalue())["note"].cat.categories.size == 1


def test_too_many_cells_of_text(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 10_000)
    with pytest.raises(swle.DataError, match="999 rows × 48 columns"):
        swle.read_table(gzip.compress((",".join("1" * 48) + "\n").encode() * 1_000))


@pytest.mark.parametrize("name", ["sas_nldate.sas7bdat", "stata_repeated_labels.dta"])
def test_a_file_that_is_cut_short(name):
    with pytest.raises(swle.DataError, match="damaged"):
        swle.read_table((CASES / name).read_bytes()[:2_000])

"""Cells and stored types that keep their meaning only if they are read with care."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
from pytest import approx

import swle_core as swle
from support import CASES
from swle_core.reading.column_facts import ColumnFacts
from swle_core.reading.source import Source
from swle_core.reports.contents import Contents
from swle_core.reports.spreadsheets import to_csv, workbook

pytestmark = pytest.mark.filterwarnings("ignore::swle_core.SwleWarning")


def claims_and_mean(table, loss, **options):
    return swle.describe(table, loss, **options).summary[["claims", "mean"]].tolist()


def through_parquet(table):
    table = pa.table(table) if isinstance(table, pd.DataFrame) else table
    pyarrow.parquet.write_table(table, file := io.BytesIO())
    return swle.read_table(file.getvalue())


def as_xlsx(rows, formats=(), merges=()):
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    for row, form in enumerate(formats, 2):
        sheet.cell(row, 1).number_format = form
    for cells in merges:
        sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return swle.read_table(file.getvalue())


@pytest.mark.parametrize(
    ("name", "loss", "options", "mean"),
    [
        ("credit_suffix.csv", "paid", {"claim_id": "claim_no", "transactions": True}, 4_718),
        ("dash_zero.csv", "paid", {"add": ["reserve"]}, 5_158),
        ("lakh_rs.csv", "loss", {}, 48_519),
    ],
)
def test_amounts_as_accountants_write_them(name, loss, options, mean):
    found = claims_and_mean(swle.read_table(CASES / name), loss, **options)
    assert found == approx([600, mean], abs=0.5)


def test_each_way_of_writing_a_credit_or_nothing():
    cells = {"965.99 CR": -965.99, "$1,200.50CR": -1200.5, "965.99-": -965.99, "40 DR": 40}
    cells |= {"$ -": 0, "$-": 0, "$ \u2013": 0, "250 CR": -250, "500/-": 500}
    table = swle.read_table("\n".join(["no;paid", *(f"1;{cell}" for cell in cells)]).encode())
    assert table["paid"].tolist() == list(cells.values())
    assert swle.read_table(b"code,loss\n12CR,5\n14CR,6\n")["code"].tolist() == ["12CR", "14CR"]


def test_stray_quotes_are_refused_and_a_note_of_several_lines_is_not():
    with pytest.raises(swle.DataError, match=r"row 42.*'Big storm per insured.*260 rows later"):
        swle.read_table(CASES / "stray_quotes.csv")
    rows = [f"C{k},{100 + k},plain" for k in range(30)]
    rows[7] = 'C7,107,"12 High St, Leeds, UK\nrang twice, no answer, wrote"'
    assert len(swle.read_table("\n".join(["no,loss,note", *rows]).encode())) == 30


def test_currencies_in_the_formats_count_as_typed_ones():
    with pytest.raises(swle.DataError, match=r"mixes the currencies \$ and EUR"):
        swle.describe(swle.read_table(CASES / "currency_in_format.xlsx"), "Incurred")
    rows = [["loss"], [10.5], [20.25], [30.0]]
    table = as_xlsx(rows, ["[$€-2] #,##0.00", '#,##0 "EUR"', "General"])
    assert (Source.of(table).currency, table["loss"].sum()) == ("EUR", 60.75)
    assert Source.of(as_xlsx(rows, ["[$-409]#,##0.00", "#,##0_);[Red](#,##0)"])).currency is None


def test_a_merged_round_amount_counts_once_and_a_merged_limit_for_each_claim():
    found = swle.describe(swle.read_table(CASES / "merged_round_and_total.xlsx"), "loss").summary
    assert found[["claims", "total"]].tolist() == approx([400, 14_765_962], abs=0.5)
    rows = [["limit", "loss"], [5_000, 120], [None, 340], [9_000, 75]]
    assert as_xlsx(rows, merges=["A2:A3"])["limit"].tolist() == [5_000, 5_000, 9_000]


def test_amounts_of_32_bits_reach_their_limits():
    table = swle.read_table(CASES / "single_precision.dta")
    for copy in (table, through_parquet(table)):
        assert swle.describe(copy, "loss", limit="limit").cover["censored"] == 184
    limits = 1_000_000 + np.arange(50) * 1_234.57  # whose cents 32 bits cannot hold
    large = pd.DataFrame({"loss": limits.astype(np.float32), "limit": limits})
    assert swle.describe(large, "loss", limit="limit").cover["censored"] == 50


def test_long_claim_numbers_stay_apart_in_the_table_and_in_the_workbook():
    numbers = [202400000000000000 + k for k in range(599)]
    losses = np.append(-5, np.random.default_rng(0).lognormal(7, 1, 599))
    table = through_parquet(pa.table({"claim": [*numbers, None], "loss": losses}))
    result = swle.analyze(table, "loss", claim_id="claim", transactions=True)
    assert result.nobs == 599
    sheets = openpyxl.load_workbook(io.BytesIO(workbook(Contents(result, 0.1, with_claims=True))))
    assert str(numbers[0]) in [cell.value for cell in sheets["Excluded rows"][5]]


def test_periods_are_dates():
    quarters = pd.PeriodIndex(["2020Q1", "2020Q2", None, "2020Q4"], freq="Q")
    table = pd.DataFrame({"when": quarters, "loss": [1.0, 2, 3, 4]})
    for copy in (table, through_parquet(table)):
        periods = swle.describe(copy, "loss", date="when").periods()
        assert periods["total"].to_dict() == {
            "2020 Q1": 1,
            "2020 Q2": 2,
            "2020 Q4": 4,
            "(blank)": 3,
        }


def test_the_long_integers_of_r():
    table = swle.read_table(CASES / "r_integer64.rds")
    assert table["sum_insured"].mean() == approx(1_675_099, abs=0.5)


def test_a_sas_format_makes_dates_only_by_its_whole_name(tmp_path):
    formats = {"a": "YEARGRP.", "b": "WEEKLY.", "c": "DAYSFMT8.", "d": "YEAR4.", "e": "DDMMYYS10."}
    table = pd.DataFrame({name: [2_020.0, 2_021.0] for name in formats})
    pyreadstat.write_xport(table, file := tmp_path / "a.xpt", variable_format=formats)
    assert [dtype.kind for dtype in swle.read_table(file).dtypes] == list("fffMM")


def test_a_stata_number_with_a_label_for_unknown_stays_a_number(tmp_path):
    table = pd.DataFrame({"age": [*range(20, 59), 90, 99], "sex": [1, 2] * 20 + [1]})
    labels = {"age": {90: "90 or more", 99: "unknown"}, "sex": {1: "F", 2: "M"}}
    pyreadstat.write_dta(table, file := tmp_path / "a.dta", variable_value_labels=labels)
    read = swle.read_table(file)
    assert read["age"].tolist() == approx([*range(20, 59), 90, np.nan], nan_ok=True)
    assert set(read["sex"]) == {"F", "M"}
    assert "99 is labelled 'unknown'" in Source.of(read).notes[0]


def test_a_far_cell_in_an_ods_file_is_refused_before_the_sheet_is_filled():
    with pytest.raises(swle.DataError, match=r"reaches to row 1,048,\d+ and column 90"):
        swle.read_table(CASES / "far_cell.ods")
    source, copy = zipfile.ZipFile(CASES / "far_cell.ods"), io.BytesIO()
    with zipfile.ZipFile(
        copy, "w"
    ) as archive:  # with its last cell empty, as LibreOffice pads them
        for name in source.namelist():
            last = (
                b' office:value-type="float" office:value="1"><text:p>1</text:p></table:table-cell>'
            )
            archive.writestr(
                name,
                source.read(name).replace(
                    last + b"</table:table-row></table:table>",
                    b"/></table:table-row></table:table>",
                ),
            )
    assert swle.read_table(copy.getvalue()).iloc[-1, 0] == 149


@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_no_separator_finds_a_formula_in_a_download(separator):
    table = pd.DataFrame({"n": 1, "note": ["x;=4+4;", "a\t@SUM(1)", 'b;"+1+1', "c\n-2+3", "1;-2"]})
    text = to_csv(table).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-2"}
    assert "1;-2" in text


def test_a_far_cell_in_an_xlsb_file_is_refused():
    def record(kind, first, rest):
        return bytes([kind, 4 + len(rest)]) + first.to_bytes(4, "little") + rest

    sheet = b"".join(
        record(0, row, bytes(13)) + record(5, column, bytes(12))
        for row, column in ((0, 0), (1_048_575, 16_383))
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    with pytest.raises(swle.DataError, match="row 1,048,576 and column 16,384"):
        swle.read_table(content.getvalue())


def test_an_ods_file_that_mixes_currencies_is_refused():
    pd.DataFrame({"loss": [10.5, 20.25]}).to_excel(plain := io.BytesIO(), index=False, engine="odf")
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(copy := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            for code in (b"EUR", b"USD") if name == "content.xml" else ():
                marked = b'office:value-type="currency" office:currency="%s"' % code
                part = part.replace(b'office:value-type="float"', marked, 1)
            archive.writestr(name, part)
    with pytest.raises(swle.DataError, match="mixes the currencies EUR and USD"):
        swle.describe(swle.read_table(copy.getvalue()), "loss")


@pytest.mark.parametrize(
    ("cells", "numeric"),
    [(["Unlimited", "nil"], True), (["5000", "NA", "Inf"], True), (["5000", "North"], False)],
)
def test_a_few_levels_are_numbers_if_their_only_words_say_no_limit_or_nothing(cells, numeric):
    assert ColumnFacts(pd.Series(cells * 10)).is_numeric == numeric

"""Files as people save them."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import swle_core as swle
from support import mentions
from swle_core.common import limits
from swle_core.data.guess import guess_mapping
from swle_core.reading.source import Source, file_rows

LOSSES = [1234.56, 980.0, 25000.5, 12.25, 3400.0, 77.1]
REGIONS = ["Nörth", "NA", "South West", "NA", "Nörth", "East"]
ROWS = [[f"{loss:.2f}", region] for loss, region in zip(LOSSES, REGIONS, strict=True)]
CLEAN = pd.DataFrame({"loss": LOSSES, "region": REGIONS})


def text(rows=ROWS, separator=",", end="\n", header=("loss", "region")):
    def cell(value):
        return f'"{value}"' if separator in value else value

    return "".join(separator.join(map(cell, row)) + end for row in (header, *rows))


def read(content, **options):
    return swle.read_table(content.encode() if isinstance(content, str) else content, **options)


def assert_clean(table):
    assert table["loss"].tolist() == LOSSES
    assert table["region"].tolist() == REGIONS


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(separator, end):
    table = read(text(separator=separator, end=end))
    assert_clean(table)
    assert Source.of(table).separator == separator
    assert Source.of(table).notes == ()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(encoding):
    assert_clean(read(text().encode(encoding)))


def test_one_stray_byte_does_not_spoil_utf8():
    table = read(text(ROWS * 3).encode() + "5,Café\n".encode("cp1252"))
    assert table["region"][[0, 18]].tolist() == ["Nörth", "Café"]
    assert mentions(Source.of(table).notes, "stray bytes")


def test_a_cyrillic_code_page():
    rows = [[str(100 + i), name] for i, name in enumerate(["Москва", "Новосибирск", "Казань"] * 9)]
    assert read(text(rows).encode("cp1251"))["region"][1] == "Новосибирск"


@pytest.mark.parametrize(
    ("content", "note", "rows"),
    [
        ("sep=:\n" + text(separator=":"), None, [3, 8]),
        ("Claims extract\nRun on,2026-01-31\n\n" + text(), "2 title rows", [5, 10]),
        ("Claims, all regions, 2026\n" + text(separator=";"), "1 title row", [3, 8]),
        (text([ROWS[0], [""], ["", ""], *ROWS[1:]]), "2 empty rows", [2, 9]),
        (
            text([["", a, "", b, ""] for a, b in ROWS], header=("", "loss", "", "region", "")),
            None,
            [2, 7],
        ),
        (text([*ROWS, ["30704.41", "Total"]]), "totals: row 8", [2, 7]),
        (text([*ROWS, [""], ["30704.41", ""]]), "totals: row 9", [2, 7]),
        (
            text([*ROWS[:2], ["2214.56", "Subtotal"], *ROWS[2:], ["30704.41", "Grand total"]]),
            "row 4 and 9",
            [2, 8],
        ),
        (text([*ROWS, [""], ["Source: claims system"]]), "remark: row 9", [2, 7]),
        (text([*ROWS[:3], ["loss", "region"], *ROWS[3:]]), "repeated header", [2, 8]),
        (text([[f'"{i + 1}"', *row] for i, row in enumerate(ROWS)]), "row names", [2, 7]),
        (text([[f" {a} ", f"  {b}"] for a, b in ROWS], header=(" loss", "region ")), None, [2, 7]),
    ],
)
def test_layouts_give_the_clean_table_and_say_what_was_set_aside(content, note, rows):
    table = read(content)
    assert_clean(table)
    assert file_rows(table)[[0, -1]].tolist() == rows
    assert note is None or mentions(Source.of(table).notes, note)


def test_claims_that_only_resemble_totals_are_kept():
    assert len(read(text([*ROWS[:2], ["2214.56", "Total loss"], *ROWS[2:]]))) == 7
    earlier_claims = [[loss, n] for (loss, _), n in zip(ROWS, "112217", strict=True)]
    assert len(read(text(earlier_claims))) == 6


def test_a_totals_row_that_no_longer_adds_up_is_still_no_claim():
    assert_clean(read(text([*ROWS, ["99999", "Total"]])))


def test_a_first_claim_with_text_for_its_loss_is_not_the_header():
    table = read(text([["n/a", "East"], ["pending", "West"], *ROWS]))
    assert list(table) == ["loss", "region"]
    assert len(table) == 8


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,56", 1234.56),
        ("1 234,56", 1234.56),
        ("1\u00a0234\u00a0567,5", 1234567.5),
        ("1'234.56", 1234.56),
        ("$1,234.56", 1234.56),
        ("1.234,56 €", 1234.56),
        ("CHF 12'000", 12000),
        ("(250)", -250),
        ("($1,250.00)", -1250),
        ("250-", -250),
        ("\u2212250", -250),
        ("1,23,456.00", 123456),
        ("1,5E+03", 1500),
        ("1.234.567", 1234567),
    ],
)
def test_numbers(cell, value):
    assert read(f"loss;id\n{cell};a\n7;b\n")["loss"].tolist() == [value, 7]


@pytest.mark.parametrize(("other", "value"), [("2,5", 1.234), ("2.5", 1234)])
def test_an_ambiguous_number_is_settled_by_the_rest_of_the_file(other, value):
    assert read(f"loss;x\n1,234;{other}\n7;1\n")["loss"][0] == value


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_an_unsettled_number_asks_for_the_decimal_mark(cell, point, comma):
    content = f"loss;x\n{cell};1\n7;1\n"
    with pytest.raises(swle.DataError, match=f"'{cell}' in column 'loss' is ambiguous"):
        read(content)
    assert [read(content, decimal=mark)["loss"][0] for mark in ".,"] == [point, comma]


def test_a_title_as_wide_as_the_header():
    assert list(read("Insurer,Motor claims\nloss,limit\n10.5,100\n20,100\n")) == ["loss", "limit"]


def test_a_rare_amount_among_unlimited_rows():
    table = read("loss,limit\n" + "1.5,unlimited\n" * 9 + '5,"10,000"\n')
    assert table["limit"].iloc[-1] == "10000"


def test_one_column_with_decimal_commas():
    assert read("Claim amount\n1 234,5\n99,5\n")["Claim amount"].tolist() == [1234.5, 99.5]
    assert read("loss\n1,5\n2,25\n30,75\n")["loss"].tolist() == [1.5, 2.25, 30.75]


def test_amounts_among_words_keep_their_decimal_mark():
    rows = "".join(f"{i}0,5;{'unbegrenzt' if i == 1 else '1.000'}\n" for i in range(1, 20))
    assert read("loss;limit\n" + rows)["limit"][:2].tolist() == ["unbegrenzt", "1000"]


def test_codes_keep_their_leading_zeros():
    assert read("loss,zip\n1,007\n2,120\n")["zip"].tolist() == ["007", "120"]


def test_repeated_and_missing_headers():
    assert list(read("loss,loss,\n1,2,3\n4,5,6\n")) == ["loss", "loss (2)", "column 3"]
    headless = read("10.5,A\n20,B\n31,A\n")
    assert len(headless) == 3
    assert mentions(Source.of(headless).notes, "no header")


def test_every_detection_can_be_overridden():
    content = "a;b,c\n1;2,5\n3;4,5\n"
    assert list(read(content, separator=",")) == ["a;b", "c"]
    assert list(read(content, header_row=2)) == ["1", "2,5"]
    assert read(text().encode("cp850"), encoding="cp850")["region"][0] == "Nörth"


@pytest.mark.parametrize("copies", [1, 60], ids=["short", "long"])
@pytest.mark.parametrize(
    ("line", "message"),
    [("1,234.50,East", "more cells than the header"), ('5,"East', "quotation mark")],
)
def test_a_broken_row_is_named(copies, line, message):
    content = text(ROWS * copies) + line + "\n" + "8,West\n" * 3
    with pytest.raises(swle.DataError, match=f"Row {6 * copies + 2} .*{message}"):
        read(content)


def test_long_files_keep_their_row_numbers():
    table = read(text([*ROWS * 40, [""], ["9", '"two\nlines"'], *ROWS]))
    assert file_rows(table)[[239, 240, 241]].tolist() == [241, 243, 244]
    table = read(text([*ROWS * 40, [""], *ROWS]))
    assert file_rows(table[table["loss"] == 980])[-2:].tolist() == [237, 244]


def workbook(kind):
    buffer = io.BytesIO()
    sheets = {
        "Notes": [["read me"], [1.234]],
        "Claims": [["Extract", None], [None, None], list(CLEAN), *CLEAN.to_numpy().tolist()],
    }
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, value in enumerate(row):
                    sheet.write(i, j, value)
        book.save(buffer)
    else:
        with pd.ExcelWriter(buffer, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(kind):
    table = read(workbook(kind))
    assert_clean(table)
    assert (Source.of(table).sheet, file_rows(table)[0]) == ("Claims", 4)
    assert read(workbook(kind), sheet="Notes")["read me"].tolist() == [1.234]
    with pytest.raises(swle.DataError, match="'Notes' and 'Claims'"):
        read(workbook(kind), sheet="Other")


def test_parquet():
    assert_clean(read(read(text()).to_parquet()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no rows"),
        (b"loss,region\n", "no rows"),
        (b"PK\x03\x04 broken", "cannot be opened"),
        (b"PAR1 broken", "Parquet file is damaged"),
        (bytes(range(256)) * 9, "not text"),
    ],
)
def test_files_that_hold_no_table(content, message):
    with pytest.raises(swle.DataError, match=message):
        read(content)


def test_size_limits(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(swle.DataError, match="limit is 500 MB"):
        swle.read_table(tmp_path / "huge.csv")
    with pytest.raises(swle.DataError, match="limit is 5,000,000"):
        read(b"loss\n" + b"1\n" * 5_000_001)
    with pytest.raises(swle.DataError, match="limit is 5,000,000"):
        swle.analyze(pd.DataFrame({"loss": np.ones(5_000_001)}), "loss")
    with (
        zipfile.ZipFile(
            tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(501):
            part.write(bytes(1024**2))
    with pytest.raises(swle.DataError, match="Decompressed, the file is 501 MB"):
        swle.read_table(tmp_path / "packed.xlsx")


@pytest.mark.parametrize(
    ("names", "guess"),
    [
        (
            ["Claim ID", "Policy Limit", "deductible_amt", "Incurred"],
            {"loss": "Incurred", "limit": "Policy Limit", "deductible": "deductible_amt"},
        ),
        (["IDpol", "ClaimNb", "ClaimAmount"], {"loss": "ClaimAmount"}),
        (
            ["loss_year", "size", "is_open"],
            {
                "loss": "size",
            },
        ),
    ],
)
def test_columns_are_guessed_from_their_names(names, guess):
    assert guess_mapping(pd.DataFrame([[1] * len(names)], columns=names)).options == guess


def test_a_stored_number_with_three_decimals_is_never_taken_for_thousands():
    """Beside text with a decimal comma, the text 1.234 would be read as 1,234."""
    book = openpyxl.Workbook()
    for row in (["loss"], [1.234], ["2,5"], ["3,75"], [12.345]):
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    assert swle.read_table(buffer.getvalue())["loss"].tolist() == [1.234, 2.5, 3.75, 12.345]

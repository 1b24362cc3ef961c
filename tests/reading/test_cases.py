"""Loss runs that are easy to misread. The expected figures are those of independent fits."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import rdata

import swle_core as swle
from support import CASES
from swle_core.common import limits
from swle_core.reading.source import Source
from swle_core.reports.contents import Contents
from swle_core.reports.spreadsheets import workbook

CLAIMS = pd.DataFrame({"loss": [12.5, 300.0, 47.25, 0.0], "zone": ["a", "b", "a", "c"]})


def fit(name, loss="loss", **options):
    return swle.analyze(swle.read_table(CASES / name), loss=loss, deltas=[1, 0.5], **options)


def estimates(result):
    return result.params.iloc[0].tolist()


def notes(name):
    return " ".join(Source.of(swle.read_table(CASES / name)).notes)


@pytest.mark.parametrize(
    ("name", "options", "claims", "expected"),
    [
        ("subtotals_labelled.xlsx", {"loss": "Incurred"}, 120, [8.1455, 0.8994]),
        ("footer_statistics.xlsx", {"loss": "Incurred"}, 120, [8.1455, 0.8994]),
        ("two_row_header.xlsx", {"loss": "Incurred"}, 120, [8.1455, 0.8994]),
        ("millions_suffix.csv", {}, 300, [11.3025, 1.9111]),
        ("limit_suffix.csv", {"limit": "limit"}, 300, [11.2988, 1.9062]),
        ("status_words.csv", {"censored": "status"}, 300, [7.0240, 1.0550]),
    ],
)
def test_the_clean_result(name, options, claims, expected):
    result = fit(name, **options)
    assert result.audit.rows_used == claims
    assert estimates(result) == pytest.approx(expected, abs=6e-5)


def test_summary_rows_get_a_notice():
    assert "Set aside as totals" in notes("subtotals_labelled.xlsx")
    assert "statistics of the claims" in notes("footer_statistics.xlsx")


def test_header_rows_are_joined():
    assert {"Incurred", "Year"} <= set(swle.read_table(CASES / "two_row_header.xlsx"))


def test_merged_cells_fill_their_rows():
    result = fit("merged_year_cells.xlsx", "Incurred", covariates=["Year"], categorical=["Year"])
    assert estimates(result)[1:4] == pytest.approx([0.2291, -0.1703, -0.0200], abs=6e-5)


def test_a_broken_cell_is_not_an_absent_limit():
    with pytest.raises(swle.DataError, match="limit is not a number"):
        fit("limit_formula.xlsx", limit="limit")
    clean = fit("limit_ok.xlsx", limit="limit")
    broken = fit("limit_ref.xlsx", limit="limit")
    assert broken.audit.rows_used < clean.audit.rows_used
    assert all("limit" in reason for reason in broken.audit.excluded)


def test_visible_sheets_come_first_and_only_the_chosen_one_counts():
    source = Source.of(swle.read_table(CASES / "hidden_sheet.xlsx"))
    assert (source.sheet, source.sheets) == ("Claims", ("Claims", "Old"))
    book = openpyxl.load_workbook(CASES / "hidden_sheet.xlsx")
    book["Claims"].row_dimensions[7].hidden = True
    book.save(out := io.BytesIO())
    assert "1 hidden row (7)" in " ".join(Source.of(swle.read_table(out.getvalue())).notes)
    assert len(swle.read_table(CASES / "far_cell_other_sheet.xlsx")) > 0
    with pytest.raises(swle.DataError, match="limit"):
        swle.read_table(CASES / "stray_cell.xlsx")


def test_a_percentage_deductible_needs_its_base():
    with pytest.raises(swle.DataError, match="deductible_of"):
        fit("percent_deductible.csv", deductible="deductible")
    result = fit("percent_deductible.csv", deductible="deductible", deductible_of="insured_value")
    assert estimates(result) == pytest.approx([8.4970, 1.1613], abs=6e-5)


def test_currencies_are_not_pooled():
    with pytest.raises(swle.DataError, match=r"USD.*JPY|JPY.*USD"):
        fit("mixed_currency.csv")


def test_a_band_with_no_lower_end_starts_at_nothing():
    result = fit("blank_lower_end.csv", "low", loss_upper="high")
    assert result.audit.rows_used == 400
    assert estimates(result) == pytest.approx([6.857, 0.884], abs=6e-4)


def test_a_stored_category_is_one():
    found = estimates(fit("integer_category.parquet", covariates=["zone"], base_levels={"zone": 1}))
    assert found[1:4] == pytest.approx([0.766, 0.905, 0.101], abs=6e-4)


@pytest.mark.parametrize("name", ["binary_column.parquet", "list_column.parquet"])
def test_bytes_and_lists_are_text(name):
    result = fit(name)
    table = swle.read_table(CASES / name).drop(columns="loss")
    assert any(pd.api.types.is_string_dtype(column) for _, column in table.items())
    assert workbook(Contents(result, 1.0, name, True)).startswith(b"PK")


def test_a_text_cell_does_not_become_the_header():
    assert list(swle.read_table(CASES / "one_column_with_text.csv")) == ["loss"]


def test_full_width_digits_and_a_stray_full_stop():
    text = "loss,zone\n" + "１２３４,North\n５６.５,North.\n700,South\n90,South\n" * 3
    table = swle.read_table(text.encode())
    assert table["loss"].tolist()[:2] == [1234, 56.5]
    result = swle.analyze(table, loss="loss", covariates=["zone"], deltas=[1, 0.5])
    assert sorted(result.model.design.factors[0].levels) == ["North", "South"]
    assert any("full stop" in notice for notice in result.audit.notices)


def zipped(**files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.csv", content)
    return out.getvalue()


WRITERS = {
    "csv.gz": lambda path: CLAIMS.to_csv(path, index=False),
    "csv.zip": lambda path: CLAIMS.to_csv(path, index=False),
    "dta": lambda path: CLAIMS.to_stata(path, write_index=False, version=118),
    "old.dta": lambda path: CLAIMS.to_stata(path, write_index=False, version=114),
    "xpt": lambda path: pyreadstat.write_xport(CLAIMS, path, file_format_version=5),
    "rds": lambda path: rdata.write_rds(path, CLAIMS.astype({"zone": object})),
    "rda": lambda path: rdata.write_rda(path, {"claims": CLAIMS.astype({"zone": object})}),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_packed_and_stored_tables(kind, tmp_path):
    WRITERS[kind](path := tmp_path / f"claims.{kind}")
    assert swle.read_table(path.read_bytes()).to_dict("list") == CLAIMS.to_dict("list")


def test_a_choice_among_several_tables(tmp_path):
    plain = CLAIMS.astype({"zone": object})
    rdata.write_rda(tmp_path / "both.rda", {"few": plain.head(2), "all": plain})
    archive = zipped(few=CLAIMS.head(2).to_csv(index=False), all=CLAIMS.to_csv(index=False))
    for content, few in (((tmp_path / "both.rda").read_bytes(), "few"), (archive, "few.csv")):
        table = swle.read_table(content)
        assert len(table) == 4
        assert few in Source.of(table).sheets
        assert few in Source.of(table).notes[0]
        assert len(swle.read_table(content, sheet=few)) == 2


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(claims=content)])
def test_the_size_limit_holds_after_unpacking(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(swle.DataError, match="limit"):
        swle.read_table(pack(b"loss\n" + b"1\n" * 10_000))


def test_a_parquet_file_is_refused_from_its_shape(monkeypatch):
    out = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({f"f{k}": [True] * 100 for k in range(30)}), out)
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 2_000)
    monkeypatch.delattr(pyarrow.parquet.ParquetFile, "read")
    with pytest.raises(swle.DataError, match="100 rows × 30 columns"):
        swle.read_table(out.getvalue())


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_polars_and_arrow_tables(convert):
    table = swle.read_table(CASES / "integer_category.parquet").astype({"zone": str})
    options = {"loss": "loss", "covariates": ["zone"], "base_levels": {"zone": 1}}
    found = swle.analyze(convert(table.astype({"zone": "category"})), **options)
    assert estimates(found)[1:4] == pytest.approx([0.766, 0.905, 0.101], abs=6e-4)


def test_a_number_that_also_names_a_column_is_asked_about():
    table = pd.DataFrame(np.random.default_rng(0).lognormal([7, 2], 1, (50, 2)))
    with pytest.raises(swle.DataError, match="column"):
        swle.analyze(table, loss=0, deductible=1)

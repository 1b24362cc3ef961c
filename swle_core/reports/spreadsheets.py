"""The workbook and CSV downloads. Numbers stay numbers, and users' text is never a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real

import pandas as pd

from swle_core.common import words
from swle_core.data.guess import identifier_columns
from swle_core.diagnostics.influence import with_columns
from swle_core.pricing.periods import priced_at
from swle_core.pricing.rating import rating_table
from swle_core.reports import exhibits, view_tables
from swle_core.reports.contents import Contents
from swle_core.reports.exhibits import Exhibit
from swle_core.reports.tariff_exhibits import tariff_exhibits
from swle_core.result.analysis import Analysis
from swle_core.wording.findings.extremes import group_hint

_SHEET_ROWS = 1_000_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


def _defused(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def to_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_defused))
    safe.columns = [_defused(name) for name in table.columns]
    return str(safe.to_csv(index=False)).encode("utf-8-sig")


def claims_csv(result: Analysis, delta: float, columns: Sequence[str] | None = None) -> bytes:
    """Each claim's weight, influence and quantile residual, under the MLE and a robust fit.

    `columns` of the file come first: by default, those that seem to identify a claim.
    """
    tables = [
        result.influence(chosen).assign(residual=result.quantile_residuals(chosen))
        for chosen in dict.fromkeys((1.0, delta))
    ]
    parts = [tables[0][["loss", "known as"]]]
    for table, chosen in zip(tables, (1.0, delta), strict=False):
        parts.append(
            table.drop(columns=parts[0].columns).add_suffix(f", {words.fit_label(chosen)}")
        )
    table = pd.concat(parts, axis=1)
    if when := priced_at(result.model.claims):
        table = table.rename(columns={"loss": f"loss at {when}"})
    return to_csv(_identified(result, table, columns).reset_index())


def review_csv(result: Analysis, columns: Sequence[str] | None = None) -> bytes:
    """The extreme claims, for the claims department."""
    table = result.extremes.table().round(2)
    table.insert(len(table.columns) - 1, "as a group", group_hint(result.review.extremes))
    return to_csv(_identified(result, table, columns).reset_index())


def _identified(
    result: Analysis, table: pd.DataFrame, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    names = identifier_columns(result.audit.source) if columns is None else columns
    return with_columns(table, result.model.claims, names)


def workbook(contents: Contents) -> bytes:
    """Every table of the report, one to a sheet."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        title, header = (
            book.add_format({"bold": True, "font_size": 13}),
            book.add_format({"bold": True, "bottom": 1}),
        )
        money = book.add_format({"num_format": "#,##0"})
        taken: set[str] = set()
        for exhibit in _sheets(contents):
            sheet = book.add_worksheet(_sheet_name(exhibit.title, taken))
            table = exhibit.numbers.head(_SHEET_ROWS)
            table = table.reset_index(allow_duplicates=True) if table.index.names[0] else table
            whole = len(exhibit.numbers) == len(table)
            cut = "" if whole else f" Only the first {_SHEET_ROWS:,} rows fit."
            sheet.write_string(0, 0, exhibit.title, title)
            sheet.write_string(
                1, 0, f"{exhibit.note}{cut} {contents.result.trend_note or ''}".strip()
            )
            sheet.set_column(0, 0, 36)
            sheet.set_column(1, len(table.columns), 17)
            sheet.freeze_panes(4, 1)
            for column, name in enumerate(table.columns):
                sheet.write_string(3, column, str(name), header)
            for row, cells in enumerate(table.itertuples(index=False), 4):
                for column, cell in enumerate(cells):
                    if isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif isinstance(cell, Real) and math.isfinite(cell):
                        sheet.write_number(
                            row, column, cell, money if abs(float(cell)) >= 10_000 else None
                        )
                    elif not pd.isna(cell):
                        sheet.write_string(
                            row, column, "infinite" if isinstance(cell, Real) else str(cell)
                        )
    return buffer.getvalue()


def _sheets(contents: Contents) -> Iterable[Exhibit]:
    result = contents.result
    lines = [("Decision", result.decision.headline)]
    lines += [("Reason", sentence) for sentence in result.decision.reasons]
    lines += [("Price", sentence) for sentence in contents.price]
    lines += [("Assumption", sentence) for sentence in result.decision.assumptions]
    lines += [("Date of the prices", result.trend_note)] if result.trend_note else []
    lines += [("Verdict", result.verdict.headline), ("Explanation", result.verdict.text)]
    lines += [("Limitation", sentence) for sentence in contents.limitations]
    lines += [("About the fit", sentence) for sentence in result.diagnosis.fit_warnings]
    lines += [("Notice", sentence) for sentence in result.diagnosis.data_warnings]
    rows = [*lines, ("Overall p-value", result.overall_p_value), *contents.provenance.items()]
    yield exhibits.formatted("Summary", pd.DataFrame(rows, columns=["item", "finding"]), {})
    yield exhibits.checks(result)
    for section in contents.sections.values():
        yield from section
    if result.model.family.positive_losses:
        yield from tariff_exhibits(result, contents.quoted).values()
        yield exhibits.formatted(
            "Rating table",
            rating_table(result.pricer(), contents.quoted),
            {},
            "The whole tariff as one table.",
        )
    for name, part in (("Wald statistics", 0), ("Wald p-values", 1)):
        yield exhibits.formatted(name, view_tables.wald_matrices(result, part), {})
    note = "Shifts from the MLE, in its standard errors."
    yield exhibits.formatted("Parameter residuals", view_tables.residuals(result), {}, note)
    options = [(name, str(value)) for name, value in result.settings.changes().items()]
    yield exhibits.formatted("Settings", pd.DataFrame(options, columns=["option", "value"]), {})
    if contents.with_claims:
        if result.extremes.rows:
            yield exhibits.formatted(
                "Extreme claims", _identified(result, result.extremes.table()), {}
            )
        for delta in dict.fromkeys((1.0, contents.delta)):
            yield exhibits.formatted(
                f"Claims, {words.fit_label(delta)}",
                _identified(result, result.influence(delta)),
                {},
            )
        yield exhibits.formatted("Excluded rows", result.audit.excluded_rows(), {})


def _sheet_name(title: str, taken: set[str]) -> str:
    title = title.replace("Actual against expected by", "A to E by")
    name = stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:28].strip()
    while name.lower() in taken:
        name = f"{stem} {len(taken)}"[-31:]
        stem = stem[:-1]
    taken.add(name.lower())
    return name

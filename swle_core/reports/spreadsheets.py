"""The workbook and CSV downloads. Numbers stay numbers, and users' text is never a formula."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from swle_core import views
from swle_core.checks.extremes.check import group_hint
from swle_core.common import words
from swle_core.diagnostics.influence import move_table
from swle_core.numerics.arrays import strips
from swle_core.pricing.periods import priced_at
from swle_core.reports.contents import Contents
from swle_core.reports.xlsx import write_sheets
from swle_core.result.analysis import Analysis
from swle_core.views.view import View, formatted

MOVES_LEFT_OUT = (
    "With so many claims and estimates, the moves of each are left out. The command "
    "`swle fit --claims FILE` writes them all."
)
_MOST_MOVES = 1_500_000  # claims × estimates
_CSV_CELLS = 400_000  # that are turned into text at once
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# A spreadsheet that splits at semicolons or tabs starts a new cell there, inside quotes or not.
_FORMULA_WITHIN = re.compile(r"""[;\t\r\n](?=[ "]*(?:[=@]|[-+](?![\d.,]+(?:$|[;\t\r\n]))))""")
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


def _defused(cell: object) -> object:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    cell = _FORMULA_WITHIN.sub(r"\g<0>'", cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell


def to_csv(table: pd.DataFrame, *, continued: bool = False) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    A table that is `continued` from another has no header.
    """
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_defused))
    safe.columns = [_defused(name) for name in table.columns]
    return str(safe.to_csv(index=False, header=not continued)).encode(
        "utf-8" if continued else "utf-8-sig"
    )


def holds_moves(result: Analysis) -> bool:
    """Can a file that is made in memory give each claim's move of each estimate?"""
    return result.nobs * len(result.parameters) <= _MOST_MOVES


def claims_csv(result: Analysis, delta: float, columns: Sequence[str] | None = None) -> bytes:
    """`claims_csv_parts` as one download, with the moves if it `holds_moves`."""
    return b"".join(claims_csv_parts(result, delta, columns, moves=holds_moves(result)))


def claims_csv_parts(
    result: Analysis, delta: float, columns: Sequence[str] | None = None, *, moves: bool = True
) -> Iterator[bytes]:
    """Each claim's weight, influence and quantile residual, under the MLE and a robust fit.

    `columns` of the file come first: by default, those that seem to identify a claim.
    """
    standard = views.claims.pulls(result, 1.0)
    when, order = priced_at(result.model.claims), standard["place"].to_numpy()
    known = standard[["loss", "known as"]].rename(
        columns={"loss": f"loss at {when}"} if when else {}
    )
    by_place = {d: views.claims.pulls(result, d).sort_values("place") for d in (1.0, delta)}
    for rows in strips(order.size, _CSV_CELLS // (len(result.parameters) + 10)):
        places, parts = order[rows], [known.iloc[rows]]
        for chosen, pulls in by_place.items():
            own = [pulls.iloc[places][["weight", "pull"]]]
            own += [move_table(result.diagnosis.severity(chosen), places)] if moves else []
            residuals = result.diagnosis.quantile_residuals(chosen)[places]
            table = pd.concat(own, axis=1).assign(residual=residuals)
            parts.append(table.add_suffix(f", {words.fit_label(chosen)}"))
        table = views.claims.identified(result, pd.concat(parts, axis=1), columns)
        yield to_csv(table.reset_index(), continued=rows.start > 0)


def review_csv(result: Analysis, columns: Sequence[str] | None = None) -> bytes:
    """The extreme claims, for the claims department."""
    table = result.extremes.table().round(2)
    table.insert(len(table.columns) - 1, "as a group", group_hint(result.extremes))
    return to_csv(views.claims.identified(result, table, columns).reset_index())


def workbook(contents: Contents) -> bytes:
    """Every table of the report, one to a sheet."""
    date = contents.result.trend_note or ""
    return write_sheets(
        (
            view.title,
            f"{view.note} {date}",
            view.table.reset_index(allow_duplicates=True)
            if view.table.index.names[0]
            else view.table,
        )
        for view in _sheets(contents)
    )


def _sheets(contents: Contents) -> Iterable[View]:
    result = contents.result
    settings, price = result.settings, result.recommended_price()
    own = {"Title": settings.title, "Author": settings.author, "Commentary": settings.commentary}
    lines: list[tuple[str, str | float]] = [("Decision", result.decision.headline)]
    lines += [(item, text) for item, text in own.items() if text]
    lines += [("Full price", price["full"]), ("Of which large losses", price["load"])]
    lines += [("Reservation", sentence) for sentence in result.decision.reservations]
    lines += [("Reason", sentence) for sentence in result.decision.reasons]
    lines += [("Price", sentence) for sentence in contents.price]
    lines += [("Assumption", sentence) for sentence in contents.assumptions]
    lines += [("Date of the prices", result.trend_note)] if result.trend_note else []
    lines += [("Verdict", result.verdict.headline), ("Explanation", result.verdict.text)]
    lines += [("Verdict and decision", result.decision.and_the_verdict)]
    lines += [("Limitation", sentence) for sentence in contents.limitations]
    lines += [("About the fit", sentence) for sentence in result.diagnosis.fit_warnings]
    lines += [("Notice", sentence) for sentence in result.diagnosis.data_warnings]
    rows = [*lines, ("Overall p-value", result.overall_p_value), *contents.provenance.items()]
    yield formatted("Summary", pd.DataFrame(rows, columns=["item", "finding"]), {})
    yield views.overview.checks(result)
    if result.decision.reservations:
        yield views.overview.reservations(result)
    for section in contents.sections.values():
        yield from section
    if result.has_price and result.model.family.positive_losses:
        yield from views.tariff.tables(result, contents.quoted).values()
        yield formatted(
            "Rating table",
            views.tariff.rating_table(result, contents.quoted),
            {},
            "The whole tariff as one table.",
        )
    yield views.paper.figure_by_delta(result)
    yield from views.paper.wald_matrices(result)
    yield replace(views.paper.residuals(result), title="Parameter residuals")
    options = [(name, str(value)) for name, value in result.settings.changes().items()]
    yield formatted("Settings", pd.DataFrame(options, columns=["option", "value"]), {})
    if contents.with_claims:
        identified = partial(views.claims.identified, result, columns=contents.choices.identifiers)
        if result.extremes.rows:
            yield formatted("Extreme claims", identified(result.extremes.table()), {})
        if holds_moves(result) or not result.has_price:
            for delta in dict.fromkeys((result.converged[0].delta, contents.delta)):
                table = identified(result.influence(delta))
                yield View(f"Claims, {words.fit_label(delta)}", table)
        else:
            table = views.claims.both_pulls(result, contents.delta).drop(columns="place")
            yield View("Claims", identified(table), note=MOVES_LEFT_OUT)
        yield formatted("Excluded rows", result.audit.excluded_rows(), {})

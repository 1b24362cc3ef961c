"""Losses that were larger than the file shows: marked as capped, or in a band with no top."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import amount, count, figure
from swle_core.data.claims import mapped_columns
from swle_core.data.status import reached_limit, read_open
from swle_core.numerics.arrays import Indices, Mask
from swle_core.reading import names
from swle_core.reading.columns import read_numbers
from swle_core.reading.names import suggests


@dataclass(frozen=True, kw_only=True)
class MarkedAsCapped(Finding):
    question = Question("capped", "take the marked claims as whole losses", of_fact=True)
    column: str
    claims: int
    uncapped: float  # the figure, if their losses were larger than recorded

    def text(self, context: CheckContext) -> FindingText:
        claims = count(self.claims, "claim")
        change = f"the figure is {figure(self.uncapped)} and not {figure(context.figure)}"
        sentence = (
            f"'{self.column}' seems to mark {claims} as having reached a limit. If their losses "
            f"were larger than recorded, then without those limits {change}."
        )
        if self.unsettled:
            return FindingText(f"Did {claims} reach a limit? If so, {change}", [sentence])
        return FindingText(
            f"The claims marked in '{self.column}' are taken as whole losses", [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [
            Remedy(
                f"'{self.column}' marks the capped claims",
                "Their losses are then at least as large as recorded, and the figure has no limit.",
                {"censored": self.column},
            )
        ]

    def example(self, context: CheckContext) -> pd.DataFrame:
        places = context.claims.places[_marks(context, self.column) & context.claims.exact]
        return context.rows_of_the_file(places[:4], context.settings.loss, self.column)


@dataclass(frozen=True, kw_only=True)
class OpenBand(Finding):
    question = Question("open_band", "take a loss with no upper end as exact", of_fact=True)
    places: Indices
    start: float
    figure: float  # if the band has no upper end

    def text(self, context: CheckContext) -> FindingText:
        claims = count(self.places.size, "claim")
        sentence = (
            f"{claims} start at {amount(self.start)}, where the other bands end, and have a blank "
            f"upper end. If they may be of any size, the figure is {figure(self.figure)} and not "
            f"{figure(context.figure)}."
        )
        if self.unsettled:
            return FindingText(f"Has the top band no upper end? It holds {claims}", [sentence])
        return FindingText(
            f"The top band's losses are taken as exactly {amount(self.start)}", [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        reason = f"Its losses are then at least {amount(self.start)}."
        return [Remedy("The top band has no upper end", reason, {"open_top": True})]

    def example(self, context: CheckContext) -> pd.DataFrame:
        settings = context.settings
        return context.rows_of_the_file(self.places[:3], settings.loss, settings.loss_upper)


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.settings.censored is None and (capped := _marked_as_capped(context)):
        uncapped = context.figure_with(censored=capped[0])
        if math.isfinite(effect := context.move_to(uncapped)):
            yield MarkedAsCapped(
                status=context.status_of(effect),
                effect=effect,
                column=capped[0],
                claims=capped[1],
                uncapped=uncapped,
                evident=True,
            )
    if context.settings.loss_upper and not context.settings.open_top:
        yield from _open_band(context, context.settings.loss_upper)


def _open_band(context: CheckContext, column: str) -> Iterator[Finding]:
    """However little it moves, the largest losses are the ones that it misreads."""
    claims = context.claims
    upper = read_numbers(claims.column(column))
    starts, ends = np.unique(claims.recorded[upper.blank]), upper.values[np.isfinite(upper.values)]
    if starts.size == 1 and ends.size and starts[0] >= ends.max():
        opened = context.figure_with(open_top=True)
        yield OpenBand(
            status="open",
            effect=context.move_to(opened),
            places=claims.places[upper.blank],
            start=float(starts[0]),
            figure=opened,
            evident=True,
        )


def _marks(context: CheckContext, name: str) -> Mask:
    """The claims that a column marks as capped: by a flag, or by repeating their amounts."""
    column, none = context.claims.column(name), np.zeros(len(context.claims), dtype=bool)
    if name == context.account.status:
        return read_open(column, (), ~none) if suggests(name, names.CAPPED) else none
    found = reached_limit(column, context.claims.recorded)
    return none if found is None else found


def _marked_as_capped(context: CheckContext) -> tuple[str, int] | None:
    """A column that marks claims as being at a limit, and how many are not treated so."""
    account, taken = context.account, mapped_columns(context.settings)
    gappy = [n for n, one in account.columns.items() if one.is_quantity and one.cells.hasnans]
    marks = {n: _marks(context, n) for n in (*gappy, account.status) if n and n not in taken}
    found = [(n, int(np.sum(m & context.claims.exact))) for n, m in marks.items() if m.any()]
    # Several such columns split the loss by its kind.
    return found[0] if len(found) == 1 and found[0][1] else None

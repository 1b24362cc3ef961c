"""Columns that bear on the amount, and that the mapping ignores."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.checks.unmapped import Unmapped
from swle_core.common.words import count, figure, listing, quoted, roughly
from swle_core.data import names
from swle_core.data.guess import loss_like_columns, status_column
from swle_core.data.names import suggests
from swle_core.data.status import reached_limit
from swle_core.numerics.arrays import Array
from swle_core.reading.columns import get_column

_ALIKE = 0.5  # the rank correlation from which a column may be another version of the loss
_MOSTLY_FILLED = 0.8  # of its cells, if a column is to be the loss


@dataclass(frozen=True, kw_only=True)
class MarkedAsCapped(Finding):
    question = Question("capped", "take the marked claims as whole losses")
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


@dataclass(frozen=True, kw_only=True)
class ReserveApart(Finding):
    question = Question("reserve", "leave the reserve out")
    column: str
    mean: float  # the recorded average, with the reserve

    def text(self, context: CheckContext) -> FindingText:
        now = context.claims.recorded.mean()
        change = f"a claim averages {figure(self.mean)} and not {figure(now)}"
        sentence = f"'{self.column}' looks like what is still to be paid. With it, {change}."
        if self.unsettled:
            return FindingText(f"Should '{self.column}' be added? If so, {change}", [sentence])
        return FindingText(f"The amounts leave out '{self.column}'", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [_adding(self.column)]


@dataclass(frozen=True, kw_only=True)
class DoubtfulLoss(Finding):
    question: ClassVar[Question] = Question("loss_column", "keep this loss column")
    others: dict[str, float]  # their totals, as multiples of the loss's

    def text(self, context: CheckContext) -> FindingText:
        own, mean = context.settings.loss, context.claims.recorded.mean()
        averages = (f"'{name}' {roughly(mean * ratio)}" for name, ratio in self.others.items())
        sentence = (
            f"Other columns could be the loss. '{own}' averages {roughly(mean)}, "
            f"{listing(averages)}."
        )
        headline = f"'{own}' is the loss, and not {quoted(self.others, last='or')}"
        if self.unsettled:
            headline = (
                f"Is '{own}' the loss, or {quoted(self.others, 3, 'or')}? They differ by "
                f"{self.in_money(context)}"
            )
        return FindingText(headline, [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        answered = [*context.settings.accepted, self.question.name]
        return [
            Remedy(
                f"Use '{name}' as the loss",
                "The rest of the mapping stays.",
                {"loss": name, "accepted": answered},
            )
            for name in self.others
        ]


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.settings.censored is None and (capped := _marked_as_capped(context.unmapped)):
        uncapped = context.figure_with(censored=capped[0])
        if math.isfinite(effect := context.move_to(uncapped)):
            yield MarkedAsCapped(
                status=context.status_of(effect),
                effect=effect,
                column=capped[0],
                claims=capped[1],
                uncapped=uncapped,
            )
    for column in _reserves(context.unmapped):
        mean = context.mean_with(**_adding(column).changes)
        if math.isfinite(effect := abs(mean / float(context.claims.recorded.mean()) - 1)):
            status = context.status_of(effect)
            yield ReserveApart(status=status, effect=effect, column=column, mean=mean)
    others = _other_losses(context.unmapped)
    if others := {n: r for n, r in others.items() if context.status_of(abs(r - 1)) == "open"}:
        effect = max(abs(ratio - 1) for ratio in others.values())
        yield DoubtfulLoss(status="open", effect=effect, others=others)


def _adding(reserve: str) -> Remedy:
    return Remedy(
        f"Add '{reserve}'",
        "The amount is then an estimate of each claim's whole cost.",
        {"add": [reserve], "censored": None, "open_levels": ()},
    )


def _marked_as_capped(unmapped: Unmapped) -> tuple[str, int] | None:
    """A column that marks claims as being at a limit, and how many are not treated so."""
    table, claims = unmapped.sample, unmapped.claims
    marks = {
        name: reached_limit(claims.column(name), claims.recorded)
        for name in unmapped.amounts
        if get_column(table, name).hasnans
    }
    if flag := status_column(table, names.CAPPED):
        marks[flag] = unmapped.flags(flag)
    found = [(n, int(np.sum(m & claims.exact))) for n, m in marks.items() if m is not None]
    # Several such columns split the loss by its kind.
    return found[0] if len(found) == 1 and found[0][1] else None


def _reserves(unmapped: Unmapped) -> list[str]:
    """Columns of reserves that the loss does not seem to include."""
    settings, recorded = unmapped.claims.settings, unmapped.recorded
    if settings.add or suggests(settings.loss, names.ESTIMATE, names.RESERVE):
        return []
    found = [
        name
        for name, values in unmapped.amounts.items()
        if suggests(name, names.RESERVE)
        and not suggests(name, names.OTHER_COSTS, r"\b(initial|first|opening)\b")
        and np.nansum(values) > 0
    ]
    exceeds = any(np.any(unmapped.amounts[name] > recorded) for name in found)
    return found[:1] if exceeds or suggests(settings.loss, names.PAID) else []


def _other_losses(unmapped: Unmapped) -> dict[str, float]:
    """Columns with as good a claim to be the loss, and their totals as multiples of its."""
    table, recorded, settings = unmapped.sample, unmapped.recorded, unmapped.claims.settings
    if settings.add or settings.subtract:
        return {}
    own, found = names.loss_rank(settings.loss), {}
    for name in loss_like_columns(table, unmapped.amounts):
        values, version = unmapped.amounts[name], suggests(name, names.ANOTHER_VERSION)
        not_a_loss = (names.RESERVE, names.OTHER_COSTS, names.EXPOSURE, *names.LIMIT)
        if (
            suggests(name, *not_a_loss, *names.DEDUCTIBLE)
            or np.isfinite(values).mean() < _MOSTLY_FILLED
        ):
            continue
        named_as_well = names.loss_rank(name) <= own or version
        if not named_as_well or suggests(settings.loss, r"^total$"):
            continue
        known = np.isfinite(values)
        ranks = pd.DataFrame({"own": recorded[known], "other": values[known]}).rank()
        varies = ranks.nunique().min() > 1
        if (own == len(names.LOSS) and _skewed(values)) or (
            varies and ranks.corr().iloc[0, 1] > _ALIKE
        ):
            found[name] = float(values[known].sum() / recorded[known].sum())
    return found


def _skewed(values: Array) -> bool:
    """As losses are: nearly all different, none negative, and with a mean far above the median."""
    values = values[np.isfinite(values)]
    varied = np.unique(values).size > values.size / 2
    return bool(varied and values.min() >= 0 and values.mean() > 1.2 * np.median(values))

"""Where the model misses the money: in a layer, a segment or the total, or for want of a term."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext, Status
from swle_core.checks.finding import Finding, FindingText
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import SwleError
from swle_core.common.words import agree, amount, count, percent, rounded
from swle_core.data.groups import Groups, group_by
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.model.standard import refit
from swle_core.options.settings import Settings
from swle_core.pricing.pricer import Pricer

SEARCH = Remedy(
    "Find a model", "The search tries the other families, tails and missing terms.", {}, search=True
)
_SHOWN = 3  # misses that are spelt out
_HEADLINE = "The model does not reproduce what the claims cost"


@dataclass(frozen=True, order=True)
class PriceMove:
    """The expected cost of a claim in one segment, before and after."""

    share: float
    factor: str
    level: str
    before: float
    after: float


class Misfit(Finding):
    """A finding that only another model can mend."""

    @property
    def gap(self) -> float:
        """The tolerance that would let it pass."""
        return self.effect

    def next_step(self, context: CheckContext) -> str:
        if context.settings.searched:
            return (
                "No model tried reproduces the cost. Check the columns, or model parts of the book "
                "apart."
            )
        return (
            "Find a model that reproduces the cost. The search tries the other families, tails and "
            "missing terms."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Miss(Misfit):
    """`missed` holds rows of the money check, the most money first, and `places` describes each."""

    part: Literal["layer", "segment", "total"]
    missed: pd.DataFrame
    places: list[str]

    @property
    def gap(self) -> float:
        return float((self.missed["ratio"] - 1).abs().max())

    @property
    def worst(self) -> str:
        """As in 'in one layer they cost 30% more than it expects'."""
        ratio = self.missed["ratio"].iloc[0]
        gap = f"{percent(abs(ratio - 1), 0)} {'more' if ratio > 1 else 'less'} than it expects"
        where = "in total" if self.part == "total" else f"in one {self.part}"
        return f"{where} they cost {gap if ratio < 3 else 'several times as much'}"

    def text(self, context: CheckContext) -> FindingText:
        sentences = []
        for place, row in zip(self.places[:_SHOWN], self.missed.itertuples(), strict=False):
            way = "short" if row.expected < row.actual else "too much"
            sentences.append(
                f"{place}, the claims cost {rounded(row.actual)} and the model expects "
                f"{rounded(row.expected)}, which is {rounded(abs(row.actual - row.expected))} "
                f"{way}."
            )
        if (more := len(self.missed) - _SHOWN) > 0:
            verb = agree(more, "misses", "miss")
            sentences.append(f"{count(more, f'more {self.part}')} {verb} as well.")
        return FindingText(_HEADLINE, sentences)


@dataclass(frozen=True, kw_only=True)
class TermMissing(Misfit):
    term: MissingTerm
    move: PriceMove | None

    @property
    def sentence(self) -> str:
        if (move := self.move) is None:
            return (
                f"{self.term.reason} This model cannot take the term, so its effect is not known."
            )
        return (
            f"{self.term.reason} Allowing for that moves a price by up to {percent(move.share)}: "
            f"from {amount(move.before)} to {amount(move.after)} a claim, where {move.factor} is "
            f"{move.level}."
        )

    def text(self, context: CheckContext) -> FindingText:
        return FindingText(
            _HEADLINE if self.unsettled else "The model lacks a term", [self.sentence]
        )


def findings(context: CheckContext) -> Iterator[Finding]:
    money = context.pricer.check
    whole = float(money.layers["expected"].sum())
    layers, segments = _missed(money.layers), _missed(money.segments)
    if len(layers):  # they add up to the whole cost
        places = [
            f"In the layer from {amount(row.bottom)} to {amount(row.top)}"
            for row in layers.itertuples()
        ]
        effect = layers["gap"].sum() / whole
        yield Miss(status="fails", effect=effect, part="layer", missed=layers, places=places)
    if len(segments):  # those of different factors overlap
        top = amount(money.segment_top)
        places = [f"Where {name} is {level}, up to {top} a loss" for name, level in segments.index]
        effect = segments["gap"].max() / whole
        yield Miss(status="fails", effect=effect, part="segment", missed=segments, places=places)
    if money.total["miss"] and not len(layers):
        yield Miss(
            status="fails",
            effect=abs(money.total["ratio"] - 1),
            part="total",
            missed=pd.DataFrame([money.total]),
            places=[f"In total, up to {amount(money.ceiling)} a loss"],
        )
    yield from weigh_terms(context.pricer, context.diagnosis.missing_terms)


def _missed(table: pd.DataFrame) -> pd.DataFrame:
    if not table["miss"].any():
        return table.iloc[:0]
    gaps = table.assign(gap=(table["actual"] - table["expected"]).abs())[table["miss"]]
    return gaps.sort_values("gap", ascending=False, kind="stable")


def weigh_terms(pricer: Pricer, terms: Sequence[MissingTerm]) -> Iterator[TermMissing]:
    """A missing term fails the model only if adding it moves a price by more than the tolerance."""
    for term in terms:
        move = largest_move(pricer, term)
        effect = move.share if move else math.nan
        status: Status = "fails" if effect > pricer.check.tolerance else "ok"
        yield TermMissing(status=status, effect=effect, term=term, move=move)


def last_resort(settings: Settings, found: Sequence[Finding]) -> Remedy:
    """The search or, after one, a tolerance that the model would meet."""
    widest = max(one.gap for one in found if isinstance(one, Misfit) and one.unsettled)
    needed = float(np.floor(100 * widest + 1) / 100)
    if settings.searched and needed < 1:
        return Remedy(
            f"Tolerate a gap of {percent(needed)}",
            "The search found no closer model. The wider tolerance holds for every check, and the "
            "report states it.",
            {"tolerance": needed},
        )
    return SEARCH


def largest_move(pricer: Pricer, term: MissingTerm) -> PriceMove | None:
    """The segment whose price the term moves most, or None if the model cannot take the term."""
    claims, design = pricer.claims, pricer.severity.model.design
    try:
        after = Pricer(
            refit(claims, pricer.severity.start, **term.changes)
        ).check.segment_costs.expected
    except SwleError:
        return None
    before, counts = pricer.check.segment_costs.expected, claims.counts * np.ones(len(claims))
    groupings = [group_by(claims, design, name) for name in term.columns]
    if term.kind == "interaction":
        groupings = [reduce(Groups.crossed, groupings)]
    return max(
        PriceMove(abs(new / old - 1), groups.labels.name, label, old / size, new / size)
        for groups in groupings
        for label, size, old, new in zip(
            groups.labels, groups.sums(counts), groups.sums(before), groups.sums(after), strict=True
        )
    )

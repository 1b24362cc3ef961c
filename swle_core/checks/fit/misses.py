"""Where the model misses the money: in a layer, a segment or the total, or for want of a term."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext, Status
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import SwleError
from swle_core.common.words import agree, amount, count, percent, roughly, rounded
from swle_core.data.groups import Groups, group_by
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.model.standard import refit
from swle_core.pricing.pricer import Pricer
from swle_core.reading.columns import Levels

SEARCH = Remedy(
    "Find a model",
    "The search tries the other families, tails and missing terms.",
    {},
    search=True,
    favoured=True,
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
    """A finding that only another model can mend. After a search, the user may accept it."""

    question = Question("misfit", "price with this model, although it misses")

    @property
    @abstractmethod
    def where(self) -> str:
        """As in 'where region is North, the claims cost 30% more than it expects'."""

    def next_step(self, context: CheckContext) -> str:
        if not context.settings.searched:
            return (
                "Find a model that reproduces the cost. The search tries the other families, tails "
                "and missing terms."
            )
        return (
            f"The search found no model that passes. In the nearest, {self.where}. Add a rating "
            "factor that explains it, price that part of the book on its own, or accept it as a "
            "reservation."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Miss(Misfit):
    """`missed` holds rows of the money check, the most money first, and `places` describes each."""

    part: Literal["layer", "segment", "total"]
    missed: pd.DataFrame
    places: list[str]

    @property
    def where(self) -> str:
        ratio, place = self.missed["ratio"].iloc[0], self.places[0].partition(", up to")[0]
        gap = f"{percent(abs(ratio - 1), 0)} {'more' if ratio > 1 else 'less'} than"
        size = gap if ratio < 3 else f"{roughly(ratio)} times what"
        return f"{place[0].lower()}{place[1:]}, the claims cost {size} the model expects"

    def apart(self, context: CheckContext) -> list[Remedy]:
        """The remedy that leaves out the level that misses most, if it is one of a category."""
        if (
            self.part != "segment"
            or (name := self.missed.index[0][0]) not in context.claims.variables
        ):
            return []
        values, level = context.claims.variables[name], self.missed.index[0][1]
        if not isinstance(values, Levels) or level not in values.labels:
            return []
        others = [values.labels[k] for k in np.unique(values.codes) if values.labels[k] != level]
        reason = "The figure is then for the other claims. Those need a price of their own."
        return [
            Remedy(
                f"Leave out the claims where {name} is {level}",
                reason,
                {"keep": {**context.settings.keep, name: others}},
            )
        ]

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
        if self.accepted:
            return FindingText(self.where[0].upper() + self.where[1:], sentences)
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

    @property
    def where(self) -> str:
        if self.move is None:
            return "a term is missing"
        return (
            f"a missing term moves the price by {percent(self.move.share)} where "
            f"{self.move.factor} is {self.move.level}"
        )

    def text(self, context: CheckContext) -> FindingText:
        settled = (
            self.where[0].upper() + self.where[1:] if self.accepted else "The model lacks a term"
        )
        return FindingText(_HEADLINE if self.unsettled else settled, [self.sentence])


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

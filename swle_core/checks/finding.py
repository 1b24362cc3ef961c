"""What a check finds. Each kind of finding is one class, with its facts, sentences and remedies."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import pandas as pd

from swle_core.checks.context import CheckContext, Status
from swle_core.checks.remedy import Remedy
from swle_core.common.words import roughly

_WORST_FIRST: tuple[Status, ...] = ("fails", "open", "unknown", "ok")


class FindingText(NamedTuple):
    """The headline of an open finding gives its size in money. No code reads either to decide."""

    headline: str
    sentences: list[str]


class Question(NamedTuple):
    """What the user may accept as it stands: its name in `accepted`, and what that means.

    An answer to a question of fact settles it. Any other question is a doubt, which remains.
    """

    name: str
    answer: str  # follows "Record that you"
    of_fact: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding(ABC):
    """One thing that a check found.

    status: "open" if only the user can answer it and the answer could move the figure by more than
        the tolerance, and "unknown" if the file cannot show it
    effect: the share by which the figure could move
    accepted: the user has answered its `question` with "that is as it should be"
    acceptable: that answer is open to the user
    likely_as_it_is: that is the likeliest answer, and comes before the remedies
    evident: the evidence favours the first answer
    reserved: it is a doubt that no answer could settle, and stands beside the price unasked
    """

    question: ClassVar[Question | None] = None

    status: Status = "ok"
    effect: float = math.nan
    accepted: bool = False
    acceptable: bool = True
    likely_as_it_is: bool = False
    evident: bool = False
    reserved: bool = False

    @abstractmethod
    def text(self, context: CheckContext) -> FindingText: ...

    def remedies(self, context: CheckContext) -> list[Remedy]:
        """The ways to settle it, the likeliest first."""
        return []

    def offers(self, context: CheckContext) -> list[Remedy]:
        """Changes that the user may want, although nothing is in doubt."""
        return []

    def example(self, context: CheckContext) -> pd.DataFrame | None:
        """A few of the user's own rows that show it."""
        return None

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame] | None:
        """A title, and a table that shows it by period. The name of its columns is their unit."""
        return None

    def next_step(self, context: CheckContext) -> str | None:
        """What to do first, if there is better advice than to answer its question."""
        return None

    @property
    def unsettled(self) -> bool:
        return self.status in ("open", "fails")

    @property
    def is_reservation(self) -> bool:
        doubt = self.accepted and self.question is not None and not self.question.of_fact
        return doubt or (self.reserved and not self.unsettled)

    def size(self, context: CheckContext) -> float:
        """In money, for each claim."""
        return abs(self.effect * context.figure)

    @property
    def rank(self) -> tuple[float, float]:
        """The worst status first, then the most money. An unknown sum counts as the most."""
        size = math.inf if math.isnan(self.effect) else self.effect
        if self.is_reservation:  # which leads a check in which nothing is open
            return _WORST_FIRST.index("unknown") - 0.5, -size
        return _WORST_FIRST.index(self.status), -size if self.unsettled else 0.0

    def answered(self, accepted: Sequence[str]) -> "Finding":
        """An accepted question is settled. What could not be checked at all stays unknown."""
        if not (
            self.unsettled and self.acceptable and self.question and self.question.name in accepted
        ):
            return self
        return replace(self, status="ok" if self.status == "open" else "unknown", accepted=True)

    def in_money(self, context: CheckContext) -> str:
        """Its effect on the figure, as in '1,200 a claim'."""
        size = self.size(context)
        return f"{roughly(size)} a claim" if math.isfinite(size) else "an amount that is not known"


@dataclass(frozen=True)
class CheckTopic:
    """One of the five checks.

    findings: yields at least one
    further_remedies: those that belong to no one finding, given them all, the weightiest first
    counts_claims: each remedy states the claims and the average that it leads to
    """

    name: str
    title: str
    question: str
    findings: Callable[[CheckContext], Iterable[Finding]]
    further_remedies: Callable[[CheckContext, Sequence[Finding]], list[Remedy]] | None = None
    counts_claims: bool = False


def question_names(kind: type[Finding] = Finding) -> set[str]:
    """What the option `accepted` may hold: the questions of every kind of finding."""
    own = {kind.question.name} if kind.question else set()
    return own.union(*map(question_names, kind.__subclasses__()))


def in_turn(
    context: CheckContext, steps: Iterable[Callable[[CheckContext], Iterable[Finding]]]
) -> Iterator[Finding]:
    """Each answer changes the evidence for the next, so an open question holds the later back."""
    for step in steps:
        found = [finding.answered(context.settings.accepted) for finding in step(context)]
        yield from found
        if any(finding.unsettled for finding in found):
            return

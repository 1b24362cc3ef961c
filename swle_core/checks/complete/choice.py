"""A question about the file whose answers are other ways to read it."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import figure


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Finding):
    """Its effect is the most that an answer moves the claims, their total or their average.

    answers: the other ways to read the file, the likeliest first
    shown: a few of the user's rows
    """

    answers: list[Remedy]
    shown: pd.DataFrame | None = None

    @abstractmethod
    def words(self) -> tuple[str, str, str]:
        """The question, what it comes to if nothing is changed, and the evidence."""

    def text(self, context: CheckContext) -> FindingText:
        question, as_it_stands, evidence = self.words()
        first = context.with_outcome(self.answers[0]) if self.answers else None
        if first is None or first.claims is None or first.average is None:
            return FindingText(
                f"{question} {evidence.rstrip('.')}" if self.unsettled else as_it_stands, [evidence]
            )
        now = context.tally
        change = f"a claim averages {figure(first.average)} and not {figure(now.average)}"
        if first.claims != now.claims:
            change = f"there are {first.claims:,} claims and not {now.claims:,}"
            if figure(first.average) != figure(now.average):
                change += (
                    f", and they average {figure(first.average)} and not {figure(now.average)}"
                )
        sentences = [evidence, f"{first.label}, and {change}."]
        return FindingText(
            f"{question} If so, {change}" if self.unsettled else as_it_stands, sentences
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return self.answers

    def example(self, context: CheckContext) -> pd.DataFrame | None:
        return self.shown

    @classmethod
    def asked(cls, context: CheckContext, answers: list[Remedy], **facts: Any) -> list["Choice"]:
        """The finding, or none if the file cannot be read in any of these ways."""
        tallies = [context.tally_with(**answer.changes) for answer in answers]
        usable = [answer for answer, tally in zip(answers, tallies, strict=True) if tally]
        if not usable:
            return []
        effect = max(context.tally.move_to(tally) for tally in tallies if tally)
        status = context.status_of(effect)
        return [cls(status=status, effect=effect, answers=usable, **facts)]


def settling(context: CheckContext, remedy: Remedy, *questions: Question) -> Remedy:
    """An answer against the evidence also settles what would otherwise ask to undo it."""
    accepted = [*context.settings.accepted, *(question.name for question in questions)]
    return replace(remedy, changes=remedy.changes | {"accepted": accepted})

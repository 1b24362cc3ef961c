"""The lag from a loss to its settlement: allowed for, or ignored although the file shows it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import count, figure, percent

LATE_CLAIMS = Question("late_claims", "accept the risk of late claims")
_UNSEEN_ERROR = 0.5  # by which the part of the figure that rests on lags never seen may be out
_VISIBLE = 0.0005  # a smaller share of the figure is lost in its rounding


class LagAllowedFor(Finding):
    question = LATE_CLAIMS

    def text(self, context: CheckContext) -> FindingText:
        facts, size = context.settlement, self.in_money(context)
        longest = f"{facts.longest_lag:.1f} years"
        before = figure(facts.before)
        after = figure(facts.after)
        sentences = [
            f"As they stand, the closed claims give {before}. Averaged over the lags that all the "
            f"claims will finally have, as seen at {facts.as_of}, the figure is {after}."
        ]
        if facts.lists_open_claims:
            part = percent(facts.unseen_share) if facts.unseen_share > _VISIBLE else "None"
            sentences.append(
                f"The {count(facts.open_claims, 'open claim')} count by their ages. {part} of it "
                f"rests on lags beyond the longest seen, {longest}, where it is extrapolation."
            )
            doubt = (
                f"Of the figure, {size} rests on claims that take longer to settle than any yet "
                "seen"
            )
        else:
            sentences.append(
                f"The file does not list its open claims, so any that take over {longest} are "
                "invisible."
            )
            if facts.missing > _VISIBLE:
                sentences[-1] += (
                    f" Size is still rising there, and they might add {percent(facts.missing)}."
                )
            if facts.shortfall > context.settings.tolerance:
                sentences.append(
                    "Cut back to half its length, this file gave a figure that was "
                    f"{percent(facts.shortfall)} short of what followed."
                )
            doubt = f"The slowest claims cannot be seen yet, and leave {size} in doubt"
        if facts.pace_changed:
            way = "lengthened" if facts.pace > 0 else "shortened"
            sentences.append(
                f"The lags have {way} by {percent(abs(facts.pace))} a year, so each is measured "
                "against those of its time."
            )
        sentences.append("Claims not yet reported, and reserving triangles, are out of scope.")
        if self.accepted or self.unsettled:
            return FindingText(doubt, sentences)
        return FindingText(f"Late settlement is allowed for, from {before} to {after}", sentences)


@dataclass(frozen=True, kw_only=True)
class LagIgnored(Finding):
    question = LATE_CLAIMS
    column: str
    settled: float  # the figure, allowing for the lag

    def text(self, context: CheckContext) -> FindingText:
        change = f"{figure(self.settled)} and not {figure(context.figure)}"
        sentence = (
            f"'{self.column}' looks like the date of settlement. Large claims settle last, and "
            f"allowing for that makes the figure {change}."
        )
        if self.unsettled:
            return FindingText(f"Allowing for late settlement, the figure is {change}", [sentence])
        return FindingText("The figure makes no allowance for late settlement", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [_allowing_for(self.column)]


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.claims.lags is not None:
        unseen, missing = context.settlement.unseen_share, max(context.settlement.missing, 0.0)
        if not context.settlement.lists_open_claims:  # twice the length leaves about half the gap
            missing = max(missing, context.settlement.shortfall / 2)
        status = context.status_of(_UNSEEN_ERROR * unseen + missing)
        yield LagAllowedFor(status=status, effect=unseen + missing)
    elif context.settings.date and (column := context.account.dates.closing):
        settled = context.figure_with(**_allowing_for(column).changes)
        if math.isfinite(effect := context.move_to(settled)):
            status = context.status_of(effect)
            yield LagIgnored(
                status=status, effect=effect, column=column, settled=settled, evident=True
            )


def _allowing_for(column: str) -> Remedy:
    return Remedy(
        f"Allow for late settlement, by '{column}'",
        "The figure is then for claims as they will finally settle.",
        {"closed_date": column, "censored": None, "develop": False},
    )

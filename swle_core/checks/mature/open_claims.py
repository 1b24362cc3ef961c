"""Claims that are still open: taken as lower bounds, or as final."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import DataError
from swle_core.common.words import agree, amount, count, listing, percent, up_to
from swle_core.data.status import closed_levels, reached_limit, read_open
from swle_core.reading import names
from swle_core.reading.columns import get_column
from swle_core.reading.names import suggests

OPEN_CLAIMS = Question("open_claims", "keep the open claims as they are")
_ESTIMATE_ERROR = 0.25  # by which case estimates may be out


@dataclass(frozen=True, kw_only=True)
class OpenClaims(Finding):
    """They are taken as lower bounds. `better` remedies come before its own."""

    question = OPEN_CLAIMS
    claims: int
    better: list[Remedy]

    def text(self, context: CheckContext) -> FindingText:
        claims, table = count(self.claims, "open claim"), context.open_claims
        ways = listing(f"{amount(mean)} with them {how}" for how, mean in table["mean"].items())
        sentence = (
            f"There {agree(self.claims, 'is', 'are')} {claims}. The mean loss"
            f"{up_to(table['limit'].iloc[0])} is {ways}. The prices take them as censored, which "
            "means at least as large as recorded."
        )
        if self.accepted or self.unsettled:
            size = self.in_money(context)
            return FindingText(f"The {claims} could move the figure by {size}", [sentence])
        return FindingText(f"The figure hardly depends on the {claims}", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        settings, audit = context.settings, context.claims.audit
        flag, answered = str(settings.censored), [*settings.accepted, OPEN_CLAIMS.name]
        closed = closed_levels(get_column(audit.source, flag), settings.open_levels, audit.used)
        return [
            *self.better,
            Remedy(
                "Take the open claims as final",
                "That is right if their amounts include a reserve for what is still to be paid.",
                {"censored": None, "open_levels": (), "accepted": answered},
            ),
            Remedy(
                "Leave the open claims out",
                "Large claims settle last, so closed claims alone tend to be too cheap.",
                {"keep": {**settings.keep, flag: closed}},
            ),
        ]


@dataclass(frozen=True, kw_only=True)
class OpenAsFinal(Finding):
    """A status column calls these claims open, and their amounts are taken as they stand."""

    question = OPEN_CLAIMS
    column: str
    claims: int
    share: float  # of the recorded money
    estimated: bool  # do the amounts include a reserve?
    better: list[Remedy]

    def text(self, context: CheckContext) -> FindingText:
        claims = count(self.claims, "open claim")
        sentence = (
            f"By '{self.column}', {claims} hold {percent(self.share)} of the recorded money. Their "
            "amounts are taken as final, which is right only if they are unbiased estimates. With "
            "closing dates, the figure would not depend on them."
        )
        if self.unsettled:
            size = self.in_money(context)
            return FindingText(f"The {claims} could move the figure by {size}", [sentence])
        return FindingText(f"The amounts of the {claims} are taken as final", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        as_bounds = Remedy(
            "Take the open claims as lower bounds",
            "That is right if their amounts are only what has been paid so far.",
            {"censored": self.column},
        )
        return self.better if self.estimated else [*self.better, as_bounds]


def findings(context: CheckContext, better: list[Remedy]) -> Iterator[Finding]:
    if context.settings.censored:
        yield from _as_bounds(context, context.settings.censored, better)
    else:
        yield from _as_final(context, better)


def _as_bounds(context: CheckContext, flag: str, better: list[Remedy]) -> Iterator[Finding]:
    claims = context.claims
    if not (still_open := int(claims.seen.still_open.sum())):
        return
    at_a_limit = reached_limit(claims.column(flag), claims.recorded) is not None
    if context.settings.open_levels or not at_a_limit:
        means = context.open_claims["mean"]
        effect = float((means / means.iloc[0] - 1).abs().max(skipna=False))
        status = context.status_of(effect)
        yield OpenClaims(status=status, effect=effect, claims=still_open, better=better)


def _as_final(context: CheckContext, better: list[Remedy]) -> Iterator[Finding]:
    account, settings, recorded = context.account, context.settings, context.claims.recorded
    column = account.status
    # An old snapshot of a claim that has since closed is no open claim.
    if (
        column is None
        or suggests(column, names.CAPPED)
        or (account.valued and not settings.valued and "repeated" not in settings.accepted)
    ):
        return
    try:
        is_open = read_open(context.claims.column(column), (), np.ones(recorded.size, dtype=bool))
    except DataError:  # a rare word, which the account's sample did not hold
        return
    if not is_open.any():
        return
    share = float(recorded[is_open].sum() / recorded.sum())
    estimated = account.money.is_estimate([settings.loss, *settings.add])
    effect = _ESTIMATE_ERROR * share if estimated else max(share, float(is_open.mean()))
    yield OpenAsFinal(
        status=context.status_of(effect),
        effect=effect,
        column=column,
        claims=int(is_open.sum()),
        share=share,
        estimated=estimated,
        better=better,
    )

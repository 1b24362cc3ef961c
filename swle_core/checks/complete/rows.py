"""The rows that are used, and those that are not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import (
    agree,
    amount,
    count,
    figure,
    listing,
    percent,
    quoted,
    roughly,
    rounded,
)
from swle_core.data.audit import Exclusion
from swle_core.options.settings import Settings

EXCLUDED = Question("excluded", "price without the excluded rows")
_MANY_NIL = 0.25  # of the claims closed without payment, from which "a claim" could be misread


class RowsUsed(Finding):
    def text(self, context: CheckContext) -> FindingText:
        audit, settings = context.claims.audit, context.settings
        read, used = audit.rows_read, audit.rows_used
        if settings.claim_id or settings.closed_date:
            kind = "closed claim" if settings.closed_date else "claim"
            headline = f"{read:,} rows make {count(used, kind)}"
        else:
            headline = (
                f"{used:,} of {read:,}" if used < read else f"All {read:,}"
            ) + " rows are used"
        headline += f", with {rounded(audit.amount_used)} recorded"
        sentences = [f"{headline}. {_mapping(settings)}"]
        if chosen := [found for found in audit.exclusions if found.chosen]:
            money = sum(exclusion.amount for exclusion in chosen)
            what = rounded(money) if money else "rows that hold no money"
            sentences.append(f"You chose to leave out {what}: {_reasons(chosen)}.")
        return FindingText(headline, sentences)


@dataclass(frozen=True, kw_only=True)
class MoneyExcluded(Finding):
    """Its effect is the share of the book's money that the model does not describe."""

    question = EXCLUDED
    amount: float
    exclusions: list[Exclusion]  # the most money first

    def text(self, context: CheckContext) -> FindingText:
        share = percent(self.effect) if self.effect >= 0.001 else "Under 0.1%"
        headline = f"{share} of the recorded money, {rounded(self.amount)}, is left out"
        reasons = _reasons(self.exclusions)
        return FindingText(headline, [f"{headline}: {reasons}. The model describes only the rest."])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        """The ways to bring back the dearest rows, if that would settle it."""
        dearest = self.exclusions[0]
        rest = self.effect * (1 - dearest.amount / self.amount)
        return (
            list(_ways_back(dearest, context.settings)) if context.status_of(rest) == "ok" else []
        )

    def example(self, context: CheckContext) -> pd.DataFrame:
        settings, dearest = context.settings, self.exclusions[0]
        cover = (name for name in (settings.deductible, settings.limit) if isinstance(name, str))
        places = context.claims.audit.places_of(dearest)[:4]
        return context.rows_of_the_file(places, settings.loss, *cover, dearest.column)


@dataclass(frozen=True, kw_only=True)
class NoAmount(Finding):
    """`levels` are those of a column in which, and only in which, the amount is blank."""

    question = EXCLUDED
    rows: int
    levels: tuple[str, list[str]] | None

    def text(self, context: CheckContext) -> FindingText:
        audit, verb = context.claims.audit, agree(self.rows, "has", "have")
        rows = f"{self.rows:,} of the {audit.rows_read:,} rows {verb} no usable amount"
        where = []
        if self.levels:
            where = [
                f"It is blank exactly where '{self.levels[0]}' is "
                f"{quoted(self.levels[1], last='or')}."
            ]
        if self.evident:
            return FindingText(f"{rows}, and seem to be nil claims", [f"{rows}.", *where])
        worth = roughly(self.rows * audit.amount_used / audit.rows_used)
        return FindingText(
            f"{rows}, and may be worth {worth}",
            [f"{rows}. At the average of the others, that is about {worth}.", *where],
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        if not any(found.cause == "blank" for found in context.claims.audit.lost):
            return []
        reason = "That is right for claims that were denied, or closed without payment."
        return [Remedy("A blank amount is nil", reason, {"blank_is_nil": True})]

    def example(self, context: CheckContext) -> pd.DataFrame:
        audit = context.claims.audit
        most = max(audit.lost, key=lambda found: found.rows_without_amount)
        column = self.levels[0] if self.levels else None
        return context.rows_of_the_file(audit.places_of(most)[:4], column, context.settings.loss)


@dataclass(frozen=True, kw_only=True)
class NilClaims(Finding):
    """Its effect is their share of the closed claims."""

    question = Question("nil_claims", "price for a paid claim", of_fact=True)
    claims: int

    def text(self, context: CheckContext) -> FindingText:
        share, over_all = percent(self.effect), figure(context.figure * (1 - self.effect))
        sentence = (
            f"{count(self.claims, 'claim')} ({share}) show no payment. The figure of "
            f"{figure(context.figure)} is for a paid claim, so it goes with a count of paid "
            f"claims. Over all it is {over_all}."
        )
        headline = f"The figure is for a paid claim, and {share} of the claims are nil"
        if self.unsettled:
            headline = (
                f"Is a paid claim the right basis? With the {share} that are nil, the figure is "
                f"{over_all}"
            )
        return FindingText(headline, [sentence])


def findings(context: CheckContext) -> Iterator[Finding]:
    claims, audit = context.claims, context.claims.audit
    lost = sorted(audit.lost, key=lambda found: -found.amount)
    if amount := sum(found.amount for found in lost):
        share = amount / (amount + float(abs(claims.recorded * claims.counts).sum()))
        yield MoneyExcluded(
            status=context.status_of(share),
            effect=share,
            amount=amount,
            exclusions=[found for found in lost if found.amount],
            likely_as_it_is=lost[0].cause == "no_log",  # the other answer undoes the user's choice
        )
    if rows := sum(found.rows_without_amount for found in lost):
        share = rows / (audit.rows_used + sum(found.rows for found in lost))
        loss = context.settings.loss
        yield NoAmount(
            status=context.status_of(share),
            effect=share,
            rows=rows,
            levels=context.account.explains_blanks(loss),
            evident=context.account.blanks_are_nil(loss),
        )
    if nil := audit.rows_excluded_as("nil"):
        share = nil / (nil + audit.rows_used)
        status = context.status_of(share) if share > _MANY_NIL else "ok"
        yield NilClaims(status=status, effect=share, claims=nil, evident=True)


def _ways_back(lost: Exclusion, settings: Settings) -> Iterator[Remedy]:
    if lost.cause == "blank_covariate":
        yield Remedy(
            f"Keep the claims with no {lost.column}",
            "A blank then has an effect of its own.",
            {"keep_blank": [*settings.keep_blank, lost.column]},
        )
    elif lost.cause == "no_log":
        yield Remedy(
            f"Use {lost.column} as it is, and not its log",
            "Rows where it is 0 or less can then be used.",
            {"log": [name for name in settings.log if name != lost.column]},
        )
    elif lost.cause == "below_deductible":
        yield Remedy(
            "The amounts are payments, net of the deductible",
            "A payment may well be smaller than its deductible, so these rows are then used.",
            {"amounts": "payment"},
        )
        yield Remedy(
            "The file holds all losses, however small",
            "The deductible then hides nothing, and the figure is for the whole loss.",
            {"deductible": None, "deductible_of": None},
        )
    elif lost.cause == "limit_too_low":
        yield Remedy(
            "The limit applies on top of the deductible",
            "It then caps the payment, and may be lower than the deductible.",
            {"limit_caps": "payment"},
        )


def _mapping(settings: Settings) -> str:
    roles = {
        "the loss": settings.loss,
        "the deductible": settings.deductible,
        "the limit": settings.limit,
        "the open-claim flag": settings.censored,
        "the date": settings.date,
        "the closing date": settings.closed_date,
        "the claim's number": settings.claim_id,
        "the valuation": settings.valued,
        "the number of claims": settings.counts,
    }
    mapped = listing(
        f"'{value}' as {role}" if isinstance(value, str) else f"{amount(value)} as {role}"
        for role, value in roles.items()
        if value is not None
    )
    for verb, columns in (("adds", settings.add), ("subtracts", settings.subtract)):
        mapped += f". It {verb} {quoted(columns)}" if columns else ""
    if not settings.covariates:
        return f"The model takes {mapped}. There are no rating factors."
    return f"The model takes {mapped}. It rates by {listing(settings.covariates, 12)}."


def _reasons(exclusions: Iterable[Exclusion]) -> str:
    return listing((f"{found.reason} ({count(found.rows, 'row')})" for found in exclusions), 3)

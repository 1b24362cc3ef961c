"""The findings of the check `complete`, in sentences."""

from collections.abc import Iterable

from swle_core.checks import complete
from swle_core.checks.subject import Subject
from swle_core.common.words import (
    agree,
    amount,
    count,
    listing,
    percent,
    roughly,
    rounded,
)
from swle_core.data.audit import Exclusion
from swle_core.options.settings import Settings
from swle_core.wording.findings.said import Said, say


@say.register
def _(found: complete.RowsUsed, subject: Subject) -> Said:
    rows = f"{found.used:,} of {found.read:,}" if found.used < found.read else f"All {found.read:,}"
    headline = f"{rows} rows are used, with {rounded(found.amount)} recorded"
    sentences = [f"{headline}. {_mapping(subject.settings)}"]
    if found.chosen:
        money = rounded(sum(exclusion.amount for exclusion in found.chosen))
        sentences.append(f"You chose to leave out {money}: {_reasons(found.chosen)}.")
    return Said(headline, sentences)


def _mapping(settings: Settings) -> str:
    roles = {
        "the loss": settings.loss,
        "the deductible": settings.deductible,
        "the limit": settings.limit,
        "the open-claim flag": settings.censored,
        "the date": settings.date,
        "the number of claims": settings.counts,
    }
    mapped = listing(
        f"'{value}' as {role}" if isinstance(value, str) else f"{amount(value)} as {role}"
        for role, value in roles.items()
        if value is not None
    )
    if not settings.covariates:
        return f"The model takes {mapped}. There are no rating factors."
    return f"The model takes {mapped}. It rates by {listing(settings.covariates, 12)}."


def _reasons(exclusions: Iterable[Exclusion]) -> str:
    return listing((f"{found.reason} ({count(found.rows, 'row')})" for found in exclusions), 3)


@say.register
def _(found: complete.MoneyExcluded, subject: Subject) -> Said:
    headline = (
        f"{percent(found.effect)} of the recorded money, {rounded(found.amount)}, is left out"
    )
    reasons = _reasons(found.exclusions)
    return Said(headline, [f"{headline}: {reasons}. The model describes only the rest."])


@say.register
def _(found: complete.NoAmount, subject: Subject) -> Said:
    verb = agree(found.rows, "has", "have")
    rows = f"{found.rows:,} of the {found.read:,} rows {verb} no usable amount"
    worth = roughly(found.worth)
    return Said(
        f"{rows}, and may be worth {worth}",
        [f"{rows}. At the average of the others, that is about {worth}."],
    )

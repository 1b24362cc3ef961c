"""The findings of the check `complete`, in sentences."""

from collections.abc import Iterable

from swle_core.checks import complete
from swle_core.checks.subject import Subject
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
from swle_core.wording.findings.said import Said, a_claim, say


@say.register
def _(found: complete.RowsUsed, subject: Subject) -> Said:
    rows = f"{found.used:,} of {found.read:,}" if found.used < found.read else f"All {found.read:,}"
    headline = f"{rows} rows are used, with {rounded(found.amount)} recorded"
    if subject.settings.claim_id or subject.settings.closed_date:
        kind = "closed claim" if subject.settings.closed_date else "claim"
        claims = count(found.used, kind)
        headline = f"{found.read:,} rows make {claims}, with {rounded(found.amount)} recorded"
    sentences = [f"{headline}. {_mapping(subject.settings)}"]
    if found.chosen:
        money = sum(exclusion.amount for exclusion in found.chosen)
        what = rounded(money) if money else "rows that hold no money"
        sentences.append(f"You chose to leave out {what}: {_reasons(found.chosen)}.")
    return Said(headline, sentences)


def _mapping(settings: Settings) -> str:
    roles = {
        "the loss": settings.loss,
        "the deductible": settings.deductible,
        "the limit": settings.limit,
        "the open-claim flag": settings.censored,
        "the date": settings.date,
        "the closing date": settings.closed_date,
        "the claim's number": settings.claim_id,
        "the valuation date": settings.valued,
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


@say.register
def _(found: complete.MoneyExcluded, subject: Subject) -> Said:
    share = percent(found.effect) if found.effect >= 0.001 else "Under 0.1%"
    headline = f"{share} of the recorded money, {rounded(found.amount)}, is left out"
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


@say.register
def _(found: complete.RepeatedClaims, subject: Subject) -> Said:
    facts = (
        f"The {found.rows:,} rows hold only {found.claims:,} different values of '{found.column}'"
    )
    change = f"a claim averages {figure(found.mean)} and not {figure(found.row_mean)}"
    sentence = f"{facts}. With one amount for each, {change}."
    if found.accepted or found.status == "ok":
        return Said(f"Rows that share a '{found.column}' count as separate claims", [sentence])
    return Said(f"Do some rows belong to the same claim? If so, {change}", [sentence])


@say.register
def _(found: complete.Cliff, subject: Subject) -> Said:
    threshold = amount(found.threshold)
    sentence = (
        f"The claims stop short at {threshold}, as they do at a reporting threshold. The model "
        "takes them for all the losses that there are, so it cannot price smaller ones."
    )
    if found.accepted or found.status == "ok":
        return Said(f"No loss below {threshold} is taken to exist", [sentence])
    return Said(
        f"Are losses below {threshold} missing? If so, that much of each claim is its threshold",
        [sentence],
    )


@say.register
def _(found: complete.MarkedAsCapped, subject: Subject) -> Said:
    claims = count(found.claims, "claim")
    change = f"the figure is {figure(found.figure)} and not {figure(subject.price()['estimate'])}"
    sentence = (
        f"'{found.column}' seems to mark {claims} as having reached a limit. If their losses were "
        f"larger than recorded, then without those limits {change}."
    )
    if found.accepted or found.status == "ok":
        return Said(f"The claims marked in '{found.column}' are taken as whole losses", [sentence])
    return Said(f"Did {claims} reach a limit? If so, {change}", [sentence])


@say.register
def _(found: complete.ReserveApart, subject: Subject) -> Said:
    change = f"a claim averages {figure(found.mean)} and not {figure(found.row_mean)}"
    sentence = f"'{found.column}' looks like what is still to be paid. With it, {change}."
    if found.accepted or found.status == "ok":
        return Said(f"The amounts leave out '{found.column}'", [sentence])
    return Said(f"Should '{found.column}' be added? If so, {change}", [sentence])


@say.register
def _(found: complete.NilClaims, subject: Subject) -> Said:
    share, paid = percent(found.effect), subject.price()["estimate"]
    over_all = figure(paid * (1 - found.effect))
    sentence = (
        f"{count(found.claims, 'claim')} ({share}) show no payment. The figure of {figure(paid)} "
        f"is for a paid claim, so it goes with a count of paid claims. Over all it is {over_all}."
    )
    if found.accepted or found.status == "ok":
        return Said(
            f"The figure is for a paid claim, and {share} of the claims are nil", [sentence]
        )
    return Said(
        f"Is a paid claim the right basis? With the {share} that are nil, the figure is {over_all}",
        [sentence],
    )


@say.register
def _(found: complete.DoubtfulLoss, subject: Subject) -> Said:
    own, mean = subject.settings.loss, subject.claims.recorded.mean()
    averages = (f"'{name}' {roughly(mean * ratio)}" for name, ratio in found.others.items())
    sentence = (
        f"Other columns could be the loss. '{own}' averages {roughly(mean)}, {listing(averages)}."
    )
    if found.accepted:
        return Said(f"'{own}' is the loss, and not {quoted(found.others, last='or')}", [sentence])
    return Said(
        f"Is '{own}' the loss, or {quoted(found.others, 3, 'or')}? They differ by "
        f"{a_claim(found, subject)}",
        [sentence],
    )

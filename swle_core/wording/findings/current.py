"""The findings of the check `current`, in sentences."""

from swle_core.checks import current
from swle_core.checks.subject import Subject
from swle_core.common.thresholds import ORDINARY_INFLATION
from swle_core.common.words import (
    figure,
    percent,
)
from swle_core.reading.dates import show_date
from swle_core.wording.findings.said import Said, a_claim, say
from swle_core.wording.prices import trend_note


@say.register
def _(found: current.Undated, subject: Subject) -> Said:
    cause = "No date is mapped"
    if found.column is not None:
        cause = f"'{found.column}' cannot be read as dates"
    return Said(
        f"{cause}, so the amounts are taken to be in today's money",
        [f"{cause}, so inflation cannot be seen. If the claims are old, the figure is too low."],
    )


@say.register
def _(found: current.Trended, subject: Subject) -> Said:
    headline = f"The amounts are in the money of {show_date(subject.claims.priced_at)}"
    return Said(headline, [trend_note(subject.pricer.severity) or ""])


@say.register
def _(found: current.Untrended, subject: Subject) -> Said:
    first, last = int(found.first), int(found.last)
    span = f"are all of {first}" if first == last else f"run from {first} to {last}"
    inflation, fitted = f"{percent(ORDINARY_INFLATION)} a year", found.fitted
    sentences = [
        f"The claims {span}, and no trend is applied. An inflation of {inflation} would raise "
        f"them by {percent(found.ordinary)}, up to the date of the latest."
    ]
    if fitted:
        sentences.append(
            f"The fitted trend is {percent(fitted.rate, 1)} a year (95% interval "
            f"{percent(fitted.lower, 1)} to {percent(fitted.upper, 1)}). With it, the figure would "
            f"be {figure(fitted.figure)} and not {figure(subject.price()['estimate'])}."
        )
    if found.status == "ok":
        return Said("The claims are close enough in time to need no trend", sentences)
    if fitted and found.effect > found.ordinary:
        return Said(
            f"The claims {span} with no trend, and their own trend of {percent(fitted.rate, 1)} a "
            f"year would make the figure {figure(fitted.figure)}",
            sentences,
        )
    return Said(
        f"The claims {span} with no trend, and {inflation} would add about "
        f"{a_claim(found, subject)}",
        sentences,
    )

"""The one screen for management, in words: the figure, its basis and the largest open question."""

from dataclasses import dataclass

import numpy as np

from swle_core.checks import fit
from swle_core.checks.review import Review
from swle_core.common.errors import DataError
from swle_core.common.words import agree, count, figure, interval, percent, roughly, up_to
from swle_core.pricing.periods import claim_dates
from swle_core.wording.findings import say
from swle_core.wording.prices import in_currency, per_what

# What is taken for granted while a check is unknown
_ASSUMED = {"current": "in today's money", "mature": "final"}
_PLACES: dict[type, str] = {
    fit.LayersMiss: "in one layer",
    fit.SegmentsMiss: "in one segment",
    fit.TotalMisses: "in total",
}
_NUMBERS = ("No", "One", "Two", "Three", "Four", "Five")


@dataclass(frozen=True)
class FirstPage:
    book: str  # the claims and their period
    figure: str
    per: str
    interval: str
    recorded: str
    basis: str
    lead: str
    question: str


def first_page(review: Review) -> FirstPage:
    price, per = review.price(), per_what(review)
    kind = "closed" if review.claims.lags else "paid" if "paid" in per else ""
    claims = count(
        int(np.sum(review.claims.counts * np.ones(len(review.claims)))), f"{kind} claim".strip()
    )
    return FirstPage(
        " · ".join(filter(None, [claims, _period(review)])),
        in_currency(review, figure(price["estimate"])),
        per,
        interval(price["estimate"], price["lower"], price["upper"]),
        figure(price["recorded"]),
        " ".join(filter(None, [_basis(review), _above_the_cap(review), _assumed(review)])),
        *_question(review),
    )


def _period(review: Review) -> str:
    try:
        dates = claim_dates(review.claims)
    except DataError:
        return ""
    return " to ".join(dict.fromkeys(str(int(end(dates))) for end in (np.nanmin, np.nanmax)))


def _basis(review: Review) -> str:
    settings, parts = review.settings, []
    if settings.trend is not None:
        parts.append(f"in {int(review.claims.priced_at)} money")
    elif review.records["current"].status != "unknown":
        parts.append("with no trend")
    if review.claims.lags:
        parts.append("as finally settled")
    cover = [f"{role}s" for role in ("deductible", "limit") if getattr(settings, role) is not None]
    if cover:
        whose = "indexed" if settings.index_cover else "the book's own"
        parts.append(f"on {whose} {' and '.join(cover)}")
    if cap := up_to(review.price()["cap"]):
        parts.append(f"for losses{cap}")
    elif settings.limit is None:
        parts.append("for losses of any size")
    text = ", ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def _above_the_cap(review: Review) -> str:
    price = review.price()
    if price["above_cap"] == 0:
        return ""
    recorded = roughly(price["above_cap_recorded"]) if price["above_cap_recorded"] else "nothing"
    if price["above_cap"] == np.inf:
        return f"Above that, these claims add {recorded}, and the model sets no bound."
    return f"Above that, these claims add {recorded} and the model {roughly(price['above_cap'])}."


def _assumed(review: Review) -> str:
    unknown = [text for name, text in _ASSUMED.items() if review.records[name].status == "unknown"]
    findings = (one for record in review.records.values() for one in record.findings)
    accepted = [f"{say(one, review).headline} (accepted)." for one in findings if one.accepted]
    taken = [f"The amounts are taken as {' and '.join(unknown[::-1])}."] if unknown else []
    return " ".join([*taken, *accepted])


def _question(review: Review) -> tuple[str, str]:
    """A lead in a few words, and the finding that matters most."""
    lead, opened = review.worst.lead, [r for r in review.records.values() if r.status == "open"]
    if review.kind == "ready":
        return "Ready to price.", f"{say(review.records['fit'].lead, review).headline}."
    sentences = [say(lead, review).headline]
    if isinstance(lead, fit.Miss):
        where, ratio = _PLACES[type(lead)], lead.missed["ratio"].iloc[0]
        gap = f"{percent(abs(ratio - 1), 0)} {'more' if ratio > 1 else 'less'} than it expects"
        sentences[0] += f": {where} they cost {gap if ratio < 3 else 'several times as much'}"
    for name in dict.fromkeys((review.first_step, "extremes")):
        if name != review.worst.name and review.records[name].status == "open":
            sentences.append(say(review.records[name].lead, review).headline)
    several = f"{_NUMBERS[len(opened)]} {agree(len(opened), 'question is', 'questions are')}"
    text = " ".join(f"{sentence}." for sentence in sentences)
    return "Not ready to price." if review.kind == "not_ready" else f"{several} open.", text

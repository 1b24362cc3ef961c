"""The one screen for management, in words: the figure, its basis and the largest open question."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.checks.decision import Review
from swle_core.checks.fit.misses import Miss
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.common.words import agree, count, figure, interval, roughly, up_to
from swle_core.pricing.periods import claim_dates, priced_at
from swle_core.result import sentences
from swle_core.result.analysis import Analysis
from swle_core.result.sentences import in_currency, per_what
from swle_core.views.view import View, formatted, kept, share

# What is taken for granted while a check is unknown
_ASSUMED = {"current": "in today's money", "mature": "final"}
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


def first_page(result: Analysis) -> FirstPage:
    review = result.review
    price, per = review.price(), per_what(review)
    kind = "closed" if review.claims.lags else "paid" if "paid" in per else ""
    claims = count(
        int(np.sum(review.claims.counts * np.ones(len(review.claims)))), f"{kind} claim".strip()
    )
    book = " · ".join(filter(None, [claims, _period(review)]))
    if not result.has_price:
        basis = " ".join(sentences.price_sentences(review))
        return FirstPage(
            book, "No price", "yet", "", figure(price["recorded"]), basis, *_question(review)
        )
    return FirstPage(
        book,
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
    elif review.lead("current").status != "unknown":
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
    unknown = [text for name, text in _ASSUMED.items() if review.lead(name).status == "unknown"]
    findings = (one for found in review.findings.values() for one in found)
    accepted = [f"{one.text(review).headline} (accepted)." for one in findings if one.accepted]
    taken = [f"The amounts are taken as {' and '.join(unknown[::-1])}."] if unknown else []
    return " ".join([*taken, *accepted])


def _question(review: Review) -> tuple[str, str]:
    """A lead in a few words, and the finding that matters most."""
    if review.kind == "ready":
        return "Ready to price.", f"{review.lead('fit').text(review).headline}."
    lead = review.lead(review.worst)
    opened = [name for name in review.findings if review.lead(name).status == "open"]
    headlines = [lead.text(review).headline + (f": {lead.worst}" if isinstance(lead, Miss) else "")]
    for name in dict.fromkeys((review.first_check, "extremes")):
        if name != review.worst and name in opened:
            headlines.append(review.lead(name).text(review).headline)
    several = f"{_NUMBERS[len(opened)]} {agree(len(opened), 'question is', 'questions are')}"
    text = " ".join(f"{headline}." for headline in headlines)
    return "Not ready to price." if review.kind == "not_ready" else f"{several} open.", text


class Figure(NamedTuple):
    """The figure as the Pricing page states it."""

    label: str
    amount: str
    sentences: list[str]


@kept
def the_figure(result: Analysis) -> Figure:
    price, review = result.recommended_price(), result.review
    amount = in_currency(review, figure(price["estimate"]))
    return Figure(sentences.figure_label(price), amount, sentences.price_sentences(review))


def date_of_prices(result: Analysis) -> str | None:
    return priced_at(result.model.claims)


def changes(before: Analysis, after: Analysis) -> list[str]:
    """What moving from one analysis to another would change."""
    cap = min(result.recommended_price()["cap"] for result in (before, after))
    figures: dict[str, Callable[[Analysis], str]] = {
        "Decision": lambda result: result.decision.label,
        "Verdict": lambda result: result.verdict.label,
        "Layers that miss": lambda result: (
            str(result.layers()["miss"].sum()) if result.has_price else "n/a"
        ),
        f"Payment per claim, for losses{up_to(cap) or ' of any size'}": lambda result: words.amount(
            result.recommended_price(cap)["estimate"]
        ),
    }
    pairs = {name: (shown(before), shown(after)) for name, shown in figures.items()}
    return [
        f"{name}: {old}, as now" if old == new else f"{name}: {old} → {new}"
        for name, (old, new) in pairs.items()
    ]


def checks(result: Analysis) -> View:
    rows = {
        check.title: {
            "status": check.status,
            "headline": check.headline,
            "effect": check.effect,
            "detail": check.detail,
            "remedies": "; ".join(remedy.label for remedy in check.remedies),
        }
        for check in result.checks.values()
    }
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("check")
    note = "The effect is the share by which the figure could move."
    return formatted("Checks", table, {"effect": share}, note)

"""The one screen for management, in words: the figure, its basis and the largest open question."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from swle_core.checks.decision import TOPICS, Reservation, Review
from swle_core.checks.fit.misses import Misfit
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.common.words import agree, count, figure, interval, roughly
from swle_core.pricing.periods import claim_dates, priced_at
from swle_core.result import sentences
from swle_core.result.analysis import Analysis
from swle_core.result.sentences import in_currency, per_what
from swle_core.views.view import View, formatted, kept, share, signed_share

# What is taken for granted while a check is unknown
_ASSUMED = {"current": "in today's money", "mature": "final"}
_NUMBERS = ("No", "One", "Two", "Three", "Four", "Five")


@dataclass(frozen=True)
class FirstPage:
    book: str  # the claims and their period
    figure: str  # the full price
    per: str
    beside: dict[str, str]  # the few numbers that go with it
    basis: str
    lead: str
    question: str


@kept
def first_page(result: Analysis) -> FirstPage:
    review = result.review
    price, per = review.price(), per_what(review)
    kind = "closed" if review.claims.lags else "paid" if "paid" in per else ""
    claims = count(review.tally.claims, f"{kind} claim".strip())
    book = " · ".join(filter(None, [claims, _period(review)]))
    if not result.has_price:
        basis = " ".join(sentences.price_sentences(result))
        return FirstPage(book, "No price", "yet", {}, basis, *_question(review))
    basis = " ".join(filter(None, [sentences.basis(review), _the_cap(price), _assumed(review)]))
    full = in_currency(review, figure(price["full"]))
    return FirstPage(book, full, f"{per}, in full", _beside(result), basis, *_question(review))


def _beside(result: Analysis) -> dict[str, str]:
    """One range: next year's if the claims are dated, and otherwise the price's own."""
    price, settings = result.recommended_price(), result.settings
    found = {"Of which large losses": figure(price["load"])} if price["load"] else {}
    ends = result.outlook() if result.has_outlook else price
    label = "Next year's average" if result.has_outlook else "95% interval"
    found[label] = interval(*ends[["full", "full_lower", "full_upper"]])
    if claims := settings.expected_claims:
        found[f"A year of {words.amount(claims)} claims"] = words.rounded(
            float(f"{claims * price['full']:.3g}")
        )
    if now := settings.current_price:
        found[f"Against {words.amount(now)} now"] = words.percent(price["full"] / now - 1, sign="+")
    return found


def _period(review: Review) -> str:
    try:
        dates = claim_dates(review.claims)
    except DataError:
        return ""
    return " to ".join(dict.fromkeys(str(int(end(dates))) for end in (np.nanmin, np.nanmax)))


def _the_cap(price: pd.Series) -> str:
    if not (price["load"] and price["cap"] < np.inf):
        return ""
    return (
        f"With each loss capped at {words.amount(price['cap'])}, the figure is "
        f"{figure(price['estimate'])}."
    )


def _assumed(review: Review) -> str:
    unknown = [text for name, text in _ASSUMED.items() if review.checks[name].look == "unknown"]
    return f"The amounts are taken as {' and '.join(unknown[::-1])}." if unknown else ""


def _question(review: Review) -> tuple[str, str]:
    """A lead in a few words, and the finding that matters most."""
    if review.kind == "ready" and (number := len(review.reservations)):
        several = "one reservation" if number == 1 else f"{number} reservations"
        return f"Ready, with {several}.", ""
    if review.kind == "ready":
        return "Ready to price.", f"{review.lead('fit').text(review).headline}."
    lead = review.lead(review.worst)
    opened = [name for name in review.findings if review.lead(name).status == "open"]
    headlines = [
        lead.text(review).headline + (f": {lead.where}" if isinstance(lead, Misfit) else "")
    ]
    for name in dict.fromkeys((review.first_check, "extremes")):
        if name != review.worst and name in opened:
            first = "Settle this first. " * (name == review.first_check)
            headlines.append(first + review.lead(name).text(review).headline)
    several = f"{_NUMBERS[len(opened)]} {agree(len(opened), 'question is', 'questions are')}"
    text = " ".join(f"{headline}." for headline in headlines)
    return "Not ready to price." if review.kind == "not_ready" else f"{several} open.", text


def date_of_prices(result: Analysis) -> str | None:
    return priced_at(result.model.claims)


def changes(before: Analysis, after: Analysis) -> list[str]:
    """What moving from one analysis to another would change."""
    figures: dict[str, Callable[[Analysis], str]] = {
        "Decision": lambda result: result.decision.label,
        "Verdict": lambda result: result.verdict.label,
        "Layers that miss": lambda result: (
            str(result.layers()["miss"].sum()) if result.has_price else "n/a"
        ),
        "Full price": lambda result: words.amount(result.recommended_price()["full"]),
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


def price_sentences(result: Analysis) -> list[str]:
    return sentences.price_sentences(result)


@kept
def bridge(result: Analysis) -> View:
    table = result.bridge()
    changes = words.steps_between(table["amount"])
    text = pd.DataFrame({"change": changes, "a claim": table["amount"].map(words.amount)})
    return View("From the claims to the price", table, text, "Each step changes one thing.")


@kept
def reservations(result: Analysis) -> View:
    """Its table is by the names of the questions, under which the user's reasons are kept."""
    found = result.review.reservations
    table = pd.DataFrame(found, columns=Reservation._fields).set_index("name")
    table["check"] = [TOPICS[one.check].title for one in found]
    sizes = [roughly(one.size) if np.isfinite(one.size) else "not known" for one in found]
    text = pd.DataFrame({"size, a claim": sizes}, pd.Index(table["headline"], name="Reservation"))
    if table["reason"].any():
        text["your reason"] = table["reason"].to_numpy()
    return View("Reservations", table, text)


@kept
def alternatives(result: Analysis) -> View:
    table = result.alternatives()
    formats = dict.fromkeys(table.columns, signed_share)
    formats |= {name: _or_no_bound for name in ("full", "year's cost") if name in table}
    found = formatted(
        "The price under other choices",
        table,
        formats,
        "Each row changes one choice, and keeps the cap.",
    )
    found.text.loc[np.isinf(table["full"]), found.text.columns[1:]] = ""
    found.text.iloc[0, 1] = ""
    return replace(found, text=found.text.rename(columns={"full": "full price"}))


def _or_no_bound(value: float) -> str:
    return words.rounded(value) if value < np.inf else "no bound"

"""What an analysis means in money, and what limits it, in sentences for a manager."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swle_core.common.words import amount, count, listing, p_equals, percent, rounded
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.verdict import LABELS
from swle_core.diagnostics.wald import LEVEL
from swle_core.options.terms import Terms
from swle_core.pricing.recommended import excess_price, round_amount
from swle_core.result.analysis import Analysis

_FEW_CARRY = 0.05  # the share of the claims that carry half the weight, below which it is said


@dataclass(frozen=True)
class Answer:
    """`tone` is good, mixed or bad."""

    question: str
    short: str
    tone: str
    details: tuple[str, ...]


def answers(result: Analysis) -> tuple[Answer, Answer, Answer]:
    return data_answer(result), money_answer(result), extremes_answer(result)


def data_answer(result: Analysis) -> Answer:
    audit, settings = result.audit, result.settings
    roles = {
        "the loss": settings.loss,
        "the deductible": settings.deductible,
        "the limit": settings.limit,
        "the open-claim flag": settings.censored,
        "the date": settings.date,
        "the number of claims": settings.counts,
    }
    mapped = [
        f"'{value}' as {role}" if isinstance(value, str) else f"{amount(value)} as {role}"
        for role, value in roles.items()
        if value is not None
    ]
    factors = (
        f" It rates by {listing(settings.covariates, 12)}."
        if settings.covariates
        else " There are no rating factors."
    )
    columns = f"It takes {listing(mapped)}.{factors}"
    question, used = "Is the data complete?", rounded(audit.table()["amount"].iloc[0])
    if not audit.excluded:
        return Answer(
            question,
            "Yes",
            "good",
            (f"All {audit.rows_read:,} rows are used, with {used} recorded. {columns}",),
        )
    details = [
        f"{audit.rows_used:,} of {audit.rows_read:,} rows are used, with {used} recorded. {columns}"
    ]
    reasons = {
        reason: f"{reason} ({count(rows, 'row')})" for reason, rows in audit.excluded.items()
    }
    if chosen := [reasons.pop(reason) for reason in audit.out_of_scope]:
        outside = audit.table()["amount"][
            [f"Excluded: {reason}" for reason in audit.out_of_scope]
        ].sum()
        details.append(
            f"The book is chosen without {rounded(outside)}, where {listing(chosen, 3)}."
        )
    if reasons:
        details.append(
            f"{rounded(audit.amount_excluded)} is left out, which is "
            f"{percent(audit.share_excluded)} of the money: {listing(reasons.values(), 3)}."
        )
    short = ("No", "mixed") if audit.much_excluded else ("Nearly" if reasons else "Yes", "good")
    return Answer(question, *short, tuple(details))


def money_answer(result: Analysis) -> Answer:
    decision, check = result.decision, result.pricer().check
    short = ("Yes", "good") if decision.kind != "not_ready" else ("No", "bad")
    if decision.kind == "not_ready" and (
        check.cuts.size == 0 or result.verdict.kind == "inconclusive"
    ):
        short = "Not known", "mixed"
    reasons = decision.reasons
    if decision.kind != "not_ready":  # the answer comes before its reservations
        reasons = (reasons[-1], *reasons[:-1])
    return Answer("Does the model reproduce what the claims cost?", *short, reasons)


def extremes_answer(result: Analysis) -> Answer:
    verdict, details = result.verdict, [result.verdict.text]
    short = {
        "consistent": ("No", "good"),
        "outliers": ("Yes", "mixed"),
        "misspecified": ("Not chiefly", "mixed"),
        "inconclusive": ("Not known", "mixed"),
    }[verdict.kind]
    if verdict.kind == "misspecified":
        cause = "it lacks a term" if verdict.missing else "it departs from the ordinary claims too"
        details = [
            f"The verdict is 'misspecified': {cause}, so removing a few claims would not mend it."
            + " That misfit is real, but too small to show in the money check."
            * (result.decision.kind != "not_ready")
        ]
    if verdict.end in ("large", "both"):
        details.append(with_and_without(result))
    return Answer("Do extreme claims distort it?", *short, tuple(details))


def with_and_without(result: Analysis) -> str:
    every, ordinary = (row for _, row in result.extreme_claims().iterrows())
    return (
        f"With the extreme claims, the average payment is {amount(every['actual'])}. Without them "
        f"it is {amount(ordinary['actual'])}, and the robust fit expects "
        f"{amount(ordinary['expected'])}. A robust fit alone would leave them unpaid."
    )


def price_sentences(result: Analysis, terms: Terms) -> list[str]:
    """The figure to adopt with its range, then what it rests on."""
    price, ready = result.recommended_price(terms.cap), result.decision.kind != "not_ready"
    capped = f", with each loss capped at {amount(price['cap'])}" * bool(price["cap"] < np.inf)
    observed = f"The claims themselves average {amount(price['observed'])}."
    if np.isnan(price["observed"]):
        observed = (
            "The file does not show every claim's own final cost, so there is no observed average."
        )
    elif ready and abs(price["observed"] / price["estimate"] - 1) > result.settings.tolerance:
        within = price["observed_lower"] <= price["estimate"] <= price["observed_upper"]
        observed += " A gap of that size is within chance for such a book." * bool(within)
    found = [
        f"{'Adopt' if ready else 'Do not adopt yet: the model expects'} "
        f"{amount(price['estimate'])} a claim (95% interval {amount(price['lower'])} to "
        f"{amount(price['upper'])}), on this book's own deductibles and limits{capped}. {observed}"
    ]
    largest = round_amount(abs(result.model.claims.loss.max()) or 1.0, up=True)
    top = min(max(largest, price["cap"]), result.model.claims.cap.max())
    if price["cap"] < top:
        (own, seen), *others = (
            excess_price(r.pricer(), price["cap"], top) for r in (result, *result.rivals)
        )
        found.append(
            f"Losses above that cap need reinsurance or a load of their own. Up to {amount(top)}, "
            + f"they add {amount(seen)} a claim in this book, and " * bool(np.isfinite(seen))
            + f"the model puts them at {amount(own)} a claim, which is extrapolation."
            + _across([own, *(other[0] for other in others)])
        )
    elif (beyond := price["estimate"] - price["checked"]) > 0.0005 * price["estimate"]:
        prices = [r.recommended_price(price["cap"]) for r in (result, *result.rivals)]
        found.append(
            f"Of the figure, {amount(beyond)} comes from losses above "
            f"{amount(result.decision.ceiling)}, where there are too few claims to check the "
            "model. That part is extrapolation."
            + _across([other["estimate"] - other["checked"] for other in prices])
        )
    return found


def _across(figures: list[float]) -> str:
    text = (
        f" The {len(figures)} best models put it between {amount(min(figures))} and "
        f"{amount(max(figures))}."
    )
    return text if len(figures) > 1 else ""


def few_carry_the_weight(result: Analysis) -> str | None:
    share = np.sort(result.pricer().every_loss.share)[::-1]
    half = int(np.searchsorted(np.cumsum(share), 0.5)) + 1
    if half >= _FEW_CARRY * share.size:
        return None
    return (
        f"Half the weight of the figures per ground-up loss rests on {count(half, 'claim')} that "
        "seldom pass their deductibles. The figures per payment need no such weights."
    )


def next_step(result: Analysis) -> str:
    if result.decision.kind == "not_ready":
        if result.verdict.kind == "inconclusive":
            return "Add values of δ below 1, so that the model can be tested."
        if result.settings.searched:
            return (
                "No model tried reproduces the cost. Check the columns, or model parts of the "
                "book apart."
            )
        return (
            "Find a model that reproduces the cost. The search tries every family, tail and "
            "missing term."
        )
    if result.verdict.kind == "outliers":
        return f"Review the {count(len(result.verdict.rows), 'claim')} named, then price."
    return (
        "Price with this model"
        + ", and state its reservations" * (result.decision.kind == "qualified")
        + "."
    )


def changes(before: Analysis, after: Analysis) -> list[str]:
    """What moving from one model to another would change."""
    cap = min(result.recommended_price()["cap"] for result in (before, after))
    capped = f", up to {amount(cap)} a loss" * bool(cap < np.inf)
    figures: dict[str, Callable[[Analysis], str]] = {
        "Decision": lambda result: result.decision.label,
        "Verdict": lambda result: LABELS[result.verdict.kind],
        "Layers that miss": lambda result: str(result.layers()["miss"].sum()),
        f"Payment per claim{capped}": lambda result: amount(
            result.recommended_price(cap)["estimate"]
        ),
    }
    pairs = {name: (figure(before), figure(after)) for name, figure in figures.items()}
    return [
        f"{name}: {old}, as now" if old == new else f"{name}: {old} → {new}"
        for name, (old, new) in pairs.items()
    ]


def limitations(result: Analysis) -> list[str]:
    index = result.diagnosis.severity().claims.tail_index.min()
    heavy = "The fitted tail is so heavy that only cover with a limit can be priced."
    return [
        *[heavy] * bool(index <= 1),
        *filter(None, [result.cautions.overall]),
        "The figures cover the size of claims only: not their frequency or expenses. "
        "The intervals assume independent claims, and that the model is right.",
    ]


def tests_explained(result: Analysis) -> str:
    """Why the statistical tests may seem to say otherwise than the decision."""
    overall, meta, usable = (
        result.overall_p_value,
        result.meta_test.p_value,
        result.decision.kind != "not_ready",
    )
    text = f"The overall test gives {p_equals(overall)}."
    if overall < LEVEL and usable:
        text += (
            " It shows that a misfit exists, not that it matters: the decision rests on the money, "
            "which the model reproduces."
        )
    elif overall >= LEVEL and not usable:
        text += (
            " It looks only at the shape of the curve, and passing it does not show that the "
            "costs are right."
        )
    if meta < LEVEL <= overall:
        text += (
            f" The meta test below gives {p_equals(meta)}. That is no contradiction: it rejects "
            "true models far too often, and decides nothing."
        )
    return text


def disagreement(fits: FitSet, parameter: str | None = None) -> str:
    """What to say when the Wald form and the score form reach different conclusions."""
    if not (pairs := fits.forms_disagree(parameter)):
        return ""
    return (
        "The Wald form and the score form disagree about "
        f"{fits.model.parameters.plain_name(parameter) if parameter else 'all the parameters'}, "
        f"for {count(pairs, 'pair')} with the first fit. Trust the score form, which decides the "
        "verdict: the Wald form rejects true models too often where the estimates are far from "
        "linear in the data."
    )

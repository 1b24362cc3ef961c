"""What an analysis means in money, and what limits it, in sentences for a manager."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import prices, style
from swle_core.diagnostics.fit_set import FitSet
from swle_core.result import Analysis
from swle_core.words import count, fit_label, rounded


def balance_sentence(result: Analysis, delta: float) -> str:
    """How one fit's expected payments compare with what was paid, and the loading needed."""
    total = result.actual_vs_expected(delta).iloc[0]
    name = "The standard fit (MLE)" if delta == 1 else f"The robust fit ({fit_label(delta)})"
    if not np.isfinite(total["expected"]):
        return f"{name} has an infinite mean, so it cannot price a claim that has no limit."
    text = f"{name} expects {rounded(total['expected'])}"
    if abs(total["loading"]) < 0.0005:
        return f"{text}, which is in balance."
    gap = "short" if total["shortfall"] > 0 else "too much"
    return (
        f"{text}, which is {rounded(abs(total['shortfall']))} {gap}; a loading of "
        f"{total['loading']:+,.1%} would restore balance "
        f"(95% interval {total['lower'] - 1:+,.1%} to {total['upper'] - 1:+,.1%})."
    )


def money_effect(result: Analysis, delta: float) -> list[str]:
    balance = result.balance()
    paid = (
        f"Under their own deductibles and limits, the {result.audit.rows_used:,} claims cost "
        f"{rounded(balance.actual.sum())}."
    )
    if balance.estimated.size:
        paid += (
            f" For {count(balance.estimated.size, 'claim')} with no exact amount, that is the "
            "fit's own estimate given what is known."
        )
    return [paid, *(balance_sentence(result, chosen) for chosen in dict.fromkeys((1.0, delta)))]


def money_chart(result: Analysis, delta: float) -> go.Figure:
    deltas = list(dict.fromkeys((1.0, delta)))
    values = {"Actual": result.balance().actual.sum()}
    values |= {f"Expected, {fit_label(d)}": result.balance(d).expected.sum() for d in deltas}
    return prices.bars(values, ["#3f5f85", *map(style.delta_colour, deltas)], "Total payments")


def next_steps(result: Analysis, *, with_remedy: bool = True) -> list[str]:
    kind, steps = result.verdict.kind, []
    if kind == "consistent":
        steps.append("Price with the standard fit (MLE), after checking actual against expected.")
    elif kind == "outliers":
        steps.append("Review the most influential claims. They may be errors, or real and rare.")
        steps.append("Correct the errors, and add a loading to the robust price for the rest.")
        if result.remedies:
            steps.append("A missing term can look like outliers, and the residuals point to one.")
    else:
        steps.append("Improve the model, or compare other families, before relying on its prices.")
    return steps + [f"{r.label}. {r.reason}" for r in result.remedies[:1] if with_remedy]


def untested(result: Analysis) -> list[str]:
    text = "The model has not passed its test, so its prices are indicative only."
    return [text] if result.verdict.delta is None else []


def limitations(result: Analysis) -> list[str]:
    audit, found = result.audit, untested(result)
    if left_out := audit.rows_read - audit.rows_used:
        money = audit.table()["amount"].iloc[1:-1].sum()
        found.append(
            f"{left_out:,} of the {audit.rows_read:,} rows, with a recorded amount of "
            f"{rounded(money)}, could not be used. The data section gives the reasons."
        )
    return [
        *found,
        *result.diagnosis.fit_warnings,
        *filter(None, [result.cautions.overall]),
        "A robust fit describes ordinary claims and can underprice large ones. "
        "It is not a price without its loading.",
        "The figures cover the size of claims only: not their frequency, inflation or expenses. "
        "The intervals assume independent claims and, for prices, that the model is right.",
    ]


def disagreement(fits: FitSet, parameter: str | None = None) -> str:
    """What to say when the Wald form and the score form reach different conclusions."""
    if not (pairs := fits.forms_disagree(parameter)):
        return ""
    return (
        f"The Wald form and the score form disagree about {parameter or 'all the parameters'}, for {count(pairs, 'pair')} with the first fit. "
        "Trust the score form, which decides the verdict: the Wald form rejects true models too "
        "often where the estimates are far from linear in the data."
    )


def comparison_sentence(table: pd.DataFrame, current: str) -> str:
    """Which model has the lowest AIC, among those fitted to the same number of claims."""
    peers = table[table["claims"] == table.loc[current, "claims"]]
    best = peers["aic"].idxmin()
    lead = f"The current model, {current}, has the lowest AIC"
    if best != current:
        gap = peers.loc[current, "aic"] - peers.loc[best, "aic"]
        lead = f"{best} has the lowest AIC, {gap:,.1f} below the current model's"
    if (verdict := peers.loc[best, "verdict"]) == "consistent":
        return f"{lead}, and passes its own test."
    return f"{lead}. Its own verdict is '{verdict}', so the best of these is not a clean fit."

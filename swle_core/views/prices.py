"""The tables of money that the pages, the report and the workbook share."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.charts import money, prices
from swle_core.checks.fit.remedies import group_thin_levels
from swle_core.checks.remedy import Remedy
from swle_core.common import words
from swle_core.data.groups import COVER
from swle_core.options.terms import Terms
from swle_core.pricing.money_check import PERIOD
from swle_core.pricing.pricer import Profile
from swle_core.result import sentences
from swle_core.result.analysis import Analysis
from swle_core.views.view import Format, View, formatted, kept, ratio, share, signed_share, whole

Tables = dict[float, pd.DataFrame]  # by δ
Price = Callable[[Analysis, float], pd.DataFrame]

MARK = "†"
_DECILES = "By the MLE's expected payment, smallest first. Claims with equal ones stay together."
_OBSERVED = ["observed", "observed_lower", "observed_upper"]
_FITTED = ["estimate", "lower", "upper"]
_CHARTED = {
    "factors": ("Limit", "Limit factor", ""),
    "ratios": ("Deductible", "Share of the cost removed", ".0%"),
}


def _with_interval(table: pd.DataFrame, columns: list[str], form: Format) -> list[str]:
    return [
        f"{form(value)} ({form(lower)} to {form(upper)})" if lower < upper else form(value)
        for value, lower, upper in table[columns].to_numpy(dtype=float)
    ]


def _checked(title: str, table: pd.DataFrame, note: str) -> View:
    text = table[["claims"]].map(whole).join(table[["actual", "expected"]].map(words.amount))
    text["actual ÷ expected"] = table["ratio"].map(ratio)
    text["checked to"] = (table["upper"] - table["ratio"]).map(
        lambda half: f"±{words.percent(half)}"
    )
    text["result"] = np.where(table["miss"], "miss", "passes")
    return View(title, table, text, note)


def layer_table(table: pd.DataFrame, tolerance: float) -> View:
    note = (
        f"A layer misses if it is off by more than both {words.percent(tolerance)} and its "
        "precision, which is what chance explains 99 times in 100. Passing a layer with few claims "
        "proves little."
    )
    found = _checked("Cost by layer", table, note)
    labels = [
        f"{words.amount(a)} to {words.amount(b)}" for a, b in table[["bottom", "top"]].to_numpy()
    ]
    return replace(found, text=found.text.set_axis(pd.Index(labels, name="layer")))


def layers(result: Analysis) -> View:
    return layer_table(result.layers(), result.settings.tolerance)


def segments(result: Analysis) -> View:
    top = words.amount(result.pricer().check.segment_top)
    note = f"The cost up to {top} a loss. The precision allows for the number of groups."
    found = _checked("Cost by segment", result.segments(), note)
    if (
        result.trend_note
        and PERIOD in found.text.index
        and PERIOD not in result.settings.covariates
    ):
        found.text.loc[PERIOD, "result"] = "see Current"
    return found


def open_claims(result: Analysis) -> View | None:
    """None if no claim is open."""
    if not result.model.claims.seen.still_open.any():
        return None
    table = result.open_claims
    limit = table["limit"].iloc[0]
    note = (
        f"The mean ground-up loss{words.up_to(limit)}. "
        "Censored means at least as large as recorded, which is right if being open says no more "
        "than that. If open claims are mostly paid or reserved already, the truth is nearer the "
        "other two."
    )
    shown = table.drop(columns="limit").assign(used=np.where(table["used"], "in the prices", ""))
    return formatted(
        "Open claims, three ways", shown, {"claims": whole, "mean": words.amount}, note
    )


@kept
def settlement(result: Analysis) -> View:
    found = result.review.settlement
    rows = {
        "Closed claims, as they stand": found.before,
        "All claims, as they will finally settle": found.after,
    }
    if found.unseen_share > 0:
        rows[f"Of that, on lags never seen {MARK}"] = found.after * found.unseen_share
    if found.missing > 0:
        rows[f"What slower claims might add {MARK}"] = found.after * found.missing
    table = pd.DataFrame({"a paid claim": rows}).rename_axis("figure")
    note = f"{MARK} Extrapolation, beyond {found.longest_lag:.1f} years."
    return formatted("Late settlement", table, words.amount, note if len(rows) > 2 else "")


@kept
def by_lag(result: Analysis) -> View:
    found = result.review.settlement
    table = found.by_lag()
    draw = partial(money.size_against_lag, table, found.before, found.after)
    return View("The size of a claim against its lag to settlement", table, draw=draw, name="lags")


@kept
def back_test(result: Analysis) -> View:
    table = result.review.settlement.back_test()
    note = (
        f"The average paid claim{words.up_to(table['cap'].iloc[0])}, for the claims that had "
        "arisen "
        "by each date, in the money of their day. What followed counts only those that have closed "
        "by now, so it is itself low if many have yet to."
    )
    return formatted("Back-test", table.drop(columns="cap"), words.amount, note)


@kept
def actual_vs_expected(result: Analysis, delta: float, by: str | None = None) -> View:
    """On the same footing as the figure."""
    cap = result.recommended_price()["cap"]
    capped = (
        "" if cap == np.inf else f"Each loss is capped at {words.amount(cap)}, as in the price. "
    )
    tables = {d: result.actual_vs_expected(d, by, cap) for d in dict.fromkeys((1.0, delta))}
    numbers = pd.concat({words.fit_label(d): t for d, t in tables.items()}, names=["fit"])
    ends = ["ratio", "lower", "upper"]
    if by is None:
        numbers = numbers.droplevel(1)
        text = numbers[["actual", "expected", "shortfall"]].map(words.amount)
        text["actual ÷ expected (95% interval)"] = _with_interval(numbers, ends, ratio)
        text["loading"] = numbers["loading"].map(signed_share)
        note = (
            "The loading is the gap in total. Do not add it to prices: a shortfall lies in the "
            "high layers, so a flat loading overprices the low ones."
        )
        return View("Actual against expected", numbers, text, capped + note)
    text = tables[1.0][["claims"]].map(whole).assign(actual=tables[1.0]["actual"].map(words.amount))
    for chosen, table in tables.items():
        text[f"A ÷ E, {words.fit_label(chosen)} (95% interval)"] = _with_interval(
            table, ends, ratio
        )
    note = capped + _DECILES if by == "decile" else capped.strip()
    across = "Group by expected payment" if by == "decile" else by
    draw = partial(prices.intervals, tables, across, "Actual ÷ expected")
    return View(f"Actual against expected by {by}", numbers, text, note, draw=draw, name="split")


def _beside_robust(result: Analysis, delta: float, price: Price) -> Tables:
    return {chosen: price(result, chosen) for chosen in dict.fromkeys((1.0, delta))}


def _priced(
    title: str, result: Analysis, tables: Tables, price: Price, form: Format, note: str, per: str
) -> View:
    """The MLE's figures beside the observed ones and a robust fit's, each with its 95% interval."""
    first, beyond = tables[1.0], tables[1.0]["extrapolated"].astype(bool)
    numbers = first.filter(["claims"])
    text = numbers.map(whole)
    parts = [(words.fit_label(chosen), table, _FITTED) for chosen, table in tables.items()]
    if first["observed"].notna().any():
        parts.insert(1, ("observed", first, _OBSERVED))
    for label, table, columns in parts:
        numbers[[label, f"{label}, lower", f"{label}, upper"]] = table[columns]
        robust = "" if table is first else ", ordinary claims"
        text[label + robust] = _with_interval(table, columns, form)
    numbers["extrapolation"] = np.where(beyond, "yes", "no")
    if beyond.any():
        text["MLE"] += np.where(beyond, f" {MARK}", "")
        note += f" {MARK} Extrapolation: {_unchecked_range(result, per)}."
        if result.rivals:
            values = pd.concat(
                [price(other, 1.0)["estimate"] for other in (result, *result.rivals)], axis=1
            )
            ends = values.agg(["min", "max"], axis=1).where(beyond)
            numbers[["other models, lowest", "other models, highest"]] = ends
            text["across the best models"] = [
                "" if np.isnan(a) else f"{form(a)} to {form(b)}" for a, b in ends.to_numpy()
            ]
    if text.index.name in ("limit", "deductible"):
        labels = [words.amount(value) if value < np.inf else "none" for value in text.index]
        text.index = pd.Index(labels, name=text.index.name)
    return View(
        title,
        numbers,
        text,
        f"{note} 95% intervals are in brackets.",
        folded=tuple(text.filter(like="ordinary claims")),
    )


def _unchecked_range(result: Analysis, per: str) -> str:
    pricer = result.pricer()
    text = f"it depends on losses above the ceiling of {words.amount(pricer.check.ceiling)}"
    if pricer.lowest_deductible and per == "loss":
        text += f", or below the lowest deductible of {words.amount(pricer.lowest_deductible)}"
    if result.settings.covariates and per == "loss":
        text += ", or is for a risk that is unlike any claim"
    return text


@kept
def relativities(result: Analysis, delta: float) -> View:
    note = (
        "Mean loss relative to the base risk, which has each category's base level and each "
        "number's median. A number is shown at five points, with the claims nearest to each. The "
        "observed figure allows for the cover and the other factors."
    )
    tables = _relativity_tables(result, delta)
    found = _priced("Relativities", result, tables, Analysis.relativities, ratio, note, "loss")
    if endless := {d for d, t in tables.items() if t["basis"].str.startswith("geometric").any()}:
        capped = ", and observed losses are capped at the ceiling" if 1.0 in endless else ""
        note = f"Where the mean is infinite, geometric means are compared instead{capped}."
        return replace(found, note=f"{found.note} {note}")
    return found


@kept
def _relativity_tables(result: Analysis, delta: float) -> Tables:
    return _beside_robust(result, delta, Analysis.relativities)


def relativity_chart(result: Analysis, delta: float, factor: str) -> View:
    tables = {d: table.loc[factor] for d, table in _relativity_tables(result, delta).items()}
    draw = partial(prices.intervals, tables, factor, "Relativity")
    return View(factor, pd.concat(tables, names=["delta"]), draw=draw, name="relativities")


def regrouping(result: Analysis) -> list[Remedy]:
    """The remedy for thin levels, if there are any."""
    return group_thin_levels(result.model)


@kept
def usual_terms(result: Analysis) -> Terms:
    """Round limits and deductibles that span the claims."""
    return Terms.suited_to(result.pricer())


def weight_caution(result: Analysis) -> str | None:
    return sentences.few_carry_the_weight(result.pricer())


def observed_note(result: Analysis) -> str:
    """Where the observed figures per ground-up loss come from, or why there are none."""
    pricer = result.pricer()
    if isinstance(pricer.observed, str):
        return f"There are no observed figures per ground-up loss, because {pricer.observed}."
    text = "Observed figures are product-limit estimates, which allow for deductibles and limits."
    if pricer.lowest_deductible:
        text += f" Below {words.amount(pricer.lowest_deductible)} they borrow from the fit."
    return text


def bases(result: Analysis) -> list[str]:
    """Per payment comes first if no small loss was seen, and is left out if every one was."""
    if not result.model.claims.deductible.any():
        return ["loss"]
    return ["payment", "loss"] if result.pricer().lowest_deductible else ["loss", "payment"]


@kept
def price_list(
    result: Analysis, delta: float, terms: Terms, profile: Profile = None, per: str = "loss"
) -> dict[str, View]:
    """Limited means, limit factors and the layer; per loss, elimination ratios and VaR as well."""

    def layer(fitted: Analysis, d: float) -> pd.DataFrame:
        label = f"{words.amount(terms.width)} in excess of {words.amount(terms.attachment)}"
        cost = fitted.layer_cost(terms.attachment, terms.width, d, profile, per)
        return pd.DataFrame([cost], pd.Index([label], name="layer"))

    def measures(fitted: Analysis, d: float) -> pd.DataFrame:
        table = fitted.risk_measures(terms.levels, d, profile)
        # Rounded, since an observed quantile is the amount of one claim
        table[_OBSERVED] = table[_OBSERVED].map(lambda value: float(f"{value:.3g}"))
        labels = [f"{measure} {100 * level:g}%" for level, measure in table.index]
        return table.set_axis(pd.Index(labels, name="measure"))

    unit, suffix = (
        ("ground-up loss", "")
        if per == "loss"
        else ("payment, net of each claim's deductible", " per payment")
    )
    wanted: dict[str, tuple[str, Price, Format, str]] = {
        "means": (
            "Limited expected values",
            lambda r, d: r.limited_means([*terms.limits, np.inf], d, profile, per),
            words.amount,
            f"The average {unit}, with the loss capped at each limit.",
        ),
        "factors": (
            "Increased limit factors",
            lambda r, d: r.increased_limit_factors(terms.limits, terms.base, d, profile, per),
            ratio,
            f"Relative to a base limit of {words.amount(terms.base)}.{class_of_risk(result)}",
        ),
        "layer": ("Layer cost", layer, words.amount, f"The expected cost per {unit}."),
    }
    if per == "loss":
        top = elimination_limit(result, delta, terms)
        wanted["ratios"] = (
            "Loss elimination ratios",
            lambda r, d: r.loss_elimination_ratios(terms.deductibles, d, profile, top),
            share,
            f"The share of the ground-up cost{words.up_to(top)} that each deductible removes.",
        )
        wanted["measures"] = ("VaR and TVaR", measures, words.amount, "Of a single ground-up loss.")
    found = {}
    for key, (title, price, form, note) in wanted.items():
        tables = _beside_robust(result, delta, price)
        found[key] = _priced(title + suffix, result, tables, price, form, note, per)
        if key in _CHARTED:
            draw = partial(_curves, tables, result.pricer().check.ceiling, *_CHARTED[key])
            found[key] = replace(found[key], draw=draw, name=key)
    return found


def _curves(tables: Tables, ceiling: float, across: str, up: str, ticks: str) -> go.Figure:
    figure = prices.curves(tables, across, up, ceiling=ceiling)
    return figure.update_yaxes(tickformat=ticks).update_layout(height=290)


def class_of_risk(result: Analysis) -> str:
    """A caution, if the deductible or the limit is a rating factor."""
    settings = result.settings
    roles = [role for role in COVER if getattr(settings, role) in settings.covariates]
    if not roles:
        return ""
    return (
        f" The {words.listing(roles)} also marks a class of risk. These factors are for a given "
        "class, and a risk that moves to another class takes its relativity too."
    )


def elimination_limit(result: Analysis, delta: float, terms: Terms) -> float:
    """None, unless the tail is so heavy that the mean is infinite or hardly known."""
    lightest = min(result.diagnosis.severity(d).fitted.tail_index.min() for d in (1, delta))
    return np.inf if lightest > 2 else max(terms.limits)

"""The tables that the pages, the report and the workbook share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from swle_core import words
from swle_core.data.audit import Audit
from swle_core.diagnostics.fit_checks import infinite_moments
from swle_core.diagnostics.fit_set import FitSet
from swle_core.pricing.curve import curve_formula
from swle_core.pricing.pricer import Profile
from swle_core.pricing.profiles import base_profile
from swle_core.result import Analysis

Format = Callable[[float], str]
Tables = dict[float, pd.DataFrame]

_DECILES = "By the MLE's expected payment, smallest first. Claims with equal ones stay together."


def _finite(pattern: str) -> Format:
    return lambda value: format(value, pattern) if np.isfinite(value) else words.amount(value)


ratio, share, signed_share, whole = map(_finite, (".3f", ".1%", "+.1%", ",.0f"))


@dataclass(frozen=True)
class Exhibit:
    """`numbers` is for the workbook, and `text` is the same table formatted for reading."""

    title: str
    numbers: pd.DataFrame
    text: pd.DataFrame
    note: str = ""
    by_delta: Tables = field(default_factory=dict)


def formatted(
    title: str, table: pd.DataFrame, formats: Mapping[str, Format] | Format, note: str = ""
) -> Exhibit:
    chosen = formats if isinstance(formats, Mapping) else dict.fromkeys(table.columns, formats)
    text = table.assign(**{name: table[name].map(form) for name, form in chosen.items()})
    return Exhibit(title, table, text, note)


def _with_interval(table: pd.DataFrame, column: str, form: Format) -> list[str]:
    return [
        f"{form(value)} ({form(lower)} to {form(upper)})" if lower < upper else form(value)
        for value, lower, upper in table[[column, "lower", "upper"]].to_numpy(dtype=float)
    ]


def _for_both(
    title: str, delta: float, table_at: Callable[[float], pd.DataFrame], form: Format, note: str
) -> Exhibit:
    """The MLE's figures beside the chosen δ's, each with its 95% interval."""
    tables = {chosen: table_at(chosen) for chosen in dict.fromkeys((1.0, delta))}
    numbers = tables[1.0].filter(["claims"])
    text = numbers.map(whole)
    for chosen, table in tables.items():
        label = words.fit_label(chosen)
        numbers[[label, f"{label}, lower", f"{label}, upper"]] = table[
            ["estimate", "lower", "upper"]
        ]
        text[f"{label} (95% interval)"] = _with_interval(table, "estimate", form)
    if text.index.name in ("limit", "deductible"):
        labels = [words.amount(value) if value < np.inf else "none" for value in text.index]
        text.index = pd.Index(labels, name=text.index.name)
    return Exhibit(title, numbers, text, note, tables)


def reconciliation(audit: Audit) -> Exhibit:
    note = "Amounts are as recorded in the loss column."
    return formatted("Reconciliation", audit.table(), {"rows": whole, "amount": words.amount}, note)


def _by_parameter(fits: FitSet, table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis([fit.label for fit in fits.fits]).T.rename_axis("parameter")


def _to_precision(error: float) -> Format:
    """Enough decimals for two digits of the standard error, and three for any small number."""
    decimals = 1 - int(np.floor(np.log10(error)))
    return _finite(".3e" if decimals > 7 else f",.{max(decimals, 3 if error < 1 else 0)}f")


def _with_errors(title: str, values: pd.DataFrame, errors: pd.DataFrame, note: str) -> Exhibit:
    def cell(value: float, error: float, least: float) -> str:
        if not 0 < error < np.inf:
            return words.amount(value) + " (fixed)" * bool(error == 0)
        form = _to_precision(least)
        return f"{form(value)} ({form(error)})"

    least = errors.where(errors > 0).min(axis=1)
    cells = [
        [cell(value, error, smallest) for value, error in zip(*line, strict=True)]
        for smallest, *line in zip(least, values.to_numpy(), errors.to_numpy(), strict=True)
    ]
    text = pd.DataFrame(cells, values.index, values.columns).where(values.notna(), "no estimate")
    numbers = pd.concat([values, errors.add_suffix(", SE")], axis=1)
    return Exhibit(title, numbers, text, f"{note} Standard errors are in brackets.".strip())


def estimates(fits: FitSet, title: str = "Estimates") -> Exhibit:
    values, errors = _by_parameter(fits, fits.params), _by_parameter(fits, fits.bse)
    return _with_errors(title, values, errors, fits.model.family.reported)


def curve(result: Analysis) -> Exhibit:
    tables = {fit.label: result.curve(fit.delta) for fit in result.converged}
    values, errors = (
        pd.DataFrame({label: table[column] for label, table in tables.items()})
        for column in ("estimate", "error")
    )
    risk = words.listing(
        (
            f"{name} = {value if isinstance(value, str) else words.quantity(value)}"
            for name, value in base_profile(result.model).items()
        ),
        12,
    )
    note = f"{curve_formula(result.model)}. " + f"For the base risk: {risk}. " * bool(risk)
    note += infinite_moments(values.loc["tail index"].iloc[0])
    return _with_errors("The curve", values, errors, note)


def efficiency(result: Analysis) -> Exhibit:
    note = (
        "The MLE's variance over each fit's. At 80%, it is as if a fifth of the claims were lost."
    )
    return formatted(
        "Efficiency", _by_parameter(result.grid, result.efficiency), _finite(".0%"), note
    )


def meta_tests(fits: FitSet, note: str, title: str = "Meta tests") -> Exhibit:
    table = fits.meta_tests().rename(columns={"statistic": "χ²", "p_value": "p-value"})
    return formatted(
        title, table, {"χ²": _finite(",.2f"), "df": whole, "p-value": words.p_value}, note
    )


def compared_models(table: pd.DataFrame, limit: float) -> Exhibit:
    columns: dict[str, tuple[str, Format]] = {
        "p_value": ("p-value", words.p_value),
        "claims": ("claims", whole),
        "aic": ("AIC", whole),
        "bic": ("BIC", whole),
        "limited_mean": (f"mean to {words.amount(limit)}", words.amount),
        "mean": ("mean", words.amount),
        "actual_to_expected": ("A ÷ E", ratio),
    }
    numbers = table[["verdict", *columns]].rename(columns={k: v[0] for k, v in columns.items()})
    note = (
        "Lower AIC and BIC are better; they compare only between models of the same claims. "
        "Means are per ground-up loss under the MLE, and A ÷ E is actual over expected payments. "
        "The ordinary GLM is statsmodels' fit that ignores deductibles and limits, scored here "
        "under the true cover."
    )
    return formatted("Models compared", numbers, dict(columns.values()), note)


def actual_vs_expected(result: Analysis, delta: float, by: str | None = None) -> Exhibit:
    tables = {d: result.actual_vs_expected(d, by) for d in dict.fromkeys((1.0, delta))}
    numbers = pd.concat({words.fit_label(d): t for d, t in tables.items()}, names=["fit"])
    if by is None:
        numbers = numbers.droplevel(1)
        text = numbers[["actual", "expected", "shortfall"]].map(words.amount)
        text["actual ÷ expected (95% interval)"] = _with_interval(numbers, "ratio", ratio)
        text["loading"] = numbers["loading"].map(signed_share)
        note = "The loading is what must be added to the expected payments to restore balance."
        return Exhibit("Actual against expected", numbers, text, note, tables)
    text = tables[1.0][["claims"]].map(whole).assign(actual=tables[1.0]["actual"].map(words.amount))
    for chosen, table in tables.items():
        text[f"A ÷ E, {words.fit_label(chosen)} (95% interval)"] = _with_interval(
            table, "ratio", ratio
        )
    note = _DECILES if by == "decile" else ""
    return Exhibit(f"Actual against expected by {by}", numbers, text, note, tables)


def relativities(result: Analysis, delta: float) -> Exhibit:
    exhibit = _for_both("Relativities", delta, result.relativities, ratio, "")
    note = (
        "Mean loss relative to the base risk, which has each category's base level and each "
        "number's median. A number is shown at five points, with the claims nearest to each."
    )
    if any((table["basis"] != "mean").any() for table in exhibit.by_delta.values()):
        note += " Where the mean is infinite, geometric means are compared instead."
    return Exhibit(exhibit.title, exhibit.numbers, exhibit.text, note, exhibit.by_delta)


@dataclass(frozen=True)
class Terms:
    """The amounts at which prices are quoted."""

    limits: tuple[float, ...]
    base: float
    deductibles: tuple[float, ...]
    attachment: float
    width: float
    levels: tuple[float, ...] = (0.95, 0.99)

    @classmethod
    def suited_to(cls, result: Analysis) -> "Terms":
        """Round amounts that span the claims."""

        def at(*shares: float) -> tuple[float, ...]:
            points = np.quantile(np.abs(result.model.claims.loss), shares)
            return tuple(sorted({float(f"{point:.1g}") for point in points}))

        limits = at(0.5, 0.75, 0.9, 0.95, 0.99, 0.999)
        (base,), (top,) = at(0.9), at(0.99)
        return cls(limits, base, at(0.05, 0.1, 0.25, 0.5), base, max(top - base, base))


def price_list(
    result: Analysis, delta: float, terms: Terms, profile: Profile = None
) -> list[Exhibit]:
    """Limited means, limit factors, elimination ratios, the layer and the risk measures."""

    def layer(d: float) -> pd.DataFrame:
        label = f"{words.amount(terms.width)} in excess of {words.amount(terms.attachment)}"
        cost = result.layer_cost(terms.attachment, terms.width, d, profile)
        return pd.DataFrame([cost], pd.Index([label], name="layer"))

    def measures(d: float) -> pd.DataFrame:
        table = result.risk_measures(terms.levels, d, profile)
        labels = [f"{measure} {100 * level:g}%" for level, measure in table.index]
        return table.set_axis(pd.Index(labels, name="measure"))

    unlimited = np.isfinite(
        [result.layer_cost(0, np.inf, d, profile)["estimate"] for d in (1, delta)]
    )
    top = np.inf if unlimited.all() else max(terms.limits)
    up_to = "" if top == np.inf else f", up to {words.amount(top)} since the mean is infinite"
    return [
        _for_both(
            "Limited expected values",
            delta,
            lambda d: result.limited_means([*terms.limits, np.inf], d, profile),
            words.amount,
            "The average ground-up loss when capped at each limit.",
        ),
        _for_both(
            "Increased limit factors",
            delta,
            lambda d: result.increased_limit_factors(terms.limits, terms.base, d, profile),
            ratio,
            f"Relative to a base limit of {words.amount(terms.base)}.",
        ),
        _for_both(
            "Loss elimination ratios",
            delta,
            lambda d: result.loss_elimination_ratios(terms.deductibles, d, profile, top),
            share,
            f"The share of the ground-up cost that each deductible removes{up_to}.",
        ),
        _for_both(
            "Layer cost", delta, layer, words.amount, "The expected cost per ground-up loss."
        ),
        _for_both("VaR and TVaR", delta, measures, words.amount, "Of a single ground-up loss."),
    ]

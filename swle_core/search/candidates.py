"""One model's standard fit and money check: all that a ranking needs of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from swle_core.checks.finding import Finding
from swle_core.checks.fit.misses import TermMissing
from swle_core.common.words import amount, count, listing, percent
from swle_core.data.claims import Claims
from swle_core.diagnostics.patterns import MissingTerm, missing_terms
from swle_core.diagnostics.quantile_residuals import quantile_residuals
from swle_core.diagnostics.ranking import Criteria, why_no_fit
from swle_core.distributions.base import just_above
from swle_core.estimation.starts import Start
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, spaced
from swle_core.numerics.ranks import spaced_ranks
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic
from swle_core.options.settings import Settings
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.pricer import Pricer

COLUMNS = ["passes", "layers_missed", "segments_missed", "holds_from", "holds_to", "parameters"]
COLUMNS += ["log_likelihood", "aic", "bic", "problem"]
_CURVE_POINTS, _CURVE_RISKS = 70, 400


@dataclass(frozen=True)
class Candidate(Criteria):
    """One model as the search ranks it. `holds` is its widest run of layers with no miss."""

    settings: Settings
    problem: str | None = None
    layers_missed: float = np.nan
    segments_missed: float = np.nan
    gap: float = np.inf  # the money by which its layers miss, as a share of their cost
    holds: tuple[float, float] = (np.nan, np.nan)
    missing: tuple[MissingTerm, ...] = ()
    curve: pd.Series | None = None
    start: Start | None = None
    missed_by: tuple[str, ...] = ()  # the factors of the segments that miss

    @property
    def name(self) -> str:
        return describe(self.settings)

    @property
    def passes(self) -> bool:
        return self.layers_missed == self.segments_missed == 0 and self.problem is None

    @property
    def rank(self) -> tuple[float, ...]:
        """By the money check, then by BIC. Layers come before segments."""
        if np.isnan(self.bic):
            return (np.inf,) * 3
        return self.gap, not self.passes, self.bic


def describe(settings: Settings, beside: Settings | None = None) -> str:
    """A short name for a model: its family, what was added, and how it differs from `beside`."""
    beside, family = beside or settings, settings.chosen_family()
    parts = [family.label + (f" ({family.components} parts)" if family.components else "")]
    if settings.link_function() is not family.links[0]:
        parts.append(f"{settings.link} link")
    if settings.pareto_tail is not None:
        kind = "Pareto tail by risk" if settings.tail_by_risk else "Pareto tail"
        parts.append(f"{kind} above {amount(settings.pareto_tail)}")
    if settings.flat_amounts:
        parts.append(count(len(settings.flat_amounts), "flat amount"))
    cover = {c: role for c in settings.covariates if (role := settings.cover_in(c))}
    extras = {
        "rated by the": tuple(cover.values()),
        "spread by": settings.dispersion,
        "curve for": tuple(settings.splines),
        "with": tuple(f"{a} × {b}" for a, b in settings.interactions),
        "plus": tuple(c for c in settings.covariates if c not in (*beside.covariates, *cover)),
        "without": tuple(c for c in beside.covariates if c not in settings.covariates),
        "log of": tuple(c for c in settings.log if c not in (*beside.log, *cover)),
        "levels of": tuple(c for c in settings.categorical if c not in beside.categorical),
    }
    return ", ".join(
        parts + [f"{lead} {listing(names, 3)}" for lead, names in extras.items() if names]
    )


def model_options(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in options_on(Topic.MODEL)}


def model_key(settings: Settings) -> str:
    """The order in which terms were added makes no other model."""
    options: dict[str, Any] = model_options(settings)
    options |= {"components": settings.chosen_family().components}
    options |= {"link": settings.link_function().name, "splines": sorted(settings.splines.items())}
    return repr(options | {name: sorted(options[name]) for name in ("dispersion", "interactions")})


def same_model(first: Settings, second: Settings) -> bool:
    return model_key(first) == model_key(second)


def merge_ranked(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Best first. Of several that are the same model, the first stays."""
    distinct = {model_key(candidate.settings): candidate for candidate in reversed(candidates)}
    return sorted(distinct.values(), key=lambda candidate: candidate.rank)


def try_model(claims: Claims, settings: Settings, near: Start | None = None) -> Candidate:
    """The model as a candidate. One that fails says why, and stops nothing."""
    try:
        with np.errstate(all="ignore"):
            severity = refit(claims.under(settings), near)
            if (kept := severity.model.family.components) != settings.chosen_family().components:
                return Candidate(
                    settings, f"The claims support only {count(kept or 0, 'component')}."
                )
            return assess(Pricer(severity))
    except Exception as error:
        return Candidate(settings, why_no_fit(settings.family, error))


def assess(pricer: Pricer) -> Candidate:
    severity, claims, layers = pricer.severity, pricer.claims, pricer.check.layers
    missed, segments = layers[layers["miss"]], pricer.check.segments
    return Candidate(
        severity.model.settings,
        _problem(pricer.check),
        len(missed),
        int(segments["miss"].sum()),
        float((missed["actual"] - missed["expected"]).abs().sum() / (layers["actual"].sum() or 1)),
        _widest_run(layers),
        tuple(missing_terms(severity.model, quantile_residuals(severity.fitted, claims.seen))),
        fitted_exceedance(severity),
        severity.start,
        tuple({factor for factor, _ in segments.index[segments["miss"]]}),
        **vars(Criteria.of(severity)),
    )


def _problem(check: MoneyCheck) -> str | None:
    if check.cuts.size == 0:
        return "There are too few claims to check any layer."
    if check.total["miss"] and not check.layers["miss"].any():
        return f"In total, the claims cost {percent(check.total['ratio'])} of what it expects."
    return None


def _widest_run(layers: pd.DataFrame) -> tuple[float, float]:
    """The ends of the run of layers with no miss that holds the most money."""
    held = layers.assign(run=layers["miss"].cumsum())[~layers["miss"]]
    if held.empty:
        return np.nan, np.nan
    best = held[held["run"] == held.groupby("run")["actual"].sum().idxmax()]
    return float(best["bottom"].iloc[0]), float(best["top"].iloc[-1])


def _amounts(claims: Claims) -> Array:
    low, high = np.quantile(claims.loss, [0.1, 1.0])
    return spaced(low, high * (1 - 1e-9), _CURVE_POINTS, log=bool(low > 0))


def observed_exceedance(claims: Claims) -> pd.Series:
    """The share of the claims that are recorded above each amount."""
    amounts = _amounts(claims)
    return pd.Series(
        1 - np.searchsorted(np.sort(claims.loss), amounts, "right") / len(claims), amounts
    )


def fitted_exceedance(severity: Severity) -> pd.Series:
    """The same under the model, with each claim's own cover."""
    claims, amounts = severity.model.claims, _amounts(severity.model.claims)
    order = np.lexsort((claims.seen.lower, severity.fitted.centre, claims.seen.censoring_points))
    ranks, sizes = spaced_ranks(len(claims), _CURVE_RISKS)
    rows = np.tile(order[ranks], amounts.size)
    risks, seen, loss = severity.fitted.take(rows), claims.seen, np.repeat(amounts, ranks.size)
    lower, upper = seen.lower[rows], seen.upper[rows]
    beyond = risks.log_mass(np.maximum(just_above(loss), lower), upper).reshape(amounts.size, -1)
    first = slice(ranks.size)
    beyond = np.exp(beyond - risks.take(first).log_mass(lower[first], upper[first]))
    beyond *= seen.censoring_points[order[ranks]] > amounts[:, None]
    return pd.Series(beyond @ sizes / len(claims), amounts)


def ranking(candidates: Sequence[Candidate], beside: Settings | None = None) -> pd.DataFrame:
    """A row for each, in the order given."""
    names: list[str] = []
    for number, candidate in enumerate(candidates, 1):
        name = describe(candidate.settings, beside)
        names.append(f"{name} (variant {number})" if name in names else name)
    rows = [
        (
            c.passes,
            c.layers_missed,
            c.segments_missed,
            *c.holds,
            c.parameters,
            c.log_likelihood,
            c.aic,
            c.bic,
            c.problem,
        )
        for c in candidates
    ]
    return pd.DataFrame(rows, pd.Index(names, name="model"), COLUMNS)


def judged(candidate: Candidate, findings: Iterable[Finding]) -> Candidate:
    """With the findings of its full analysis, which also weighs any missing term."""
    terms = (one for one in findings if isinstance(one, TermMissing))
    lacking = next((one.sentence for one in terms if one.unsettled or one.accepted), None)
    return replace(candidate, problem=candidate.problem or lacking)

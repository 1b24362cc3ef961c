"""Changes to the model that are worth trying, read from the verdict and from the money check."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from swle_core.checks.remedy import Remedy
from swle_core.checks.verdict import Verdict
from swle_core.common.thresholds import THIN
from swle_core.common.words import amount, count, exact, listing
from swle_core.data.claims import Claims
from swle_core.data.groups import COVER
from swle_core.data.screening import minimum_payment, standard_amounts
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.ranking import gains_over
from swle_core.diagnostics.tail_threshold import as_base_risks, can_go_by_risk, round_threshold
from swle_core.model.build import Model
from swle_core.model.parts import body_claims
from swle_core.options.settings import Settings
from swle_core.pricing.money_check import LAYER_Z, MoneyCheck

_TINY = 0.002  # a claim is tiny if the model expects fewer than this many so small in the book
_FEW = 0.02  # with a larger share of tiny claims, the family is wrong
_FOR_A_TAIL = 300  # claims in the book
_TAIL_SHARE, _IN_A_TAIL = 0.05, 40  # of the claims go into a proposed tail, and at least so many
_EXACT_IN_A_TAIL = 15  # of them must be of known size


def model_changes(diagnosis: Diagnosis, verdict: Verdict, check: MoneyCheck) -> list[Remedy]:
    """The most promising first. Another family is no remedy when this one fits the body."""
    if not diagnosis.has_mle:
        return []
    if not verdict.rejected and (check.passed or verdict.kind == "inconclusive"):
        return []
    model = diagnosis.model
    found: list[Remedy | None] = [
        Remedy(term.action, term.reason, term.changes, term.evidence)
        for term in verdict.missing
        if term.kind != "dispersion" or model.family.takes_dispersion
    ]
    found += [_two_sided(diagnosis, verdict), *_by_segments(model.claims, check)]
    if model.settings.counts is None:
        found += [
            _flat_amounts(model),
            _minimum_payment(model.claims),
            _tail(model, verdict, check),
        ]
    if verdict.kind != "outliers":
        found.append(_family(diagnosis))
    return sorted(filter(None, found), key=lambda remedy: -remedy.evidence)


def _by_segments(claims: Claims, check: MoneyCheck) -> Iterator[Remedy]:
    """For misses by cover, which no other family can mend."""
    settings, missed = claims.settings, check.segments[check.segments["miss"]]
    z = LAYER_Z * (missed["ratio"] - 1) / (missed["upper"] - missed["lower"]) * 2
    for factor, evidence in (z**2).groupby("factor").sum().items():
        if factor in COVER and (changes := settings.rated_by(factor)):
            yield Remedy(
                f"Rate by the {factor}" + (", with a curve" if "splines" in changes else ""),
                f"Claims differ by {factor} beyond what it cuts off, so it marks a class of risk. "
                "Limit and deductible factors are then for a given class.",
                changes,
                evidence,
            )


def group_thin_levels(model: Model) -> list[Remedy]:
    """Thin levels go together if that makes a level of some size, and otherwise join the base."""
    settings, variables, merge, levels = model.settings, model.claims.variables, {}, 0
    for factor in model.design.factors:
        sizes = factor.sizes(variables)
        thin = np.flatnonzero(sizes < THIN)
        if thin.size and sizes[0] >= THIN:
            levels += thin.size
            if sizes[thin].sum() < THIN:
                names = (factor.levels[level] for level in thin)
                merge[factor.column] = [*settings.merge.get(factor.column, ()), *names]
    if not levels:
        return []
    changes: dict[str, Any] = {"min_level_count": max(THIN, settings.min_level_count)}
    if merge:
        changes["merge"] = {**settings.merge, **merge}
    reason = f"With under {THIN} claims, a level's relativity is mostly noise."
    return [Remedy(f"Group the {count(levels, 'thin level')}", reason, changes)]


def _flat_amounts(model: Model) -> Remedy | None:
    shares = standard_amounts(model.claims)
    if model.settings.flat_amounts or not (shares and model.family.positive_losses):
        return None
    return Remedy(
        "Set the flat amounts apart",
        f"{sum(shares.values()):.0%} of the claims sit on {listing(map(exact, shares))}.",
        {"flat_amounts": list(shares)},
        np.inf,
    )


def _minimum_payment(claims: Claims) -> Remedy | None:
    found = minimum_payment(claims)
    return found and censor_below(claims.settings, found[0])


def censor_below(settings: Settings, minimum: float) -> Remedy:
    changes: dict[str, Any] = {"censored_below": minimum}
    if minimum in settings.flat_amounts:
        changes["flat_amounts"] = [flat for flat in settings.flat_amounts if flat != minimum]
    return Remedy(
        f"Take {exact(minimum)} as a minimum payment",
        "The losses behind those claims are then only known to be that small or smaller.",
        changes,
        np.inf,
    )


def _two_sided(diagnosis: Diagnosis, verdict: Verdict) -> Remedy | None:
    if not diagnosis.settings.one_sided:
        return None
    residuals = diagnosis.quantile_residuals()
    tiny = residuals[ndtr(residuals) * residuals.size < _TINY]
    named = verdict.end in ("small", "both")
    if not (named or 0 < tiny.size <= max(1, _FEW * residuals.size)):
        return None
    return Remedy(
        "Give very small claims less weight too",
        "The model cannot explain its smallest claims, and these weights discount only large ones.",
        {"two_sided": True},
        float(np.sum(tiny**2 - 1)),
    )


def _tail(model: Model, verdict: Verdict, check: MoneyCheck) -> Remedy | None:
    top = check.layers.iloc[2:]
    short = top[top["miss"] & (top["ratio"] > 1)]
    wanted = verdict.end in ("large", "both") or len(short) > 0
    possible = model.family.positive_losses and len(model.claims) >= _FOR_A_TAIL
    if model.settings.pareto_tail or not (wanted and possible):
        return None
    claims = model.claims
    if by_risk := can_go_by_risk(claims):
        claims = as_base_risks(claims)
    threshold = round_threshold(claims, max(_TAIL_SHARE, _IN_A_TAIL / len(claims)))
    above = claims.loss > threshold
    if np.count_nonzero(claims.exact & above) < _EXACT_IN_A_TAIL:
        return None
    z = LAYER_Z * (short["ratio"] - 1) / (short["upper"] - short["ratio"])
    return Remedy(
        f"Add a Pareto tail above {amount(threshold)}{' for the base risk' if by_risk else ''}",
        f"The {count(int(above.sum()), 'claim')} above it get a curve of their own, so that their "
        "cost falls on the layers that bear it.",
        {"pareto_tail": threshold} | ({"tail_by_risk": True} if by_risk else {}),
        float(np.log1p(z**2).sum()),
    )


def _family(diagnosis: Diagnosis) -> Remedy | None:
    model = diagnosis.model
    penalty = np.log(len(model.claims)) / 2
    fitted = model.body(diagnosis.grid.anchor.theta)
    gains = {
        family: gain - penalty * (family.size - model.family.size)
        for family, gain in gains_over(body_claims(model.claims)[1], fitted, 3).items()
    }
    best = max(gains, key=gains.__getitem__, default=None)
    if best is None or not gains[best] > 1:
        return None
    return Remedy(
        f"Try the {best.label} family",
        f"In a quick trial, it explains these claims better than the {model.family.label}.",
        {"family": best.name} | model.settings.unsuited_to(best.name),
        2 * gains[best],
    )

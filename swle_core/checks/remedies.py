"""What to try next, read from the verdict and from the money check."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from swle_core.common.words import amount, count, exact, listing
from swle_core.data.screening import flat_candidates
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.rivals import rival_gains
from swle_core.diagnostics.tail_threshold import round_threshold
from swle_core.families import FAMILIES
from swle_core.model.parts import body_claims
from swle_core.pricing.money_check import MoneyCheck

_CLEAR = 0.002
_FEW = 0.02
_FOR_A_TAIL = 300  # claims


@dataclass(frozen=True)
class Remedy:
    """`changes` are options for `analyze`. `evidence` is a χ² less its df, used only to rank."""

    label: str
    reason: str
    changes: dict[str, Any]
    evidence: float


def suggest_remedies(diagnosis: Diagnosis, check: MoneyCheck) -> list[Remedy]:
    """The most promising first. Another family is no remedy when this one fits the body."""
    verdict, model = diagnosis.verdict, diagnosis.model
    if not verdict.rejected and (check.passed or verdict.kind == "inconclusive"):
        return []
    found: list[Remedy | None] = [
        Remedy(term.label, term.reason, term.changes, term.evidence)
        for term in verdict.missing
        if term.kind != "dispersion" or model.family.takes_dispersion
    ]
    found.append(_two_sided(diagnosis))
    if model.settings.counts is None:
        found += [_flat_amounts(diagnosis), _tail(diagnosis, check)]
    if verdict.kind != "outliers":
        found.append(_family(diagnosis))
    return sorted(filter(None, found), key=lambda remedy: -remedy.evidence)


def _flat_amounts(diagnosis: Diagnosis) -> Remedy | None:
    model = diagnosis.model
    found = flat_candidates(model.claims)
    if model.settings.flat_amounts or not (found and model.family.positive_losses):
        return None
    return Remedy(
        "Set the flat amounts apart",
        f"{sum(found.values()):.0%} of the claims sit on {listing(map(exact, found))}.",
        {"flat_amounts": list(found)},
        np.inf,
    )


def _two_sided(diagnosis: Diagnosis) -> Remedy | None:
    if not diagnosis.settings.one_sided:
        return None
    residuals = diagnosis.quantile_residuals()
    tiny = residuals[ndtr(residuals) * residuals.size < _CLEAR]
    named = diagnosis.verdict.end in ("small", "both")
    if not (named or 0 < tiny.size <= max(1, _FEW * residuals.size)):
        return None
    return Remedy(
        "Give very small claims less weight too",
        "The model cannot explain its smallest claims, and these weights discount only large ones.",
        {"two_sided": True},
        float(np.sum(tiny**2 - 1)),
    )


def _tail(diagnosis: Diagnosis, check: MoneyCheck) -> Remedy | None:
    model, top = diagnosis.model, check.layers.iloc[2:]
    short = top[top["miss"] & (top["ratio"] > 1)]
    wanted = diagnosis.verdict.end in ("large", "both") or len(short) > 0
    possible = model.family.positive_losses and len(model.claims) >= _FOR_A_TAIL
    if model.tail or not (wanted and possible):
        return None
    threshold = round_threshold(model.claims, max(0.05, 40 / len(model.claims)))
    above = int(np.count_nonzero(model.claims.loss > threshold))
    z = 2.58 * (short["ratio"] - 1) / (short["upper"] - short["ratio"])
    remedy = Remedy(
        f"Add a Pareto tail above {amount(threshold)}",
        f"The {count(above, 'claim')} above it get a curve of their own, so that their cost falls "
        "on the layers that bear it.",
        {"pareto_tail": threshold},
        float(np.log1p(z**2).sum()),
    )
    return (
        remedy
        if np.count_nonzero(model.claims.exact & (model.claims.loss > threshold)) >= 15
        else None
    )


def _family(diagnosis: Diagnosis) -> Remedy | None:
    model = diagnosis.model
    penalty = np.log(len(model.claims)) / 2
    fitted = model.body(diagnosis.grid.anchor.theta)
    gains = {
        name: gain - penalty * (FAMILIES[name].size - model.family.size)
        for name, gain in rival_gains(body_claims(model.claims)[1], fitted, 3)
    }
    best = max(gains, key=gains.__getitem__, default=None)
    if best is None or not gains[best] > 1:
        return None
    return Remedy(
        f"Try the {FAMILIES[best].label} family",
        f"In a quick trial, it explains these claims better than the {model.family.label}.",
        {"family": best} | model.settings.unsuited_to(best),
        2 * gains[best],
    )

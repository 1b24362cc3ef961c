"""Changes to the model that are worth trying, read from the verdict and from the money check."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from swle_core.checks.fit import Miss
from swle_core.checks.record import Proposal, Record
from swle_core.common.thresholds import LAYER_Z, THIN
from swle_core.data.claims import Claims
from swle_core.data.groups import COVER
from swle_core.data.screening import flat_candidates
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.rivals import rival_gains
from swle_core.diagnostics.tail_threshold import as_base_risks, can_go_by_risk, round_threshold
from swle_core.families import FAMILIES
from swle_core.model.build import Model
from swle_core.model.parts import body_claims
from swle_core.options.settings import Settings
from swle_core.pricing.money_check import PERIOD, MoneyCheck

_TINY = 0.002  # a claim is tiny if the model expects fewer than this many so small in the book
_FEW = 0.02  # with a larger share of tiny claims, the family is wrong
_FOR_A_TAIL = 300  # claims in the book
_TAIL_SHARE, _IN_A_TAIL = 0.05, 40  # of the claims go into a proposed tail, and at least so many
_EXACT_IN_A_TAIL = 15  # of them must be of known size


def model_changes(diagnosis: Diagnosis, check: MoneyCheck) -> list[Proposal]:
    """The most promising first. Another family is no remedy when this one fits the body."""
    verdict, model = diagnosis.judgement, diagnosis.model
    if not verdict.rejected and (check.passed or verdict.kind == "inconclusive"):
        return []
    found: list[Proposal | None] = [
        Proposal("term", term.changes, {"term": term}, term.evidence)
        for term in verdict.missing
        if term.kind != "dispersion" or model.family.takes_dispersion
    ]
    found += [_two_sided(diagnosis), *_by_segments(model.claims, check)]
    if model.settings.counts is None:
        found += [_flat_amounts(diagnosis), _tail(diagnosis, check)]
    if verdict.kind != "outliers":
        found.append(_family(diagnosis))
    return sorted(filter(None, found), key=lambda proposal: -proposal.evidence)


def last_resort(settings: Settings, record: Record) -> list[Proposal]:
    """For a model that misses: the search or, after one, a tolerance that it would meet."""
    if not settings.searched:
        return [Proposal("search", {})]
    gaps = [0.0]
    for finding in record.findings:
        if isinstance(finding, Miss):
            gaps += (finding.missed["ratio"] - 1).abs().tolist()
        elif finding.status == "fails":
            gaps.append(finding.effect)
    needed = float(np.floor(100 * max(gaps) + 1) / 100)
    return [Proposal("tolerance", {"tolerance": needed}) if needed < 1 else Proposal("search", {})]


def _by_segments(claims: Claims, check: MoneyCheck) -> Iterator[Proposal]:
    """For misses by cover or by period, which no other family can mend."""
    settings, missed = claims.settings, check.segments[check.segments["miss"]]
    z = LAYER_Z * (missed["ratio"] - 1) / (missed["upper"] - missed["lower"]) * 2
    for factor, evidence in (z**2).groupby("factor").sum().items():
        if factor in COVER and (changes := settings.rated_by(factor)):
            yield Proposal("rate_by_cover", changes, {"role": factor}, evidence)
        elif factor == PERIOD and claims.years is not None and settings.date:
            if settings.trend != "fit" and settings.can_fit_trend:
                yield Proposal("fit_trend", {"trend": "fit"}, {}, evidence)
            elif np.ptp(claims.years) > 2:
                year = float(np.ceil(np.median(claims.years) + claims.priced_at - 0.5))
                changes = {"keep": {**settings.keep, settings.date: (year, None)}}
                yield Proposal("recent", changes, {"year": int(year)})


def group_thin_levels(model: Model) -> list[Proposal]:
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
    changes = {"min_level_count": max(THIN, settings.min_level_count)}
    both = changes | {"merge": {**settings.merge, **merge}}
    return (
        [Proposal("group_levels", both if merge else changes, {"levels": levels})] if levels else []
    )


def _flat_amounts(diagnosis: Diagnosis) -> Proposal | None:
    model = diagnosis.model
    found = flat_candidates(model.claims)
    if model.settings.flat_amounts or not (found and model.family.positive_losses):
        return None
    return Proposal("flat_amounts", {"flat_amounts": list(found)}, {"shares": found}, np.inf)


def _two_sided(diagnosis: Diagnosis) -> Proposal | None:
    if not diagnosis.settings.one_sided:
        return None
    residuals = diagnosis.quantile_residuals()
    tiny = residuals[ndtr(residuals) * residuals.size < _TINY]
    named = diagnosis.judgement.end in ("small", "both")
    if not (named or 0 < tiny.size <= max(1, _FEW * residuals.size)):
        return None
    return Proposal("two_sided", {"two_sided": True}, evidence=float(np.sum(tiny**2 - 1)))


def _tail(diagnosis: Diagnosis, check: MoneyCheck) -> Proposal | None:
    model, top = diagnosis.model, check.layers.iloc[2:]
    short = top[top["miss"] & (top["ratio"] > 1)]
    wanted = diagnosis.judgement.end in ("large", "both") or len(short) > 0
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
    facts = {"claims": int(above.sum())}
    changes = {"pareto_tail": threshold} | ({"tail_by_risk": True} if by_risk else {})
    return Proposal("tail", changes, facts, float(np.log1p(z**2).sum()))


def _family(diagnosis: Diagnosis) -> Proposal | None:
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
    changes = {"family": best} | model.settings.unsuited_to(best)
    labels = {"rival": FAMILIES[best].label, "own": model.family.label}
    return Proposal("family", changes, labels, 2 * gains[best])

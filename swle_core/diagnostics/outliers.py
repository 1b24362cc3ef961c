"""Is the misfit confined to the extreme claims, and which are they?"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import gammainc, ndtri

from swle_core.common.errors import SwleError
from swle_core.common.thresholds import (
    CLEAR_EXCESS,
    EXCESS_LEVEL,
    LEVEL,
    NAMED_EXCESS,
    ORDINARY_LEVEL,
    ORDINARY_SHARE,
    RIVAL_LEAD,
    TRIMMED,
)
from swle_core.data.claims import Claims
from swle_core.data.scheme import Observations
from swle_core.diagnostics.apart import beyond_the_gaps, heavier_group
from swle_core.diagnostics.overall import overall_p_value
from swle_core.diagnostics.rivals import rival_gains
from swle_core.distributions.base import Distribution
from swle_core.distributions.quantiles import upper_quantiles
from swle_core.families import FAMILIES
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model, build_model
from swle_core.model.parts import body_claims
from swle_core.model.standard import fit_standard
from swle_core.numerics.arrays import Array, Indices

_ROUGHLY = 0.3  # of the distribution's width
_LARGE = 20_000  # claims


@dataclass(frozen=True)
class Outliers:
    """Positions among the model's claims, the most extreme first."""

    small: Indices
    large: Indices

    @property
    def end(self) -> str | None:
        ends = {(True, True): "both", (True, False): "small", (False, True): "large"}
        return ends.get((self.small.size > 0, self.large.size > 0))


@dataclass(frozen=True)
class Misfit:
    """Why outliers do not explain a failed test."""

    kind: Literal[
        "no_robust_fit", "too_many_outside", "no_fit", "still_fails", "rival", "too_few_extremes"
    ]
    outside: float = np.nan  # the share of the claims beyond their 1% and 99% quantiles
    rival: str = ""  # the label of a family that fits the ordinary claims better


def body_misfit(model: Model, robust: Array) -> Misfit | None:
    """Why the ordinary claims do not follow the model either, or None if they do.

    They are the claims between their own 1% and 99% quantiles, taken as a truncated sample.
    """
    claims, risks = body_claims(model.claims)[1], model.body(robust)
    rows, kept = _trimmed(claims, risks)
    if len(kept) < ORDINARY_SHARE * len(claims):
        return Misfit("too_many_outside", outside=1 - len(kept) / len(claims))
    # Either settles it, so the quicker comes first. The rivals' time does not grow with the book.
    if len(kept) < _LARGE:
        return _still_fails(kept) or _better_rival(kept, risks.take(rows))
    return _better_rival(kept, risks.take(rows)) or _still_fails(kept)


def _still_fails(body: Claims) -> Misfit | None:
    try:
        fitted = fit_standard(build_model(body))
    except SwleError:
        return Misfit("no_fit")
    passes = overall_p_value(*fitted) >= ORDINARY_LEVEL
    return None if passes else Misfit("still_fails")


def _better_rival(body: Claims, fitted: Distribution) -> Misfit | None:
    for name, gain in rival_gains(body, fitted, 2):
        if gain > RIVAL_LEAD:
            return Misfit("rival", rival=FAMILIES[name].label)
    return None


def _trimmed(claims: Claims, risks: Distribution) -> tuple[Indices, Claims]:
    seen = claims.seen
    # Any bounds serve, and claims that share theirs are far quicker to fit.
    cells = risks.cells(seen.lower, seen.upper, step=_ROUGHLY)
    bounds = cells.mean(seen.lower), cells.mean(seen.upper)
    low, high = (
        cells.spread(upper_quantiles(risks.merged(cells), *bounds, tail))
        for tail in (1 - TRIMMED, TRIMMED)
    )
    # A bound inside an interval of censoring cannot be applied, and moves out to its end.
    for start, end in seen.scheme or ():
        low = np.where((start < low) & (low < end), start, low)
        high = np.where((start < high) & (high < end), end, high)
    middle = np.where(seen.most < seen.upper, claims.loss, seen.least)
    rows = np.flatnonzero(
        (middle >= low) & (middle <= high) | (seen.least < low) & (seen.most >= high)
    )
    low, high = (
        np.minimum(low, seen.least),
        np.where(seen.most < seen.upper, np.maximum(high, seen.most), high),
    )
    high = np.where((seen.least < seen.most) & (seen.most == seen.upper), seen.upper, high)
    seen = replace(seen, top=seen.censoring_points, still_open=np.zeros(len(claims), dtype=bool))
    return rows, replace(_plain(claims), seen=seen.truncated(low, high)).take(rows)


@dataclass(frozen=True)
class End:
    """The claims at one end, the most extreme first, with how many a fit expects that far out."""

    order: Indices
    expected: Array

    @classmethod
    def of(cls, risks: Distribution, seen: Observations, *, large: bool) -> "End":
        bounds = (seen.least, seen.upper) if large else (seen.lower, seen.most)
        chance = np.exp(risks.log_mass(*bounds) - risks.log_mass(seen.lower, seen.upper))
        chance[(seen.least == seen.most) & (bounds[0] == bounds[1])] = 1.0  # on a truncation point
        outer = np.flatnonzero(chance < TRIMMED)
        order = outer[np.argsort(chance[outer], kind="stable")]
        return cls(order, chance[order] * chance.size)

    @classmethod
    def top(cls, risks: Distribution, seen: Observations, residuals: Array) -> "End":
        """The large end, looked for only where the fit's quantile `residuals` say it can be."""
        rows = np.flatnonzero(~(residuals < ndtri(1 - 2 * TRIMMED)))
        if rows.size == 0:
            return cls(rows, np.empty(0))
        end = cls.of(risks.take(rows), seen.take(rows), large=True)
        return cls(rows[end.order], end.expected * residuals.size / rows.size)

    @property
    def _ranks(self) -> Indices:
        return np.arange(1, self.order.size + 1)

    @property
    def thinnest(self) -> float:
        """The least ratio of the claims expected to the claims seen, from the end inwards."""
        return float((self.expected / self._ranks).min(initial=1.0))

    @property
    def clear(self) -> bool:
        """Are there far more claims than expected, and more than chance explains?"""
        unlikely = gammainc(self._ranks, self.expected) < EXCESS_LEVEL  # P(Poisson ≥ rank)
        return bool(np.any(unlikely & (CLEAR_EXCESS * self.expected <= self._ranks)))

    @property
    def named(self) -> Indices:
        """From the end inwards, for as long as the claims outnumber those expected."""
        if self.thinnest >= 1:
            return self.order[:0]
        excess = self._ranks - self.expected / max(1 / NAMED_EXCESS, self.thinnest)
        return self.order[: 1 + np.argmax(excess)]


def find_outliers(model: Model, robust: Array) -> Outliers:
    """The claims at each end that are far more than a robust fit expects."""
    body, risks = body_claims(model.claims)[1], model.body(robust)
    ends = [End.of(risks, body.seen, large=large) for large in (False, True)]
    # If neither end is clear, the one with the greater excess is named.
    enough = max(1 / CLEAR_EXCESS, min(end.thinnest for end in ends))
    small, large = (end.named if end.thinnest <= enough else end.order[:0] for end in ends)
    if small.size and not large.size and risks.positive:
        # Huge claims can drag even a robust fit so far that the others look tiny beside them.
        large = np.union1d(beyond_the_gaps(body)[1], heavier_group(body))
        large = large[np.argsort(-body.loss[large], kind="stable")]
    return Outliers(model.rows[small], model.rows[large])


def wild_claims_explain(model: Model, anchor: Anchor) -> bool:
    """Does the model pass its test once the wild claims alone are set aside?"""
    if anchor.kept is None:
        return False
    try:
        tame = build_model(_plain(body_claims(model.claims)[1]).take(np.flatnonzero(anchor.kept)))
        return overall_p_value(*fit_standard(tame)) >= LEVEL
    except SwleError:
        return False


def _plain(body: Claims) -> Claims:
    """Without the options that a part of the claims may be unable to take."""
    return replace(
        body, settings=body.settings.revised(pareto_tail=None, flat_amounts=(), base_levels={})
    )

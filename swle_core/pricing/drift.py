"""What the drift of an estimate between two fits is worth, in the terms that a user prices with."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.words import amount, percent
from swle_core.data.terms import Factor, Interaction, Numeric, Term
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.readable import QUANTILES
from swle_core.model.build import Model
from swle_core.model.fits import Fit
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.profiles import base_profile
from swle_core.pricing.relativities import rating_points


class Contrast(NamedTuple):
    """Two risks whose relativity a coefficient sets. Each differs so from the base risk."""

    subject: str
    risk: dict[str, Any]
    versus: dict[str, Any]


class Change(NamedTuple):
    """`money` is the relative change in the cost of the risks concerned, or else in the figure."""

    sentence: str
    money: float
    of_the_figure: bool


def _contrasts(model: Model, term: Term) -> Iterator[Contrast | None]:
    """One for each of the term's coefficients. A trend and a lag describe no risk."""
    if isinstance(term, Factor):
        for level in term.levels[1:]:
            yield Contrast(f"{level}'s relativity", {term.column: level}, {})
    elif isinstance(term, Numeric):
        points = [x for x in rating_points(model, term.column)[0] if not np.isnan(x)] or [np.nan]
        knots = np.exp(term.knots) if term.log else np.add(term.knots, term.origin)
        low, *highs = knots.tolist() or (points[0], points[-1])
        for high in highs:
            subject = f"The relativity of {term.label(high)} to {term.label(low)}"
            yield Contrast(subject, {term.column: high}, {term.column: low})
        if term.fill is not None:
            yield Contrast("A blank's relativity", {term.column: np.nan}, {})
    elif isinstance(term, Interaction):
        for a, b in product(_contrasts(model, term.first), _contrasts(model, term.second)):
            yield (
                a and b and Contrast("The pair's relativity", a.risk | b.risk, a.versus | b.versus)
            )
    else:
        yield from [None] * len(term.names)


@dataclass(frozen=True)
class Drift:
    """The changes between the fits of one set. `standard` prices the first of them under `cap`."""

    fits: FitSet
    standard: Pricer
    cap: float

    @cached_property
    def _contrasts(self) -> dict[str, Contrast]:
        model, mean = self.fits.model, self.fits.model.design.mean
        every = [one for term in mean.terms for one in _contrasts(model, term)]
        named = zip(model.parameters.names[1:], (every[k] for k in mean.kept), strict=False)
        return {name: one for name, one in named if one}

    @cached_property
    def _pricers(self) -> dict[Fit, Pricer]:
        return {
            fit: self.standard
            if fit is self.standard.severity.fit
            else Pricer(Severity(self.fits.model.robust, fit), self.standard)
            for fit in self.fits.converged
        }

    @cached_property
    def _figures(self) -> dict[Fit, float]:
        return {fit: one.own_cover.value(-np.inf, self.cap) for fit, one in self._pricers.items()}

    def _costs_under(self, severities: Iterable[Severity]) -> tuple[str, Array]:
        """A line for each: the base risk's cost, then those of each contrast's two risks."""
        base = base_profile(self.fits.model)
        pairs = (base | risk for one in self._contrasts.values() for risk in (one.risk, one.versus))
        frame = pd.DataFrame([base, *pairs], index=range(1 + 2 * len(self._contrasts)))
        variables = self.fits.model.design.read(frame)
        risks = [severity.of(variables, len(frame)) for severity in severities]
        means = np.array([one.layer_cost(-np.inf, np.inf) for one in risks])
        if np.isfinite(means).all():
            return "mean", means
        return "typical loss", np.array([one.centre for one in risks])

    @cached_property
    def _relativities(self) -> dict[Fit, Array]:
        costs = self._costs_under(one.severity for one in self._pricers.values())[1]
        return dict(zip(self._pricers, costs[:, 1::2] / costs[:, 2::2], strict=True))

    def _level(self, start: Fit, end: Fit) -> tuple[str, Array]:
        """The base risk's cost with the spread held, since that moves some families' means too."""
        size, severity = self.fits.model.parameters.n_mean, self._pricers[start].severity
        moved = replace(start, theta=np.append(end.theta[:size], start.theta[size:]))
        basis, costs = self._costs_under([severity, replace(severity, fit=moved)])
        return f"By this alone, the base {basis}", costs[:, 0]

    def change(self, name: str, start: Fit, end: Fit) -> Change:
        """Of one figure of `FitSet.readable`."""
        with np.errstate(all="ignore"):
            subject, values, direct = self._values(name, (start, end))
            money = values if direct else np.array([self._figures[start], self._figures[end]])
            moved = float(money[1] / money[0] - 1)
        if name == "trend" and self.fits.model.settings.trend == "fit":
            before, after = (percent(np.expm1(value), 1) for value in values)
            after += " a year"
        else:
            before, after = _told_apart(values)
        return Change(f"{subject} moves from {before} to {after}", moved, not direct)

    def _values(self, name: str, pair: tuple[Fit, Fit]) -> tuple[str, Array, bool]:
        """What to call it, its value under each fit, and whether that is itself a cost."""
        if name == "Intercept":
            return *self._level(*pair), True
        if name in self._contrasts:
            place = list(self._contrasts).index(name)
            relativities = np.array([self._relativities[fit][place] for fit in pair])
            if np.all(relativities > 0):
                return self._contrasts[name].subject, relativities, True
        readable = self.fits.readable
        rows = [self.fits.converged.index(fit) for fit in pair]
        values = readable.reported[0][rows, readable.parameters.names.index(name)]
        if name in QUANTILES:
            return f"The {name}", np.exp(values), False
        return {"phi": "The spread", "trend": "The trend"}.get(name, "It"), values, False


def _told_apart(values: Array) -> list[str]:
    if np.abs(values).max() >= 100:
        return [amount(value) for value in values]
    rough = [f"{value:#.3g}" for value in values]
    return rough if rough[0] != rough[1] else [f"{value:#.4g}" for value in values]

"""Money figures by direct integration, for a lognormal book with any mix of options.

It takes only the fitted curve's textbook parameters from the result. The cover, the trend and the
integrals are worked out here from the table.
"""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import integrate, special

import swle_core as swle

RATE, THRESHOLD, FLAT, PRICED = 0.08, 3000.0, 1200.0, 2026
OPTIONS = {
    "trend": {"date": "year", "trend": RATE, "trend_to": PRICED},
    "cover": {"deductible": "deductible", "limit": "limit"},
    "flat": {"flat_amounts": [FLAT]},
    "tail": {"pareto_tail": THRESHOLD},
    "by risk": {"pareto_tail": THRESHOLD, "tail_by_risk": True},
    "payments": {"deductible": "deductible", "limit": "limit", "amounts": "payment"},
}


def dated_book(chosen, n=700):
    """The table, and the options that describe it. As payments, the limit caps the payment."""
    rng = np.random.default_rng(0)
    group, year = rng.choice(["A", "B"], n, p=[0.6, 0.4]), rng.integers(2021, 2024, n)
    loss = np.exp(7 + 0.5 * (group == "B") + rng.standard_normal(n))
    if {"tail", "by risk"} & set(chosen):
        loss = np.where(loss > THRESHOLD, THRESHOLD + 6000 * rng.pareto(3.5, n), loss)
    if "trend" in chosen:
        loss *= (1 + RATE) ** (year - PRICED)
    if "flat" in chosen:
        loss = np.where(rng.random(n) < 0.15, FLAT, loss)
    table = pd.DataFrame({"group": group, "year": year, "loss": loss, "deductible": 0.0})
    table["limit"] = np.inf
    if {"cover", "payments"} & set(chosen):
        table["deductible"] = rng.choice([0.0, 400.0], n)
        table["limit"] = rng.choice([5000.0, 20_000.0], n)
        table = table.query("loss > deductible").reset_index(drop=True)
    if "payments" in chosen:
        table["loss"] -= table["deductible"]
    table["loss"] = table["loss"].clip(upper=table["limit"])
    options = {key: value for name in chosen for key, value in OPTIONS[name].items()}
    return table, swle.Settings("loss", covariates=["group"], deltas=[0.3], **options)


class Curve:
    """One group's ground-up loss."""

    def __init__(self, result, group, delta=1.0):
        self.p = result.curve(delta, {"group": group})["estimate"].to_dict()
        self.flat = self.p.get("share at 1,200", 0.0)
        self.layer = cache(self._layer)
        base = result.curve(delta)["estimate"]["μ"]
        self.scale = np.exp(self.p["μ"] - base) if result.settings.tail_by_risk else 1.0
        self.start = THRESHOLD * self.scale

    def _smooth(self, y):
        p = self.p
        if "tail α" in p and y > self.start:
            excess = y / self.scale - THRESHOLD
            return self._smooth(self.start) * (1 + excess / p["tail θ"]) ** -p["tail α"]
        return special.ndtr((p["μ"] - np.log(y)) / p["σ"]) if y > 0 else 1.0

    def sf(self, y, factor=1.0):
        """A flat amount is restated with its claim, by `factor`."""
        return (1 - self.flat) * self._smooth(y) + self.flat * (y < FLAT * factor)

    def density(self, y):
        return (
            (1 - self.flat) * (self._smooth(y * 0.999999) - self._smooth(y * 1.000001)) / 2e-6 / y
        )

    def _layer(self, start, end, factor=1.0):
        if not start < end:
            return 0.0
        cuts = [
            start,
            *(cut for cut in sorted((FLAT * factor, self.start, 50_000)) if start < cut < end),
            end,
        ]
        # In logs, so that a heavy tail is a short range
        return sum(
            integrate.quad(lambda u: self.sf(np.exp(u), factor) * np.exp(u), *ends, epsrel=1e-10)[0]
            for ends in pairwise(np.log(np.clip(cuts, 1e-9, 1e40)))
        )


class Oracle:
    """`claims` has each claim's ground-up `loss`, deductible `d` and `cap`, at the prices' date."""

    def __init__(self, result, table, delta=1.0):
        settings = result.settings
        self.curves = {group: Curve(result, group, delta) for group in "AB"}
        added = table["deductible"] if settings.amounts == "payment" else 0.0
        loss = table["loss"] + added
        factor = pd.Series(1.0, table.index)
        if settings.trend is not None:
            fitted = settings.trend == "fit"
            growth = np.exp(result.params.loc[1.0, "trend"]) if fitted else 1 + RATE
            factor = growth ** (PRICED - table["year"])
        self.claims = pd.DataFrame(
            {
                "group": table["group"],
                "factor": factor,
                "loss": loss * factor,
                "d": table["deductible"] * factor,
                "cap": (table["limit"] + added) * factor,
                "capped": table["loss"] == table["limit"],
            }
        )

    def _each(self, figure):
        rows = self.claims.itertuples()
        return pd.Series([figure(self.curves[row.group], row) for row in rows], self.claims.index)

    def per_loss(self, figure):
        """The average over the ground-up losses, of which each claim stands for 1 / S(d)."""
        behind = self._each(lambda curve, row: 1 / curve.sf(row.d, row.factor))
        return np.average(self._each(lambda curve, _: figure(curve)), weights=behind)

    def expected(self, start=0.0, end=np.inf):
        """Each claim's expected payment in a layer, restated together with its cover."""

        def payment(curve, row):
            layer = curve.layer(max(start, row.d), min(end, row.cap), row.factor)
            return layer / curve.sf(row.d, row.factor)

        return self._each(payment)

    def priced(self, start=0.0, end=np.inf, limited=True):
        """The same for a new claim on each risk, under its cover as it is written."""

        def payment(curve, row):
            d, cap = row.d / row.factor, row.cap / row.factor if limited else np.inf
            return curve.layer(max(start, d), min(end, cap)) / curve.sf(d)

        return self._each(payment)

    def actual(self, start=0.0, end=np.inf):
        claims = self.claims
        return (claims["loss"].clip(upper=end) - claims["d"].clip(lower=start)).clip(lower=0)

    def log_likelihood(self):
        """In the money of each claim's own date."""

        def chance(curve, row):
            seen = curve.sf(row.d, row.factor)
            if row.capped:
                return curve.sf(row.cap, row.factor) / seen
            if curve.flat and np.isclose(row.loss, FLAT * row.factor):
                return curve.flat / seen
            return curve.density(row.loss) * row.factor / seen

        return np.log(self._each(chance)).sum()

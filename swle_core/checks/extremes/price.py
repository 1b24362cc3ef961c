"""The price with the extreme claims, and without them."""

from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from swle_core.checks.extremes.naming import ExtremeClaims
from swle_core.checks.extremes.ordinary import Ordinary, ordinary_fits
from swle_core.checks.extremes.review_list import review_list
from swle_core.common.caching import cached_property
from swle_core.common.errors import FitError, SwleError
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, Indices, Mask, pick
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.pricer import Pricer

_FAMILIES_TRIED = 3
_LARGEST_SHARE = 0.01  # of the claims, whose share of the cost is always stated


if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis


class Extremes:
    """The claims that may be errors, and the figure with and without them.

    They are found under a plain family, whatever model is priced. Rule on them with the options
    `real_rows`, `drop_rows` and `corrections`.

    rows: their rows in the file, the one with the greatest effect first
    unreviewed: those that you have not ruled on
    price: the figure, with the claims as recorded
    cap: the cap on each loss, in both prices. Money is per claim in the book, under its cover.

    >>> import swle_core as swle
    >>> claims, settings = swle.load_example("outliers")
    >>> found = swle.analyze(claims, settings=settings).extremes
    >>> "ordinary at a thousandth" in found.table()["hints"].iloc[0]
    True
    >>> swle.analyze(claims, settings=settings, real_rows=found.rows).checks["extremes"].status
    'ok'
    """

    def __init__(
        self,
        found: ExtremeClaims,
        pricer: Pricer,
        price: pd.Series,
        analyse: Callable[[Diagnosis], "Analysis"],
    ) -> None:
        self.found, self.claims, self._pricer, self._analyse = found, pricer.claims, pricer, analyse
        self.price, self.cap = float(price["estimate"]), float(price["cap"])
        self._load = float(price["load"])
        self._book = float(np.sum(self.claims.counts * np.ones(len(self.claims))))

    @cached_property
    def _best(self) -> tuple[Ordinary | None, bool]:
        first = None
        for ordinary in islice(ordinary_fits(self.claims, self.found), _FAMILIES_TRIED):
            # Errors that look ordinary stay among the other claims. Too heavy a family can match
            # their total for that reason, and then overprices the top.
            if ordinary.robust.model.family.name in self.found.outranked:
                return first or ordinary, False
            if self._reproduces(ordinary):
                return ordinary, True
            first = first or ordinary
        return first, False

    def _reproduces(self, ordinary: Ordinary) -> bool:
        """Does it pass the money check in total, on the claims that are not named?"""
        model, others = ordinary.robust.model, self._all_but(self.found.named)
        check = MoneyCheck(
            ordinary.robust.fitted.take(others), model.claims.take(others), model.design
        )
        return check.cuts.size == 0 or not check.total["miss"]

    def _all_but(self, places: Indices) -> Indices:
        return np.delete(np.arange(len(self.claims)), places)

    @property
    def robust(self) -> Severity | None:
        """The ordinary model's robust fit. None if no plain family has one."""
        return self._best[0].robust if self._best[0] else None

    @property
    def delta(self) -> float | None:
        """The δ of that fit."""
        return self.robust.fit.delta if self.robust else None

    @cached_property
    def ordinary(self) -> "Analysis":
        """The analysis of the ordinary model. `ordinary_price` is that of its fit at `delta`."""
        if self._best[0] is None:
            raise FitError("No plain family has a robust fit to these claims.")
        return self._analyse(self._best[0].diagnosis)

    def table(self) -> pd.DataFrame:
        """The claims to review, by row in the file.

        `expected` is the typical (median) amount for that risk, and `effect` is what the claim
        adds to the average cost of all the claims. `hints` are never acted on without you.
        """
        fit = (self.robust if self.rows else None) or self._pricer.severity
        effects = self._excess(self.places, np.inf)
        return review_list(self.claims, self.places, fit.fitted, effects, self.found.suspects)

    @property
    def by_robust_fit(self) -> bool:
        """Is `ordinary_price` that of a plain family's robust fit?

        It is not if none reproduces what the ordinary claims cost, or if the file itself marks
        every claim on the list as an error.
        """
        return not self.found.all_evident and self._best[1]

    @cached_property
    def ordinary_price(self) -> float:
        """The robust fit's figure for the ordinary claims. If none is extreme, it is `price`.

        Unless `by_robust_fit`, it is the priced model's figure without the extreme claims.
        """
        if not self.rows:
            return self.price
        if not self.by_robust_fit or self.robust is None:
            return self.without(self.places)
        return Pricer(self.robust).own_cover.value(-np.inf, self.cap)

    @cached_property
    def places(self) -> Indices:
        """Among the claims, the one with the greatest effect first."""
        named = self.found.named
        return named[np.argsort(-np.abs(self._excess(named, np.inf)), kind="stable")]

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(self.claims.audit.rows[self.claims.places[self.places]].tolist())

    @property
    def reviewed(self) -> Mask:
        return np.isin(self.rows, self.claims.settings.ruled_rows)

    @property
    def unreviewed(self) -> tuple[int, ...]:
        return self.unreviewed_among(self.places)

    def unreviewed_among(self, places: Indices) -> tuple[int, ...]:
        rows = self.claims.rows[places]
        return tuple(rows[~np.isin(rows, self.claims.settings.ruled_rows)].tolist())

    def _paid(self, places: Indices | slice, cap: float) -> Array:
        claims = self.claims
        loss = np.minimum(np.minimum(claims.loss[places], claims.cap[places]), cap)
        paid = np.maximum(loss - claims.deductible[places], 0.0)
        return np.asarray(paid * pick(claims.counts, places) / self._book)

    def _excess(self, places: Indices, cap: float) -> Array:
        """What these claims cost beyond an ordinary claim on the same risk."""
        paid, claims = self._paid(places, cap), self.claims
        if places.size == 0 or self.robust is None:
            return paid
        seen = claims.seen.take(places)
        ceiling = np.nan_to_num(self._pricer.check.ceiling, nan=np.inf)
        end = np.maximum(np.minimum(claims.cap[places], min(cap, ceiling)), seen.lower)
        expected = self.robust.fitted.take(places).layer_cost(
            seen.lower, end, (seen.lower, seen.upper)
        )
        return np.asarray(paid - expected * pick(claims.counts, places) / self._book)

    @cached_property
    def below_cap(self) -> float:
        """What the unreviewed claims add to the recorded average, up to the cap."""
        return float(self._excess(self.places[~self.reviewed], self.cap).sum())

    def above_cap(self, places: Indices | slice) -> float:
        """What these claims add to the recorded average, above the cap."""
        return float(np.sum(self._paid(places, np.inf) - self._paid(places, self.cap)))

    def share_of_load(self, places: Indices) -> float:
        return self.above_cap(places) / (self.above_cap(slice(None)) or 1.0)

    @property
    def if_errors(self) -> float:
        """The figure if the unreviewed claims are errors. The reviewed ones keep their cost."""
        return self._figure_if_errors(~self.reviewed)

    def _figure_if_errors(self, errors: Mask) -> float:
        return self.ordinary_price + float(self._excess(self.places[~errors], self.cap).sum())

    def full_if_errors(self, errors: Mask) -> float:
        """The full price if these of the listed claims are errors.

        The usual load is in proportion to the figure, and loses the part that is theirs.
        """
        figure, load = self._figure_if_errors(errors), self._load
        if load and self.claims.settings.large_loss_load is None:
            load *= (1 - self.share_of_load(self.places[errors])) * figure / self.price
        return figure + load

    def without(self, places: Indices) -> float:
        """The priced model's own figure without these claims, or NaN if it then has no fit.

        Errors can steer a fitted trend, so that is fitted again too.
        """
        try:
            others = Pricer(refit(self.claims.take(self._all_but(places))))
        except SwleError:
            return np.nan
        return others.own_cover.value(-np.inf, self.cap)

    @cached_property
    def largest_share(self) -> float:
        """The share of the recorded cost that the largest 1% of the claims carry."""
        paid = self._paid(slice(None), np.inf)
        largest = max(round(_LARGEST_SHARE * paid.size), 1)
        return float(np.partition(paid, -largest)[-largest:].sum() / (paid.sum() or 1.0))

    def with_and_without(self) -> pd.DataFrame:
        """The average payment of all the claims and of the ordinary ones, beside the two prices."""
        paid = self._pricer.balance(self.cap).actual
        counts = np.broadcast_to(self.claims.counts, paid.size)
        lines = [
            (counts[rows].sum(), paid[rows].sum() / counts[rows].sum(), price)
            for rows, price in (
                (np.arange(paid.size), self.price),
                (self._all_but(self.places), self.ordinary_price),
            )
        ]
        index = pd.Index(["with", "without"], name="extreme claims")
        return pd.DataFrame(lines, index, ["claims", "actual", "expected"]).assign(cap=self.cap)

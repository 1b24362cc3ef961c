"""What the checks look at: one model's fits and its prices, each worked out once."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from swle_core.checks.extremes.naming import ExtremeClaims, find_extreme_claims
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.fit.remedies import model_changes
from swle_core.checks.mature.treatments import open_claim_means
from swle_core.checks.remedy import Remedy
from swle_core.checks.verdict import Verdict, judge
from swle_core.common.caching import cached_property
from swle_core.common.errors import SwleError
from swle_core.data.account.table import Account
from swle_core.data.claims import Claims, read_claims
from swle_core.data.groups import periods_of
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.options.settings import Settings
from swle_core.pricing.course import Course
from swle_core.pricing.periods import claim_dates
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_of, recommended_price
from swle_core.pricing.settlement import Settlement
from swle_core.reading.columns import get_column

Status = Literal["ok", "open", "fails", "unknown"]


_ROWS_SHOWN = 6


class Tally(NamedTuple):
    """The claims that a mapping gives, and their recorded total."""

    claims: int
    total: float

    @classmethod
    def of(cls, claims: Claims) -> "Tally":
        counts = np.broadcast_to(claims.counts, len(claims))
        return cls(round(counts.sum()), float(claims.recorded @ counts))

    @property
    def average(self) -> float:
        return self.total / self.claims

    def move_to(self, other: "Tally") -> float:
        """The largest share by which the claims, their total or their average differ."""
        pairs = zip((*other, other.average), (*self, self.average), strict=True)
        return max(abs(new / old - 1) if old else math.inf for new, old in pairs)


class CheckContext:
    """`pricer` is that of the standard fit (MLE), which carries every claim.

    If that has no estimate, a robust fit's stands in. It sizes the other doubts, but gives no
    price.
    """

    def __init__(
        self, diagnosis: Diagnosis, pricer: Pricer, analyse: Callable[[Diagnosis], Any]
    ) -> None:
        self._analyse = analyse  # which gives the ordinary model an `Analysis` of its own
        self.diagnosis, self.pricer, self.claims = diagnosis, pricer, pricer.claims
        self._prices: dict[float | None, pd.Series] = {}
        self._tallies: dict[str, Tally | None] = {}

    @property
    def settings(self) -> Settings:
        return self.diagnosis.settings

    def price(self, cap: float | None = None) -> pd.Series:
        """The figure with its interval and parts, as `Analysis.recommended_price` describes it."""
        cap = self.settings.cap if cap is None else cap
        if cap not in self._prices:
            price = recommended_price(self.pricer, cap)
            if not self.diagnosis.has_mle:
                price = price.where(price.index.isin(["cap", "recorded", "above_cap_recorded"]))
            self._prices[cap] = price
        return self._prices[cap]

    @property
    def figure(self) -> float:
        """What the findings are sized against."""
        if not self.diagnosis.has_mle:
            return self.extremes.ordinary_price
        return float(self.price()["estimate"])

    @cached_property
    def extreme_claims(self) -> ExtremeClaims:
        return find_extreme_claims(self.diagnosis)

    @cached_property
    def extremes(self) -> Extremes:
        return Extremes(self.extreme_claims, self.pricer, self.price(), self._analyse)

    @cached_property
    def verdict(self) -> Verdict:
        verdict = judge(self.diagnosis, lambda: self.extreme_claims)
        self.diagnosis.model.sample.release()
        return verdict

    @cached_property
    def model_changes(self) -> list[Remedy]:
        return model_changes(self.diagnosis, self.verdict, self.pricer.check)

    @cached_property
    def open_claims(self) -> pd.DataFrame:
        return open_claim_means(self.pricer)

    @cached_property
    def settlement(self) -> Settlement:
        return Settlement(self.pricer, self.price()["cap"])

    @cached_property
    def course(self) -> Course:
        return Course.of(self.pricer.severity)

    def by_period(self, unit: str, how: str, lines: Mapping[str, Array | Mask]) -> pd.DataFrame:
        """A statistic of these lines, which have one value for each claim, in each period."""
        known = np.isfinite(dates := claim_dates(self.claims))
        periods = periods_of(dates[known])
        table = pd.DataFrame(lines)[known].groupby(periods.codes).agg(how)
        return table.set_axis(periods.labels).rename_axis(columns=unit)

    @cached_property
    def account(self) -> Account:
        return Account(self.claims.audit.source)

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.claims)

    def tally_with(self, **changes: Any) -> Tally | None:
        """The claims under another mapping, or None if the file cannot be read so."""
        changes.pop("accepted", None)
        if (key := repr(changes)) not in self._tallies:
            try:
                claims = read_claims(self.claims.audit.source, self.settings.revised(**changes))
                self._tallies[key] = Tally.of(claims)
            except SwleError:
                self._tallies[key] = None
        return self._tallies[key]

    def with_outcome(self, remedy: Remedy) -> Remedy:
        """The remedy, with the claims and the average that it leads to."""
        same = remedy.changes.keys() <= {"accepted"}
        if remedy.reading or not (
            tally := self.tally if same else self.tally_with(**remedy.changes)
        ):
            return remedy
        return replace(remedy, claims=tally.claims, average=tally.average)

    def rows_of_the_file(self, places: Indices, *columns: str | None) -> pd.DataFrame:
        """Some cells of the user's own table, by their rows in the file."""
        audit, places = self.claims.audit, places[:_ROWS_SHOWN]
        cells = {
            name: get_column(audit.source, name).iloc[places].array for name in columns if name
        }
        return pd.DataFrame(cells, pd.Index(audit.rows[places], name="row"))

    def figure_with(self, **changes: Any) -> float:
        """The figure under other options and the same cap, or NaN if they have no fit."""
        return figure_of(self.claims, self.price()["cap"], **changes)

    def move_to(self, figure: float) -> float:
        """The share by which another figure differs."""
        return abs(figure / self.figure - 1)

    def status_of(self, effect: float) -> Status:
        """A question is open unless it is known to move the figure by the tolerance or less."""
        return "ok" if effect <= self.settings.tolerance else "open"

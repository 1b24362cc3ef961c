"""What the checks look at: one model's fits and its prices, each worked out once."""

import math
from typing import Any

import pandas as pd

from swle_core.checks.record import Status
from swle_core.common.caching import cached_property
from swle_core.common.errors import SwleError
from swle_core.data.claims import Claims, read_claims
from swle_core.data.suspicions import Suspicions
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.options.settings import Settings
from swle_core.pricing.extremes import ExtremeCosts
from swle_core.pricing.open_claims import open_claim_means
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_of, recommended_price
from swle_core.pricing.settlement import Settlement


class Subject:
    """`pricer` is that of the standard fit (MLE), which carries every claim."""

    def __init__(self, diagnosis: Diagnosis, pricer: Pricer) -> None:
        self.diagnosis, self.pricer, self.claims = diagnosis, pricer, pricer.claims
        self._prices: dict[float | None, pd.Series] = {}

    @property
    def settings(self) -> Settings:
        return self.diagnosis.settings

    def price(self, cap: float | None = None) -> pd.Series:
        """The figure, as `Analysis.recommended_price` describes it."""
        cap = self.settings.cap if cap is None else cap
        if cap not in self._prices:
            self._prices[cap] = recommended_price(self.pricer, cap)
        return self._prices[cap]

    @cached_property
    def open_claims(self) -> pd.DataFrame:
        return open_claim_means(self.pricer)

    @cached_property
    def extremes(self) -> ExtremeCosts:
        price = self.price()
        return ExtremeCosts(self.diagnosis, self.pricer, price["estimate"], price["cap"])

    @cached_property
    def settlement(self) -> Settlement:
        return Settlement(self.pricer, self.price()["cap"])

    @cached_property
    def suspicions(self) -> Suspicions:
        return Suspicions(self.claims)

    def claims_with(self, **changes: Any) -> Claims | None:
        """The claims under another mapping, or None if the file cannot be read so."""
        try:
            return read_claims(self.claims.audit.source, self.settings.revised(**changes))
        except SwleError:
            return None

    def figure_with(self, **changes: Any) -> float:
        """The figure under another mapping, or NaN."""
        claims = self.claims_with(**changes)
        return figure_of(claims, self.price()["cap"]) if claims else math.nan

    def move_to(self, figure: float) -> float:
        """The share by which another figure differs."""
        return float(abs(figure / self.price()["estimate"] - 1))

    def status_of(self, effect: float) -> Status:
        """A question is open unless it is known to move the figure by the tolerance or less."""
        return "ok" if effect <= self.settings.tolerance else "open"

"""Claims that stop short at a reporting threshold, or pile up at a minimum payment."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.fit.remedies import censor_below
from swle_core.checks.remedy import Remedy
from swle_core.common.words import amount, count, exact
from swle_core.data.claims import Claims
from swle_core.data.screening import CLEAR_SPIKE, minimum_payment

_LOWEST = 0.02, 25  # the share of the claims, and the fewest, that are looked at for a cliff
# A smooth curve thins out towards its smallest claims, which then spread over three to six times
# the range of the next as many. At a cliff the two ranges are about equal.
_CLIFF = 1.5


@dataclass(frozen=True, kw_only=True)
class Cliff(Finding):
    question = Question("threshold", "take the file to hold all losses", of_fact=True)
    threshold: float

    def text(self, context: CheckContext) -> FindingText:
        threshold = amount(self.threshold)
        sentence = (
            f"The claims stop short at {threshold}, as they do at a reporting threshold. The model "
            "takes them for all the losses that there are, so it cannot price smaller ones."
        )
        headline = f"No loss below {threshold} is taken to exist"
        if self.unsettled:
            headline = (
                f"Are losses below {threshold} missing? If so, that much of each claim is its "
                "threshold"
            )
        return FindingText(headline, [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [
            Remedy(
                f"Only losses from {amount(self.threshold)} are in the file",
                "That amount becomes the deductible, and the figure is for the excess over it.",
                {"deductible": self.threshold},
            )
        ]

    def example(self, context: CheckContext) -> pd.DataFrame:
        return _smallest(context)


@dataclass(frozen=True, kw_only=True)
class MinimumPayment(Finding):
    """Its effect is the share of the money that is paid at the minimum."""

    question = Question("minimum", "take the smallest claims as exact losses", of_fact=True)
    minimum: float
    claims: int

    def text(self, context: CheckContext) -> FindingText:
        claims, minimum = count(self.claims, "claim"), exact(self.minimum)
        sentence = (
            f"{claims} are exactly {minimum}, none is smaller, and the others go on from there. "
            "That is how a minimum payment looks, and no smooth curve fits it as it stands."
        )
        if self.unsettled:
            return FindingText(f"Is {minimum} a minimum payment? {claims} lie on it", [sentence])
        return FindingText(f"{claims} lie on a minimum of {minimum}", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [censor_below(context.settings, self.minimum)]

    def example(self, context: CheckContext) -> pd.DataFrame:
        return _smallest(context)


def findings(context: CheckContext) -> Iterator[Finding]:
    if found := minimum_payment(context.claims):
        share = found[0] * found[1] / float(context.claims.recorded.sum())
        status = context.status_of(share)
        yield MinimumPayment(
            status=status, effect=share, minimum=found[0], claims=found[1], evident=True
        )
    if threshold := cliff(context.claims):
        effect = threshold / context.figure
        yield Cliff(
            status=context.status_of(effect), effect=effect, threshold=threshold, evident=True
        )


def _smallest(context: CheckContext) -> pd.DataFrame:
    claims = context.claims
    return context.rows_of_the_file(claims.places[claims.order[:4]], context.settings.loss)


def cliff(claims: Claims) -> float | None:
    """A round amount at which the claims stop short, as at a reporting threshold."""
    settings = claims.settings
    cut_off = settings.deductible is not None or settings.censored_below is not None
    cut_off |= bool(settings.thresholds)
    if cut_off or settings.counts or settings.amounts == "payment" or not claims.seen.stated:
        return None
    amounts = claims.recorded
    smallest, k = amounts.min(), int(max(_LOWEST[0] * amounts.size, _LOWEST[1]))
    others = amounts[amounts > smallest]
    # A smallest amount that many claims share is a flat one, and no threshold.
    if (
        settings.bands
        or smallest <= 0
        or others.size < max(4 * k, (1 - CLEAR_SPIKE) * amounts.size)
    ):
        return None
    low, next_up = np.sort(np.partition(others, 2 * k)[: 2 * k + 1])[[k, 2 * k]]
    if np.log(low / smallest) > _CLIFF * np.log(next_up / low):
        return None
    return round_below(smallest, (low - smallest) / 4)


def round_below(smallest: float, within: float) -> float:
    """The roundest amount that lies at most so far below."""
    units = 10.0 ** (np.floor(np.log10(smallest)) - np.arange(8))
    rounded = np.floor(np.round(smallest / units, 9)) * units
    return float(rounded[smallest - rounded <= max(within, 1e-6 * smallest)][0].round(9))

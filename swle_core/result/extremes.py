"""The part of a result that deals with its extreme claims."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.extremes.review_list import review_list
from swle_core.common.caching import cached_property
from swle_core.common.errors import FitError
from swle_core.diagnostics.diagnosis import Diagnosis

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis


class Extremes:
    """The claims that may be errors, and the figure with and without them.

    They are found under a plain family, whatever model is priced. Rule on them with the options
    `real_rows`, `drop_rows` and `corrections`.

    rows: their rows in the file, the one with the greatest effect first
    unreviewed: those that you have not ruled on
    price: the figure, with the claims as recorded
    cap: the cap on each loss, in both prices

    >>> import swle_core as swle
    >>> claims, settings = swle.load_example("outliers")
    >>> found = swle.analyze(claims, settings=settings).extremes
    >>> "ordinary at a thousandth" in found.table()["hints"].iloc[0]
    True
    >>> swle.analyze(claims, settings=settings, real_rows=found.rows).checks["extremes"].status
    'ok'
    """

    def __init__(self, review: CheckContext, analyse: Callable[[Diagnosis], "Analysis"]) -> None:
        self._costs, self._priced, self._analyse = review.extremes, review.pricer, analyse
        self.rows, self.unreviewed = self._costs.rows, self._costs.unreviewed
        self.price, self.cap = float(self._costs.price), float(self._costs.cap)

    @property
    def ordinary_price(self) -> float:
        """The robust fit's figure for the ordinary claims. If none is extreme, it is `price`.

        Unless `by_robust_fit`, it is the priced model's figure without the extreme claims.
        """
        return float(self._costs.ordinary_price)

    @property
    def if_errors(self) -> float:
        """`ordinary_price`, with the cost of the claims that you have ruled to be real."""
        return float(self._costs.if_errors)

    @property
    def by_robust_fit(self) -> bool:
        """Does a plain family's robust fit reproduce what the ordinary claims cost?"""
        return self._costs.by_robust_fit

    @property
    def largest_share(self) -> float:
        """The share of the cost that the largest 1% of the claims carry."""
        return self._costs.largest_share

    @cached_property
    def ordinary(self) -> "Analysis":
        """The analysis of the ordinary model. `ordinary_price` is that of its fit at `delta`."""
        if self._costs.ordinary is None:
            raise FitError("No plain family has a robust fit to these claims.")
        return self._analyse(self._costs.ordinary.diagnosis)

    @property
    def delta(self) -> float | None:
        """The δ of the ordinary model's robust fit."""
        return self._costs.ordinary.robust.fit.delta if self._costs.ordinary else None

    def table(self) -> pd.DataFrame:
        """The claims to review, by row in the file.

        `expected` is the typical (median) amount for that risk, and `effect` is what the claim
        adds to the average cost of all the claims. `hints` are never acted on without you.
        """
        return review_list(self._costs, self._priced.severity.fitted)

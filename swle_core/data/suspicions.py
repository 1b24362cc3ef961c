"""Signs, in the columns that are not mapped, that the rows are not one final amount a claim."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.data import names
from swle_core.data.claims import Claims, mapped_columns
from swle_core.data.guess import amount_columns, date_column, loss_like_columns, status_column
from swle_core.data.names import suggests
from swle_core.data.same_claim import claim_codes
from swle_core.data.status import reached_limit, read_open
from swle_core.numerics.arrays import Array, Mask
from swle_core.reading.columns import get_column

_SAMPLE = 5_000
_ALIKE = 0.5  # the rank correlation from which a column may be another version of the loss
_LOWEST = 0.02, 25  # the share of the claims, and the fewest, that are looked at for a cliff
# A smooth curve thins out towards its smallest claims, which then spread over three to six times
# the range of the next as many. At a cliff the two ranges are about equal.
_CLIFF = 1.5
_MINIMUM_PAYMENT = 0.07  # with this share of the claims on it, the smallest amount is a flat one


@dataclass(frozen=True)
class Suspicions:
    claims: Claims

    @cached_property
    def _free(self) -> list[str]:
        taken = mapped_columns(self.claims.settings)
        return [name for name in self.claims.audit.source.columns if str(name) not in taken]

    @cached_property
    def _sample(self) -> tuple[pd.DataFrame, Array]:
        """Evenly spread claims: their unmapped columns, and their amounts."""
        rows = self.claims.sample(_SAMPLE)
        table = self.claims.audit.source[self._free].iloc[self.claims.places[rows]]
        return table, self.claims.recorded[rows]

    @cached_property
    def _amounts(self) -> dict[str, Array]:
        return amount_columns(self._sample[0])

    def repeated_ids(self) -> tuple[str, int, int] | None:
        """A column of claim numbers, the rows of the book, and the fewer claims that they make."""
        audit = self.claims.audit
        for name in (str(name) for name in self._free if suggests(name, names.CLAIM_ID)):
            codes = claim_codes(get_column(audit.source, name)[audit.in_scope])
            if 0.01 * codes.size < (claims := np.count_nonzero(np.bincount(codes))) < codes.size:
                return name, codes.size, int(claims)
        return None

    def valuation_column(self) -> str | None:
        return date_column(self._sample[0], names.VALUATION)

    def closing_column(self) -> str | None:
        return date_column(self._sample[0], names.CLOSING)

    def cliff(self) -> float | None:
        """A round amount at which the claims stop short, as at a reporting threshold."""
        claims, settings = self.claims, self.claims.settings
        cut_off = settings.deductible is not None or settings.censored_below is not None
        if cut_off or settings.counts or settings.amounts == "payment" or not claims.seen.stated:
            return None
        smallest, k = claims.recorded.min(), int(max(_LOWEST[0] * len(claims), _LOWEST[1]))
        others = claims.recorded[claims.recorded > smallest]
        enough = others.size >= max(4 * k, (1 - _MINIMUM_PAYMENT) * len(claims))
        if settings.bands or smallest <= 0 or not enough:
            return None
        low, next_up = np.sort(np.partition(others, 2 * k)[: 2 * k + 1])[[k, 2 * k]]
        if np.log(low / smallest) > _CLIFF * np.log(next_up / low):
            return None
        units = 10.0 ** (np.floor(np.log10(smallest)) - np.arange(8))
        rounded = np.floor(np.round(smallest / units, 9)) * units
        return float(rounded[smallest - rounded <= (low - smallest) / 4][0].round(9))

    def capped(self) -> tuple[str, int] | None:
        """A column that marks claims as being at a limit, and how many are not treated so."""
        table, claims = self._sample[0], self.claims
        marks = {
            name: reached_limit(claims.column(name), claims.recorded)
            for name in self._amounts
            if get_column(table, name).hasnans
        }
        if flag := status_column(table, names.CAPPED):
            marks[flag] = self._flagged(flag)
        found = [(n, int(np.sum(m & claims.exact))) for n, m in marks.items() if m is not None]
        # Several such columns split the loss by its kind.
        return found[0] if len(found) == 1 and found[0][1] else None

    def _flagged(self, name: str) -> Mask | None:
        column = self.claims.column(name)
        clear = status_column(column.to_frame(), ".")
        return read_open(column, (), np.ones(len(column), dtype=bool)) if clear else None

    def open_by_status(self) -> tuple[str, Mask] | None:
        """A status column that is not mapped, and the claims that it calls open."""
        name = status_column(self._sample[0])
        flags = self._flagged(name) if name and not suggests(name, names.CAPPED) else None
        return (name, flags) if name and flags is not None and flags.any() else None

    def reserves(self) -> list[str]:
        """Columns of reserves that the loss does not seem to include."""
        settings, recorded = self.claims.settings, self._sample[1]
        if settings.add or suggests(settings.loss, names.ESTIMATE, names.RESERVE):
            return []
        found = [
            name
            for name, values in self._amounts.items()
            if suggests(name, names.RESERVE)
            and not suggests(name, names.OTHER_COSTS, r"\b(initial|first|opening)\b")
            and np.nansum(values) > 0
        ]
        exceeds = any(np.any(self._amounts[name] > recorded) for name in found)
        return found[:1] if exceeds or suggests(settings.loss, names.PAID) else []

    def other_losses(self) -> dict[str, float]:
        """Columns with as good a claim to be the loss, and their totals as multiples of its."""
        (table, recorded), settings = self._sample, self.claims.settings
        if settings.add or settings.subtract:
            return {}
        own, found = names.loss_rank(settings.loss), {}
        for name in loss_like_columns(table, self._amounts):
            values, version = self._amounts[name], suggests(name, names.ANOTHER_VERSION)
            not_a_loss = (names.RESERVE, names.OTHER_COSTS, names.EXPOSURE, *names.LIMIT)
            if suggests(name, *not_a_loss, *names.DEDUCTIBLE) or np.isfinite(values).mean() < 0.8:
                continue
            named_as_well = names.loss_rank(name) <= own or version
            if not named_as_well or suggests(settings.loss, r"^total$"):
                continue
            known = np.isfinite(values)
            ranks = pd.DataFrame({"own": recorded[known], "other": values[known]}).rank()
            varies = ranks.nunique().min() > 1
            if (own == len(names.LOSS) and _skewed(values)) or (
                varies and ranks.corr().iloc[0, 1] > _ALIKE
            ):
                found[name] = float(values[known].sum() / recorded[known].sum())
        return found


def _skewed(values: Array) -> bool:
    """As losses are: nearly all different, none negative, and with a mean far above the median."""
    values = values[np.isfinite(values)]
    varied = np.unique(values).size > values.size / 2
    return bool(varied and values.min() >= 0 and values.mean() > 1.2 * np.median(values))

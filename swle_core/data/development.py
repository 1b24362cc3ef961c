"""How a file's own amounts grow from one valuation to the next, and where that leads each claim."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.account.table import Account
from swle_core.data.amounts import row_amounts
from swle_core.data.audit import Audit
from swle_core.data.same_claim import claim_codes, copied_rows, holds_ages
from swle_core.data.status import read_open
from swle_core.numerics.arrays import Array, Indices, Mask, Values, sums_by
from swle_core.options.settings import Settings
from swle_core.reading.columns import get_column, read_numbers
from swle_core.reading.dates import read_dates

_MOST_VALUATIONS = 60  # with more, each claim is valued on days of its own, and ages go by years
_FEWEST = 10  # claims that are seen at both of two ages, if those are to have a factor


@dataclass(frozen=True)
class Development:
    """`factors` has a row for each step from one age to the next.

    growth: what each row's amount is multiplied by, to bring its claim to the oldest age
    marked_by: the column that marks the open claims, which take all of the growth
    variance: that of the log of the developed total, from the errors of the factors
    """

    factors: pd.DataFrame
    growth: Array
    marked_by: str | None
    variance: float

    @classmethod
    def of(
        cls, table: pd.DataFrame, settings: Settings, dates: Array, audit: Audit
    ) -> "Development":
        assert settings.claim_id is not None
        claims = claim_codes(get_column(table, settings.claim_id))
        # A claim's earlier rows count only if the claim is still part of the book.
        earlier = audit.excluded_as("same_claim") | audit.excluded_as("summed")
        rows = np.flatnonzero((audit.used | earlier) & np.isin(claims, claims[audit.used]))
        if settings.drop_copies or settings.repeated:
            rows = rows[~copied_rows(table)[rows]]
        rows = rows[~np.isin(claims[rows], claims[np.isin(audit.rows, list(settings.corrections))])]
        history = _History.of(table, settings, claims, dates, rows)
        factors = history.factors()
        if factors.empty:
            raise DataError(
                f"'{settings.valued}' shows under {_FEWEST} claims at two valuations, so their "
                "growth cannot be measured. Leave develop out."
            )
        is_open, marked_by = _open_rows(table, settings, audit)
        growth, variance = history.growth(factors, np.isin(claims, claims[is_open]), claims)
        return cls(factors, growth, marked_by, variance)

    @property
    def beyond(self) -> float:
        """A guess at the growth after the oldest age, if it goes on fading as it has."""
        steps = self.factors["factor"].to_numpy() - 1
        fading = np.clip(steps[-1] / steps[-2], 0.25, 0.75) if steps.size > 1 and steps[-2] else 0.5
        return float(steps[-1] * fading / (1 - fading))


def _open_rows(table: pd.DataFrame, settings: Settings, audit: Audit) -> tuple[Mask, str | None]:
    """Among each claim's latest rows: by a status, or else by a blank date of closing."""
    account, current = Account(table), audit.used | audit.excluded_as("summed")
    if name := account.status:
        with suppress(DataError):  # a word that means neither
            return current & read_open(get_column(table, name), (), current), name
    if name := account.dates.closing:
        return current & get_column(table, name).isna().to_numpy(), name
    return np.zeros(len(table), dtype=bool), None


@dataclass(frozen=True)
class _History:
    """`amounts` is claims × ages, with NaN where a claim was not yet seen or not yet so old."""

    amounts: pd.DataFrame
    unit: str

    @classmethod
    def of(
        cls, table: pd.DataFrame, settings: Settings, claims: Indices, dates: Array, rows: Indices
    ) -> "_History":
        assert settings.valued is not None
        column = get_column(table, settings.valued).iloc[rows]
        cells = pd.DataFrame({"claim": claims[rows], "amount": row_amounts(table, settings)[rows]})
        if holds_ages(column):
            cells["when"] = cells["age"] = read_numbers(column).values
            oldest, unit = cells.groupby("claim")["age"].max(), ""
        else:
            cells["when"] = when = read_dates(column, settings.day_first, settings.day_zero)
            valuations = np.unique(when[np.isfinite(when)])
            regular = 1 < valuations.size <= _MOST_VALUATIONS
            months = max(round(12 * np.median(np.diff(valuations))), 1) if regular else 12
            # With no date of loss, a claim is as old as its first valuation shows.
            first = cells.groupby("claim")["when"].transform("min") - 1e-3
            arose = pd.Series(dates[rows]).groupby(cells["claim"]).transform("last").fillna(first)

            def age(on: Values) -> pd.Series:
                return months * np.ceil(np.maximum(12 * (on - arose) / months - 1e-3, 1e-9))

            cells["age"] = age(when)
            oldest, unit = age(valuations[-1]).groupby(cells["claim"]).max(), " months"
        sums = cells.groupby(["claim", "age", "when"])["amount"].agg(
            "last" if settings.repeated else "sum"
        )
        amounts = sums.groupby(["claim", "age"]).last().unstack()
        # A claim that a later valuation no longer lists has closed, and keeps its amount.
        reached = amounts.columns.to_numpy() <= oldest[amounts.index].to_numpy()[:, None]
        return cls(amounts.ffill(axis=1).where(reached), unit)

    def factors(self) -> pd.DataFrame:
        """The ratio of the totals of the same claims at successive ages, with its error."""
        found: dict[str, tuple[float, ...]] = {}
        for young, old in pairwise(self.amounts.columns):
            before, after = self.amounts[[young, old]].dropna().to_numpy().T
            if before.size < _FEWEST or min(before.sum(), after.sum()) <= 0:
                if found:
                    break
                continue
            factor = after.sum() / before.sum()
            error = np.linalg.norm(after - factor * before) / before.sum()
            found[f"{young:g} to {old:g}{self.unit}"] = young, before.size, factor, error
        table = pd.DataFrame.from_dict(
            found, "index", columns=["from", "claims", "factor", "error"]
        )
        return table.assign(to_oldest=table["factor"][::-1].cumprod()).rename_axis("age")

    def growth(self, factors: pd.DataFrame, is_open: Mask, claims: Indices) -> tuple[Array, float]:
        """For each row of the table. A period with no open claim spreads its growth over all."""
        known = self.amounts.notna().to_numpy()
        last = known.shape[1] - 1 - np.argmax(known[:, ::-1], axis=1)
        amounts = np.maximum(self.amounts.to_numpy()[np.arange(last.size), last], 0.0)
        step = np.searchsorted(factors["from"], self.amounts.columns[last])
        to_oldest = np.append(factors["to_oldest"], 1.0)
        takes = np.isin(self.amounts.index, claims[is_open])
        totals, held = (sums_by(step, amounts * part, to_oldest.size) for part in (1, takes))
        added = (to_oldest - 1) * totals
        on_open = (held > 0) & (held + added > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            each = np.where(
                on_open[step], np.where(takes, 1 + (added / held)[step], 1), to_oldest[step]
            )
        finally_ = to_oldest * totals
        shares = (
            np.cumsum(finally_)[:-1] / finally_.sum()
        )  # of the total, on which each factor acts
        variance = np.sum((shares * factors["error"] / factors["factor"]) ** 2)
        growth = pd.Series(each, self.amounts.index).reindex(claims, fill_value=1.0)
        return growth.to_numpy(), float(variance)

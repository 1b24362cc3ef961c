"""What kind of thing one column holds, by its values: money, dates, counts or reference numbers."""

import re

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array
from swle_core.numerics.ranks import ascending, even_sample
from swle_core.reading import names
from swle_core.reading.columns import NO_LIMIT, Numbers, factorize, fold, is_numeric, read_numbers
from swle_core.reading.dates import read_dates
from swle_core.reading.names import suggests
from swle_core.reading.numbers import INFINITE, MISSING

SAMPLE = 5_000  # rows
_TOO_FEW_TO_TELL = 20  # positive values, below which only a name can say what they are
_CELLS_TRIED = 60
_MOSTLY = 0.6  # of the cells, if a column is to count as dates
_PART_OF_A_DATE = re.compile(r"\d\d\D|\D\d\d")
_DAYS = 1_000, 80_000  # the numbers that could count the days to a claim, from any usual origin
_KEPT_DIGITS = 6  # of a long number, once a spreadsheet has written it as 2.02400E+12


class ColumnFacts:
    """Of some of a column's cells."""

    def __init__(self, cells: pd.Series) -> None:
        self.cells, self.name = cells, str(cells.name)

    @cached_property
    def values(self) -> pd.Series:
        """Each once, without the blanks."""
        return pd.Series(factorize(self.cells)[1])

    @property
    def distinct(self) -> int:
        return len(self.values)

    @cached_property
    def is_numeric(self) -> bool:
        """A few levels count too, if every one is a number or says that there is no limit."""
        kind = self.cells.dtype
        if pd.api.types.is_datetime64_any_dtype(kind) or pd.api.types.is_bool_dtype(kind):
            return False
        if is_numeric(self.cells):
            return True
        if not 0 < self.distinct < _TOO_FEW_TO_TELL or any(map(_is_a_name, self.values)):
            return False
        return not ColumnFacts(self.values)._read.text.any()

    @cached_property
    def _read(self) -> Numbers:
        try:
            return read_numbers(self.cells, NO_LIMIT)
        except DataError:  # such as mixed currencies, which the user is told of if it is chosen
            return Numbers(np.full(len(self.cells), np.nan), np.zeros(len(self.cells), bool))

    @cached_property
    def numbers(self) -> Array:
        """NaN where a cell is none."""
        if not self.is_numeric:
            return np.full(len(self.cells), np.nan)
        return np.where(np.isfinite(self._read.values), self._read.values, np.nan)

    @cached_property
    def amounts(self) -> Array:
        """With a blank as 0."""
        return np.nan_to_num(self.numbers)

    @cached_property
    def _positive(self) -> Array:
        return self.numbers[self.numbers > 0]

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and not np.any(self.amounts % 1)

    @cached_property
    def is_quantity(self) -> bool:
        """Numbers that may be added up: no dates, codes or percentages."""
        coded = self.is_whole and suggests(self.name, names.NO_QUANTITY)
        some = self.is_numeric and self.amounts.any()
        return bool(some and not (coded or self.holds_percentages or self.holds_years))

    @property
    def holds_percentages(self) -> bool:
        return bool(self.is_numeric and np.any(self._read.percent))

    @cached_property
    def is_skewed(self) -> bool:
        """As money is, to the right. Codes, days and serial numbers are not."""
        if self._positive.size < _TOO_FEW_TO_TELL:
            return False
        low, middle, high = np.quantile(self._positive, [0.05, 0.5, 0.95])
        return bool(high - middle > 1.25 * (middle - low) and high > 3 * low)

    @cached_property
    def could_be_a_loss(self) -> bool:
        """Many different amounts, which are skewed or have decimals."""
        if not self.is_quantity or self._positive.size < _TOO_FEW_TO_TELL:
            return self.is_quantity and len(self.cells) < 5 * _TOO_FEW_TO_TELL
        varied = np.unique(self._positive).size > 12 and np.ptp(np.log(self._positive)) > 0.2
        return bool(varied and (self.is_skewed or not self.is_whole))

    @cached_property
    def is_money(self) -> bool:
        return self.could_be_a_loss and self.is_skewed and not names.names_no_loss(self.name)

    @cached_property
    def has_cents(self) -> bool:
        """Two decimals, and never more."""
        cents = 100 * self.amounts
        return not self.is_whole and bool(np.allclose(cents, cents.round(), rtol=1e-12, atol=1e-6))

    @cached_property
    def is_round(self) -> bool:
        """As the amounts written in a policy are."""
        return self._positive.size > 0 and bool(np.mean(self._positive % 50 == 0) > 0.9)

    @property
    def spread(self) -> float:
        return float(np.log(self._positive).std()) if self._positive.size else 0.0

    @cached_property
    def is_count(self) -> bool:
        """Small whole numbers from 0, of which 1 is the commonest after 0."""
        if not (
            self.is_whole and self._positive.size and self.distinct > 1 and self.amounts.min() >= 0
        ):
            return False
        return bool(np.median(self._positive) <= 3 and np.mean(self._positive == 1) > 0.25)

    @cached_property
    def holds_years(self) -> bool:
        known = self.numbers[np.isfinite(self.numbers)]
        if not (self.is_whole and known.size):
            return False
        short = suggests(self.name, names.DATE) and not suggests(self.name, names.DEVELOPMENT)
        in_full = known.min() >= 1900 and known.max() <= 2100
        return bool(in_full or (short and known.min() >= 10 and known.max() <= 99))

    @cached_property
    def holds_day_numbers(self) -> bool:
        """Numbers that could count days, from whichever origin."""
        if not self.is_numeric or self.holds_years or not self._positive.size:
            return False
        low, high = np.quantile(self._positive, [0.01, 0.99])
        in_range = low >= _DAYS[0] and high <= _DAYS[1] and self.amounts.min() >= 0
        plain = self.is_whole and not self.is_skewed and not self.is_round
        return bool(in_range and (plain or suggests(self.name, r"\b(date|dol|dt|datum)\b")))

    @cached_property
    def spells_dates(self) -> bool:
        """Dates or periods that are written out, as 2024-03-31, 2024Q1 or 20240331."""
        kind = self.cells.dtype
        if pd.api.types.is_datetime64_any_dtype(kind) or isinstance(kind, pd.PeriodDtype):
            return bool(self.cells.notna().any())
        if (some := self.cells.dropna()).empty:
            return False
        some = some.iloc[:: max(1, len(some) // _CELLS_TRIED)]
        if self.is_numeric:
            if not self.is_whole or self._positive.min(initial=np.inf) < 190_001:
                return False
        elif sum(bool(_PART_OF_A_DATE.search(str(cell))) for cell in some) < _MOSTLY * len(some):
            return False
        enough = 0.99 if self.is_numeric else _MOSTLY
        return any(np.isfinite(read_dates(some, first)).mean() >= enough for first in (True, False))

    @cached_property
    def looks_like_references(self) -> bool:
        """Codes with digits, long numbers that are no amounts, or serial numbers."""
        if self.spells_dates or self.holds_years:
            return False
        if not self.is_numeric:
            text = self.cells.dropna().head(_CELLS_TRIED).astype("string").str.strip()
            return bool(len(text) and text.str.fullmatch(r"(\S+ )?\S*\d\S*").mean() > 0.9)
        if not (self.is_whole and self._positive.size) or self.is_round:
            return False
        return not self.is_skewed and bool(self.distinct >= 100 or self._positive.max() >= 10_000)

    @cached_property
    def cut_short(self) -> str | None:
        """One of its cells, if a spreadsheet has rounded these long numbers as 2.02400E+12."""
        if not self.is_whole or not self._positive.size or self._positive.min() < 1e11:
            return None
        unit = 10.0 ** (np.floor(np.log10(self._positive)) + 1 - _KEPT_DIGITS)
        return None if np.any(self._positive % unit) else f"{self._positive[0]:.5E}"


def _is_a_name(cell: object) -> bool:
    """A plain word, unless it stands for a blank or for no limit."""
    return str(cell).isalpha() and fold(cell) not in (*NO_LIMIT, *MISSING, *INFINITE)


def facts_of(table: pd.DataFrame) -> dict[str, ColumnFacts]:
    """Of each column, on a sample of the rows that does not depend on their order."""
    if len(table) > SAMPLE:
        numeric = table.select_dtypes("number", "complex").sort_index(
            axis=1, key=lambda n: n.map(str)
        )
        keys = [column.to_numpy(float, na_value=-np.inf) for _, column in numeric.items()]
        # The column with the fewest ties leads, so that the others are seldom needed.
        keys.sort(key=lambda values: -round(np.unique(values[:SAMPLE]).size / SAMPLE, 1))
        order = ascending(*keys[:3]) if keys else np.arange(len(table))
        table = table.iloc[np.sort(even_sample(order, SAMPLE))]
    return {str(name): ColumnFacts(cells) for name, cells in table.items()}

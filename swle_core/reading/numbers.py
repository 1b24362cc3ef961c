"""Numbers as people write them: 1.234,56, 1 234,56, 1'234.56, $1,234.56, (250), 1.2M."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array, Indices, Mask

MISSING = ("", "na", "n/a", "n.a.", "nan", "null", "-", "--", "\u2013", "\u2014", ".", "?")
INFINITE = ("inf", "+inf", "infinity", "∞")
AMBIGUOUS = r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$"  # 1,234 is either about 1 or about 1,000

_CURRENCY = r"(?:(?:US|CA|AU|NZ|HK|A|C|R)?\$|[€£¥₹₩₽]|USD|EUR|GBP|CHF|[DSN][KEO]K|CAD|AUD|JPY|PLN"
_CURRENCY += r"|INR|ZAR|BRL|CNY|NZD|HKD|SGD|MXN|Rs\.?|kr\.?|Fr\.|zł|Kč)"
_DASH = "[-\u2013\u2014\u2212]+"
_NOTHING = rf"^\(? *(?:{_CURRENCY} *{_DASH}|{_DASH} *{_CURRENCY}) *\)?$"  # 0, written as $ -
# Signs that may stand for the same currency. A bare $ or kr may be any of its kind.
_SIGNS = {
    "US$": "USD",
    "CA$": "CAD",
    "C$": "CAD",
    "AU$": "AUD",
    "A$": "AUD",
    "€": "EUR",
    "£": "GBP",
}
_SIGNS |= {"¥": "JPY", "Fr.": "CHF", "zł": "PLN", "kr.": "kr"}
_SIGNS |= dict.fromkeys(("Rs", "Rs.", "₹"), "INR")
_KINDS = {"$": r"USD|CAD|AUD|.+\$", "kr": r"[DSN][KEO]K"}
_SCALES = {1e3: "k|tsd|thousand", 1e6: "m|mm|mn|mio|mil|million", 1e9: "b|bn|mrd|billion"}
_SCALE = rf"(?i)([0-9]) ?(?:{'|'.join(_SCALES.values())})\b\.?"
PERCENT, SCALED = 1, 2
_TIDY = (
    (r"[\x{00a0}\x{202f}\x{2009}]", " "),
    (r"[\x{2212}\x{2013}]", "-"),
    (r'^="(.*)"$|^\x27(.*)$', r"\1\2"),  # the two ways to make Excel keep a number as text
    (r"^(.*[.,][0-9]{2}|.*[0-9] ) *CR$", r"-\1"),  # a credit. 12CR may be a code, and Cr a crore.
    (r"^(.*[.,][0-9]{2}|.*[0-9] ) *DR$|^(.*[0-9]) ?/-$", r"\1\2"),
    (r" +$", ""),
    (rf"^([-+(]?) *{_CURRENCY} *", r"\1"),
    (rf" *(?:{_CURRENCY}|%)(\)?)$", r"\1"),
    (r"^\( *(.*?) *\)$|^(.*[0-9])-$", r"-\1\2"),
    (r"^\+|^(-) +", r"\1"),
    (r"[ \x27\x{2019}]([0-9]{3})\b", r"\1"),
)


def _pattern(decimal: str, group: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{2,3}})*[{group}][0-9]{{3}})"
    return rf"^-?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


def matches(cells: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def among(cells: pa.Array, words: tuple[str, ...]) -> Mask:
    return pc.is_in(pc.utf8_lower(cells), pa.array(words)).to_numpy(zero_copy_only=False)


@dataclass(frozen=True)
class Scan:
    """A column's cells as numbers, before the file's decimal mark is known.

    `mark` is the ASCII code of the decimal mark that a cell proves, or 0. An ambiguous cell holds
    minus the code of the mark it contains, and its value reads that mark as the decimal one.
    """

    values: Array
    missing: Mask
    mark: NDArray[np.int8]
    unit: NDArray[np.int8]  # PERCENT, SCALED (by a suffix such as k) or 0
    signs: tuple[str, ...] = ()  # of the currencies that it shows, one for each

    @property
    def currencies(self) -> tuple[str, ...]:
        """Those that cannot be the same, if there are several."""
        return self.signs if len(self.signs) > 1 else ()

    @property
    def percent(self) -> Mask:
        return np.asarray(self.unit == PERCENT)

    @property
    def numeric(self) -> Mask:
        return ~np.isnan(self.values)

    def take(self, rows: Indices) -> "Scan":
        return Scan(
            self.values[rows], self.missing[rows], self.mark[rows], self.unit[rows], self.signs
        )

    def votes(self, mark: str) -> int:
        return int(np.count_nonzero(self.mark == ord(mark)))

    def own_decimal(self) -> str | None:
        point, comma = self.votes("."), self.votes(",")
        return None if point == comma else "." if point > comma else ","

    def settled(self, decimal: str) -> Array:
        grouped = (self.mark < 0) & (self.mark != -ord(decimal))
        return np.where(grouped, np.rint(self.values * 1000), self.values)


def scan(cells: pa.Array) -> Scan:
    """Read trimmed text cells."""
    try:
        pc.cast(empty_as_null(cells[:200]), pa.float64())  # a failing cast is slow, so try a few
        values = pc.cast(empty_as_null(cells), pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        coded = cells.dictionary_encode()
        return _scan_distinct(coded.dictionary).take(coded.indices.to_numpy())
    dotted = pc.match_substring(cells, ".").to_numpy(zero_copy_only=False)
    mark = dotted * np.int8(ord("."))
    if (small := np.flatnonzero(dotted & (np.abs(values) < 1000))).size:
        mark[small[matches(cells.take(small), AMBIGUOUS)]] *= -1
    return Scan(values, np.isnan(values), mark, np.zeros(values.size, np.int8))


def empty_as_null(cells: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(cells, ""), pa.scalar(None, cells.type), cells)


def currencies_in(text: pa.Array) -> tuple[str, ...]:
    """A sign for each currency that these cells show."""
    signs = pc.extract_regex(text, f"(?P<sign>{_CURRENCY})").drop_null().field("sign").unique()
    found = {_SIGNS.get(sign, sign) for sign in signs.to_pylist()}
    found -= {
        bare for bare, kind in _KINDS.items() if any(re.fullmatch(kind, sign) for sign in found)
    }
    return tuple(sorted(found))


def _scan_distinct(cells: pa.Array) -> Scan:
    if (wide := matches(cells, r"[\x{ff01}-\x{ff5e}\x{ffe5}]")).any():
        cells = pc.if_else(pa.array(wide), pc.utf8_normalize(cells, "NFKC"), cells)
    values, (mark, unit) = np.full(len(cells), np.nan), np.zeros((2, len(cells)), np.int8)
    values[among(cells, INFINITE)] = np.inf
    values[among(cells, ("-inf", "-infinity"))] = -np.inf
    values[matches(cells, _NOTHING)] = 0.0
    rows = np.flatnonzero(matches(cells, r"^[^0-9]{0,7}[0-9][^a-df-zA-DF-Z]*[^0-9]{0,13}$"))
    if rows.size == 0:
        return Scan(values, among(cells, MISSING), mark, unit)
    text, size = cells.take(rows), np.ones(rows.size)
    if matches(text, _SCALE).any():
        for factor, words in _SCALES.items():
            size[matches(text, rf"(?i)[0-9] ?(?:{words})\b")] = factor
        text = pc.replace_substring_regex(text, _SCALE, r"\1")
    written = text
    percent = matches(text, "%$")
    for pattern, replacement in _TIDY:
        if matches(text, pattern).any():  # matching is many times faster than replacing
            text = pc.replace_substring_regex(text, pattern, replacement)
    as_point, as_comma = matches(text, _pattern(".", ",")), matches(text, _pattern(",", "."))
    ambiguous, has_comma = matches(text, AMBIGUOUS), matches(text, ",")
    use_comma = as_comma & (~as_point | has_comma)
    plain = pc.if_else(
        pa.array(use_comma),
        pc.replace_substring(pc.replace_substring(text, ".", ""), ",", "."),
        pc.replace_substring(text, ",", ""),
    )
    plain = pc.if_else(pa.array(as_point | as_comma), plain, pa.scalar(None, plain.type))
    values[rows] = pc.cast(plain, pa.float64()).to_numpy(zero_copy_only=False)
    scaled, numeric = size > 1, as_point | as_comma
    values[rows[scaled]] = (values[rows[scaled]] * size[scaled]).round(4)
    unit[rows] = np.select([percent, scaled], [PERCENT, SCALED]) * numeric
    values[rows[percent]] /= 100
    code = np.where(use_comma, ord(","), ord("."))
    mark[rows] = np.where(ambiguous & ~percent, -code, code * (as_point != as_comma))
    return Scan(values, among(cells, MISSING), mark, unit, currencies_in(written.filter(numeric)))


def read_list(text: str) -> list[float]:
    """Typed amounts, each as a file may have it, between semicolons or commas and spaces.

    >>> read_list("100 000, 250 000; 1.5m"), read_list("500 1000 2,500"), read_list("100 250")
    ([100000.0, 250000.0, 1500000.0], [500.0, 1000.0, 2500.0], [100.0, 250.0])
    """
    parts = [part.strip() for part in re.split(r";|,\s", text) if part.strip()]
    if len(parts) == 1 and not re.search(r"\s0\d\d\b", text):  # the spaces part the amounts
        parts = parts[0].split()
    found: list[float] = []
    for part in parts:
        listed = re.fullmatch(r"\d+(,\d+)+", part) and re.search(r"\d{4}|,.*,", part)
        if np.isnan(numbers := _typed([part])).all() and listed:
            numbers = _typed(part.split(","))
        if np.isnan(numbers).any():
            raise DataError(
                f"'{part}' is not an amount. Separate amounts with semicolons, as in "
                "100 000; 250 000."
            )
        found += numbers.tolist()
    return found


def _typed(parts: list[str]) -> Array:
    return scan(pa.array(parts, pa.string())).settled(".")

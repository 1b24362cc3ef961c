"""Numbers and lists as messages and pages print them."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise


def count(number: int, noun: str) -> str:
    """'1 claim', '1,200 claims' or '2 losses'."""
    ending = "es" if noun.endswith("s") else "s"
    return f"{number:,} {agree(number, noun, noun + ending)}"


def agree(number: int, one: str, several: str) -> str:
    """The form of a word that goes with this number: `agree(3, "misses", "miss")` is 'miss'."""
    return one if number == 1 else several


def up_to(limit: float) -> str:
    """' up to 10,000', or nothing if there is no limit."""
    return "" if limit == math.inf else f" up to {amount(limit)}"


def listing(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """'a, b and c', cut short after `most` items."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    return listing((f"'{item}'" for item in items), most, last)


def amount(value: float) -> str:
    """Whole units for large amounts, and four significant digits for small ones."""
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "infinite"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def figure(value: float) -> str:
    """An estimate for a headline, to three digits: '4,980'. No book knows its cost to four."""
    return amount(float(f"{value:.3g}"))


def signed(value: float, beside: float = 0.0) -> str:
    """A change in money: '+1,250' or '−30.5'. It has no cents `beside` an amount that has none."""
    whole = abs(value) >= 100 or abs(beside) >= 1000
    size = round(abs(value)) if whole else float(f"{abs(value):.3g}")
    return ("−" if value < 0 else "+") + amount(size)


def interval(value: float, lower: float, upper: float) -> str:
    """'4,400 to 5,600': rounded outwards, to the first digit of its own half-width."""
    if not (lower < upper < math.inf and lower > -math.inf and value):
        return f"{figure(lower)} to {figure(upper)}"
    digit, half, least = (
        math.floor(math.log10(abs(size))) for size in (value, (upper - lower) / 2, lower or value)
    )
    unit = 10.0 ** max(min(half, least - 1), min(digit, least) - 2)
    top = max(unit, 10.0 ** (half - 1))  # a far upper end needs no more digits than the lower
    ends = math.floor(round(lower / unit, 9)) * unit, math.ceil(round(upper / top, 9)) * top
    return " to ".join(map(amount, ends))


def quantity(value: float) -> str:
    """A covariate's value. It may be a year, so four digits take no separator."""
    return f"{value:.5g}" if abs(value) < 10_000 else amount(value)


def rounded(value: float) -> str:
    """An amount for a sentence: '52.23 million'."""
    if 1e15 <= value < math.inf:
        return "over a thousand trillion"
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e15:
            return f"{value / size:,.2f} {name}"
    return amount(value)


def roughly(value: float) -> str:
    """To two digits: '52 million'."""
    return re.sub(r"(\.00|(?<=\.\d)0) ", " ", rounded(float(f"{value:.2g}")))


def p_value(value: float) -> str:
    if math.isnan(value):
        return "n/a"
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def p_equals(value: float) -> str:
    return f"p {p_value(value)}" if value < 0.001 else f"p = {p_value(value)}"


def fit_label(delta: float) -> str:
    return "MLE" if delta == 1 else f"δ = {delta:.4g}"


def exact(value: float) -> str:
    """An amount to the cent: '1,128.12'."""
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else amount(value)


def percent(share: float, decimals: int | None = None, sign: str = "") -> str:
    """Whole percentages, with a decimal for a small one. Nothing prints as -0%."""
    if not math.isfinite(share):
        return amount(share)
    if decimals is None:
        decimals = int(abs(share) < 0.095 and round(1000 * share) % 10 != 0)
    return f"{share:{sign}z,.{decimals}%}"


def steps_between(amounts: Iterable[float]) -> list[str]:
    """The change that leads to each amount. The first has none."""
    return ["", *(signed(end - start, end) for start, end in pairwise(amounts))]

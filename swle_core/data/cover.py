"""Each claim's deductible and limit, on the ground-up scale."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import amount, count, listing
from swle_core.data.audit import Audit
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array, Mask, Values, compact, shared
from swle_core.options.declarations import Amount
from swle_core.options.settings import Settings
from swle_core.reading.columns import (
    NO_LIMIT,
    Numbers,
    get_column,
    is_single_precision,
    read_numbers,
)
from swle_core.reading.dates import period

_FAR_ABOVE_1 = 200  # a median loss
_NO_LIMIT_CODES = (0, -1, -9, -99, -999, -9999, -99999)


def reaches(values: Array, goal: Values) -> Mask:
    """values ≥ goal, allowing for rounding: 999.80 + 250.10 falls short of 1249.90."""
    goal = shared(goal)
    return values >= goal * (1 - 1e-11 * np.sign(goal))


@dataclass(frozen=True)
class Cover:
    deductible: Array  # 0 where there is none
    cap: Array  # the ground-up loss at which the limit is reached
    added: Values  # what turns a recorded amount into a ground-up one


def read_amount(table: pd.DataFrame, given: Amount, blank_words: tuple[str, ...] = ()) -> Numbers:
    """A column, one number for all rows, or nothing."""
    if isinstance(given, str):
        return read_numbers(get_column(table, given), blank_words)
    values = np.full(len(table), np.nan if given is None else given)
    return Numbers(values, np.isnan(values))


def cover_amounts(column: pd.Series) -> Array:
    """Deductibles or limits as a rating factor: NaN where there is none."""
    values = read_numbers(column).values
    return np.where((values > 0) & (values < np.inf), values, np.nan)


def read_cover(table: pd.DataFrame, settings: Settings, recorded: Array, audit: Audit) -> Cover:
    positive = FAMILIES[settings.family].positive_losses
    given = read_amount(table, settings.deductible, ("none", "nil"))
    deductible = np.where(given.blank, 0.0, _in_money(table, settings, given, recorded, audit))
    audit.exclude(~np.isfinite(deductible), "deductible is not a number")
    if positive:
        audit.exclude(deductible < 0, "deductible is negative")
    if isinstance(settings.deductible, str) and (blank := given.blank & audit.used).any():
        audit.notices.append(f"A blank deductible is taken as 0 in {audit.describe(blank)}.")
    if settings.amounts == "payment" and settings.deductible is None:
        audit.notices.append("No deductible is mapped, so the payments are taken as whole losses.")

    given = read_amount(table, settings.limit, NO_LIMIT)
    refuse_percentages(given, settings.limit, audit)
    audit.exclude(given.text, "limit is not a number")
    coded = np.isin(given.values, _NO_LIMIT_CODES if positive else (0, -99))
    if (shown := coded & audit.used).any():
        codes = listing(f"{code:g}" for code in np.unique(given.values[shown]))
        audit.notices.append(
            f"A limit of {codes} is taken as no limit in {count(int(shown.sum()), 'row')}."
        )
    limit = np.where(given.blank | coded, np.inf, given.values)

    with np.errstate(invalid="ignore"):
        cap = limit + deductible if settings.caps == "payment" else limit
        audit.exclude(
            reaches(deductible, cap) & (positive | (deductible != 0)),
            "limit is at or below the deductible",
            "If the limit applies on top of the deductible, say that it caps the payment.",
            cause="limit_too_low",
        )
        audit.notices += _contradictions(settings, recorded, deductible, limit, audit.used)
    deductible, cap = compact(deductible), compact(cap)
    return Cover(deductible, cap, deductible if settings.amounts == "payment" else 0.0)


def on_their_cover(table: pd.DataFrame, settings: Settings, recorded: Array, cover: Cover) -> Array:
    """The amounts, with those that 32 bits cannot tell from their limit or deductible put on it."""
    names = (
        name
        for name in (settings.loss, settings.limit, settings.deductible)
        if isinstance(name, str)
    )
    if not any(is_single_precision(get_column(table, name)) for name in names):
        return recorded
    for edge in (cover.cap, cover.deductible):
        near = np.isclose(recorded + cover.added, edge, rtol=np.finfo(np.float32).eps, atol=0)
        recorded = np.where(near, edge - cover.added, recorded)
    return recorded


def refuse_percentages(
    given: Numbers, name: Amount, audit: Audit, advice: str = "Give amounts of money."
) -> None:
    if (rows := np.flatnonzero(given.percent & np.isfinite(given.values) & audit.used)).size:
        cell = f"{100 * given.values[rows[0]]:g}%"
        raise DataError(
            f"'{name}' holds the percentage '{cell}' in row {audit.rows[rows[0]]}. {advice}"
        )


def _in_money(
    table: pd.DataFrame, settings: Settings, given: Numbers, recorded: Array, audit: Audit
) -> Array:
    """With `deductible_of`, a percentage or a number below 1 is a share of that column."""
    fraction = (given.values > 0) & (given.values < 1)
    if settings.deductible_of is not None:
        whole = read_numbers(get_column(table, settings.deductible_of)).values
        share = (given.percent | fraction) & (given.values != 0)
        audit.exclude(share & ~(whole > 0), f"'{settings.deductible_of}' is blank or not positive")
        return np.where(share, (given.values * whole).round(6), given.values)
    ask = "Name the column that it is a share of (deductible_of), such as the insured value."
    refuse_percentages(given, settings.deductible, audit, ask)
    if (rows := np.flatnonzero(fraction & audit.used)).size and np.median(
        np.nan_to_num(recorded)
    ) > _FAR_ABOVE_1:
        raise DataError(
            f"The deductible in row {audit.rows[rows[0]]} is {given.values[rows[0]]:g}, which "
            f"beside these losses looks like a share and not like money. {ask}"
        )
    return given.values


def _contradictions(
    settings: Settings, recorded: Array, deductible: Array, limit: Array, used: Mask
) -> list[str]:
    """Capped claims pile up at one amount, and where they do shows what the columns mean."""
    rows = np.flatnonzero(used & (deductible > 0) & (limit < np.inf))
    recorded, deductible, limit = recorded[rows], deductible[rows], limit[rows]
    piles = {
        shift: int(np.isclose(recorded, limit + shift * deductible, rtol=1e-9, atol=0).sum())
        for shift in (-1, 0, 1)
    }
    expected = (settings.caps == "payment") - (settings.amounts == "payment")
    readings = {
        -1: ("limit minus deductible", "the amounts are payments and the limit caps the loss"),
        0: ("the limit", "the limit caps the amounts as they are recorded"),
        1: ("limit plus deductible", "the amounts are ground-up and the limit caps the payment"),
    }
    return [
        f"{count(piles[shift], 'claim')} equal exactly {place}, which suggests that {meaning}. "
        "Check what the amounts and the limit mean."
        for shift, (place, meaning) in readings.items()
        if piles[shift] >= 3 and piles[shift] > piles[expected]
    ]


def worked_example(table: pd.DataFrame, settings: Settings) -> str:
    """One of the table's own claims, worked through under the chosen meaning."""
    top = table.head(5_000)
    recorded = read_numbers(get_column(top, settings.loss)).values
    audit = Audit(top, recorded)
    audit.exclude(~(np.isfinite(recorded) & (recorded > 0)), "no amount")
    cover = read_cover(top, settings, recorded, audit)
    loss = recorded + cover.added
    usable = audit.used & reaches(loss, cover.deductible)
    if not usable.any():
        raise DataError("No claim can be worked through under this mapping. Check the columns.")
    # A middling claim, among those that show the most of the cover
    has_deductible, has_limit = cover.deductible > 0, cover.cap < np.inf
    telling = np.select(
        [~usable, has_deductible & has_limit, has_deductible, has_limit], [0, 4, 3, 2], 1
    )
    rows = np.flatnonzero(telling == telling.max())
    i = rows[np.argsort(recorded[rows])[rows.size // 2]]
    deductible, cap = cover.deductible[i], cover.cap[i]
    terms = f"a deductible of {amount(deductible)}" if deductible else "no deductible"
    text = f"One of your claims shows {amount(recorded[i])}, with {terms}. "
    if reaches(loss[i], cap):
        text += f"It reached its limit, so the whole loss was at least {amount(cap)}"
    else:
        text += f"So the whole loss was {amount(loss[i])}"
    text += f", and the insurer paid {amount(min(loss[i], cap) - deductible)}. "
    if cap == np.inf:
        return text + "It has no limit."
    if not deductible:
        return text + f"Payment stops at the limit of {amount(cap)}."
    return text + f"Payment stops at {amount(cap - deductible)}, on a loss of {amount(cap)}."


def threshold_on(dates: Array, settings: Settings) -> Array:
    """The reporting threshold on each date. There is none before the first."""
    starts = [period(day)[0] for day in settings.thresholds]
    return np.append(0.0, list(settings.thresholds.values()))[
        np.searchsorted(starts, dates, "right")
    ]

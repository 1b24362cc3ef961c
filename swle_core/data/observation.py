"""What is known of each ground-up loss: its value, or the interval in which it lies."""

from itertools import pairwise

import numpy as np
import pandas as pd

from swle_core.data.audit import Audit
from swle_core.data.cover import Cover, reaches, read_amount
from swle_core.data.scheme import Observations, Ranges
from swle_core.data.status import reached_limit, read_open
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array, compact
from swle_core.options.settings import Settings
from swle_core.reading.columns import NO_LIMIT, get_column, read_numbers

_MOST_BANDS = 50


def observe(
    table: pd.DataFrame, settings: Settings, recorded: Array, cover: Cover, audit: Audit
) -> Observations:
    """Apply truncation, then size bands, the limit, left censoring and the open-claim flag."""
    positive = FAMILIES[settings.family].positive_losses
    floor = 0.0 if positive else -np.inf
    least, most = _recorded_range(table, settings, recorded, audit)
    ranges, shared = _bands(settings, least[audit.used], most[audit.used])
    if positive:
        audit.exclude(recorded < 0, "loss is negative")
        audit.exclude(most == 0, "loss is zero", cause="nil")
    least, most = least + cover.added, most + cover.added

    lower = compact(np.where(cover.deductible == 0, floor, cover.deductible))
    upper = _threshold(table, settings, "truncated_above", np.inf, cover, audit)
    audit.exclude(
        np.where(least < most, most <= lower, ~reaches(most, lower)),
        "loss is below the deductible",
        "If the file holds all losses, however small, it needs no deductible mapped. "
        "If the amounts are payments net of the deductible, say so.",
        cause="below_deductible",
    )
    audit.exclude(
        (upper <= lower) | np.where(least < most, least >= upper, ~reaches(upper, least)),
        "loss is above the upper truncation point",
    )
    if (over := audit.used & ~reaches(cover.cap, least)).any():
        audit.notices.append(
            f"The loss is above its limit in {audit.describe(over)}, and is censored at the limit."
        )

    # A band that holds the limit cannot show whether the limit was reached, so it is open-ended.
    # The same goes for a band that holds the left censoring point.
    bands = [(start + cover.added, end + cover.added) for start, end in shared]
    top = cover.cap
    bottom = _threshold(table, settings, "censored_below", floor, cover, audit)
    for start, end in bands:
        top = np.where((start < top) & (top < end), start, top)
        bottom = np.where((start < bottom) & (bottom < end), end, bottom)
    top, bottom = (compact(np.clip(end, lower, upper)) for end in (top, bottom))
    if settings.censored_below is not None:
        audit.exclude(bottom > top, "left censoring point is above the limit")

    if (limited := top < upper).any():
        capped = limited & (reaches(least, top) | (most > top))
        least, most = np.where(capped, np.minimum(least, top), least), np.where(capped, upper, most)
        least = np.where(capped & reaches(least, top), top, least)
    if (floored := bottom > lower).any():
        small = floored & (reaches(bottom, most) | (least < bottom))
        least, most = np.where(small, lower, least), np.where(small, np.maximum(most, bottom), most)
    least, most = np.clip(least, lower, upper), np.clip(most, lower, upper)

    still_open = np.zeros(least.size, dtype=bool)
    if settings.censored is not None:
        column = get_column(table, settings.censored)
        flags = None if settings.open_levels else reached_limit(column, recorded)
        if flags is None:
            flags = read_open(column, settings.open_levels, audit.used)
        still_open = flags & (most < upper)
        most = np.where(still_open, upper, most)

    inner = [(lower, bottom), *((np.maximum(start, bottom), end) for start, end in bands)]
    present = tuple(interval for interval in inner if np.any(interval[0] < interval[1]))
    return Observations(least, most, lower, upper, top, present, still_open, ranges)


def _bands(settings: Settings, least: Array, most: Array) -> tuple[Ranges, list[list[float]]]:
    """The recorded bands. Ranges are bands if no two overlap, and none holds an exact loss."""
    if settings.bands or not (ranged := least < most).any():
        return "none", [list(band) for band in pairwise(settings.bands)]
    found = np.unique(np.column_stack([least[ranged], most[ranged]]), axis=0)
    place = np.searchsorted(found.ravel(), least[~ranged], side="right")
    apart = len(found) <= _MOST_BANDS and (found[1:, 0] >= found[:-1, 1]).all()
    return ("bands", found.tolist()) if apart and not (place % 2).any() else ("irregular", [])


def _threshold(
    table: pd.DataFrame, settings: Settings, name: str, absent: float, cover: Cover, audit: Audit
) -> Array:
    if getattr(settings, name) is None:
        return np.broadcast_to(absent, len(table))
    given = read_amount(table, getattr(settings, name), NO_LIMIT)
    audit.exclude(given.text, f"{name} is not a number")
    return compact(np.where(given.blank, absent, given.values + cover.added))


def _recorded_range(
    table: pd.DataFrame, settings: Settings, recorded: Array, audit: Audit
) -> tuple[Array, Array]:
    """The range that each recorded amount stands for."""
    most = recorded
    if settings.loss_upper is not None:
        column = get_column(table, settings.loss_upper)
        given, open_ended = read_numbers(column), read_numbers(column, NO_LIMIT).blank
        exact = given.blank & (not settings.open_top)
        most = np.where(exact, recorded, np.where(open_ended, np.inf, given.values))
        audit.exclude(~(most >= recorded), "upper end of the loss is text or below the loss")
        if (exact := exact & audit.used).any():
            audit.notices.append(
                f"The upper end is blank in {audit.describe(exact)}, so the loss is taken as "
                "exact. If such a band has no upper end, say so (open_top)."
            )
    if not settings.bands:
        return recorded, most
    edges = np.array(settings.bands)
    band = np.clip(np.searchsorted(edges, recorded, side="right") - 1, 0, edges.size - 2)
    inside = (recorded >= edges[0]) & (recorded < edges[-1])
    start = np.where(inside, edges[band], recorded)
    end = np.where(inside, edges[band + 1], recorded)
    audit.exclude(most > end, "loss range does not lie within one band")
    return start, end

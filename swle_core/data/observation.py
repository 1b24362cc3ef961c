"""What is known of each ground-up loss: its value, or the interval in which it lies."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from swle_core.arrays import Array, Pair, Values, pick_pair
from swle_core.data.audit import Audit
from swle_core.data.columns import NO_LIMIT, get_column, read_flags, read_numbers
from swle_core.data.cover import Cover, reaches, read_amount
from swle_core.families import FAMILIES
from swle_core.settings import Settings


@dataclass(frozen=True)
class Observations:
    """In currency. The fields mean what they do in `estimation.sample.Sample`."""

    least: Array
    most: Array
    lower: Array
    upper: Array
    scheme: tuple[Pair, ...] | None

    def take(self, rows: Array) -> "Observations":
        scheme = None if self.scheme is None else tuple(pick_pair(i, rows) for i in self.scheme)
        return Observations(
            self.least[rows], self.most[rows], self.lower[rows], self.upper[rows], scheme
        )


def observe(
    table: pd.DataFrame, settings: Settings, recorded: Array, cover: Cover, audit: Audit
) -> Observations:
    """Apply truncation, then size bands, the limit, left censoring and the open-claim flag."""
    positive = FAMILIES[settings.family].positive_losses
    floor = 0.0 if positive else -np.inf
    least, most, scheme_known = _recorded_range(table, settings, recorded, audit)
    if positive:
        audit.exclude(recorded < 0, "loss is negative")
        audit.exclude(most == 0, "loss is zero")
    least, most = least + cover.added, most + cover.added

    lower = np.where(cover.deductible == 0, floor, cover.deductible)
    upper = _threshold(table, settings, "truncated_above", np.inf, cover, audit)
    audit.exclude(
        np.where(least < most, most <= lower, ~reaches(most, lower)),
        "loss is below the deductible",
        "If the file holds all losses, however small, it needs no deductible mapped. "
        "If the amounts are payments net of the deductible, say so.",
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
    edges = [edge + cover.added for edge in settings.bands]
    bands = list(pairwise(edges))
    top = cover.cap
    bottom = _threshold(table, settings, "censored_below", floor, cover, audit)
    for start, end in bands:
        top = np.where((start < top) & (top < end), start, top)
        bottom = np.where((start < bottom) & (bottom < end), end, bottom)
    top, bottom = np.clip(top, lower, upper), np.clip(bottom, lower, upper)
    if settings.censored_below is not None:
        audit.exclude(bottom > top, "left censoring point is above the limit")

    capped = (reaches(least, top) | (most > top)) & (top < upper)
    least, most = np.where(capped, np.minimum(least, top), least), np.where(capped, upper, most)
    least = np.where(capped & reaches(least, top), top, least)
    small = (bottom > lower) & (reaches(bottom, most) | (least < bottom))
    least, most = np.where(small, lower, least), np.where(small, np.maximum(most, bottom), most)
    least, most = np.clip(least, lower, upper), np.clip(most, lower, upper)

    if settings.censored is not None:
        flags = read_flags(get_column(table, settings.censored))
        audit.exclude(np.isnan(flags), "censoring flag is not yes/no, 1/0 or open/closed")
        still_open = (flags == 1) & (most < upper)
        most = np.where(still_open, upper, most)
        scheme_known &= not (still_open & audit.used).any()

    scheme = [(top, upper), (lower, bottom)]
    scheme += [(np.clip(start, bottom, top), np.clip(end, bottom, top)) for start, end in bands]
    present = tuple(interval for interval in scheme if np.any(interval[0] < interval[1]))
    return Observations(least, most, lower, upper, present if scheme_known else None)


def _threshold(
    table: pd.DataFrame, settings: Settings, name: str, absent: float, cover: Cover, audit: Audit
) -> Values:
    given = read_amount(table, getattr(settings, name), NO_LIMIT)
    audit.exclude(given.text, f"{name} is not a number")
    return np.where(given.blank, absent, given.values + cover.added)


def _recorded_range(
    table: pd.DataFrame, settings: Settings, recorded: Array, audit: Audit
) -> tuple[Array, Array, bool]:
    """The range that each recorded amount stands for, and whether bands account for them all."""
    most = recorded
    if settings.loss_upper is not None:
        column = get_column(table, settings.loss_upper)
        given, open_ended = read_numbers(column), read_numbers(column, NO_LIMIT).blank
        most = np.where(given.blank, recorded, np.where(open_ended, np.inf, given.values))
        audit.exclude(~(most >= recorded), "upper end of the loss is text or below the loss")
        if (exact := given.blank & audit.used).any():
            audit.notices.append(
                f"The upper end is blank in {audit.describe(exact)}, so the loss is taken as "
                "exact. Write 'unlimited' for a band with no upper end."
            )
    if not settings.bands:
        return recorded, most, not ((most > recorded) & audit.used).any()
    edges = np.array(settings.bands)
    band = np.clip(np.searchsorted(edges, recorded, side="right") - 1, 0, edges.size - 2)
    inside = (recorded >= edges[0]) & (recorded < edges[-1])
    start = np.where(inside, edges[band], recorded)
    end = np.where(inside, edges[band + 1], recorded)
    audit.exclude(most > end, "loss range does not lie within one band")
    return start, end, True

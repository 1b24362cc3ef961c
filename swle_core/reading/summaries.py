"""Which rows sum up the claims rather than being claims: totals, subtotals and statistics.

A row is set aside for its arithmetic. A label or an empty cell only lowers the evidence needed.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from swle_core.numerics.arrays import Array, Indices, Mask, Values
from swle_core.reading.numbers import Scan, matches

_TOTAL_WORD = (
    r"(?:grand |sub-? ?|zwischen)?(?:totals?|totale|totaal|totalt|sum|summe|somme|suma|gesamt\w*)"
)
_TOTAL = rf"(?i)\b{_TOTAL_WORD}\b"
_WRITE_OFF = r"(?i)^total (?:loss|theft|write)"
_STATISTIC = (
    r"(?i)\b(?:average|avg|mean|median|largest|smallest|highest|lowest|max(?:imum)?|min(?:imum)?"
)
_STATISTIC += r"|count|number of|no\. of|std|stdev|standard deviation|mittelwert|anzahl|moyenne)\b"

_FOOTER = 12  # the last rows, where statistics may stand; also the most doubtful totals to report
# A word that is on this share of the rows is a level, and a blank that is marks nothing out.
_COMMON = 0.6
# Amounts vary if this share of the first _SAMPLE differ. Deductibles and counts do not.
_DISTINCT, _SAMPLE = 0.3, 2_000
_MOST_LABELS = 500  # with more such rows, the label is a level, and checking each would be slow
_MOST_ADD_UP = 0.5  # the share of the labelled rows that vouches for the rest
_LONE_TOTAL_CLAIMS = 5  # fewer claims add up to the next one by accident too often
# The claims that an unlabelled total must add up: on a full row; on a row with empty cells; and on
# such a row once another total has been found
_PARTS_IF_FULL, _PARTS_IF_GAPS, _PARTS_IF_FOUND = 3, 2, 1
_FIRST_WINDOW = 64  # rows searched for the next total; it grows until one is found

# How far a total may be from its sum: rounded to a whole unit, or made of amounts that were each
# rounded to the cent afterwards (two SDs of that for one amount), but never by more than a share.
_WHOLE_UNIT, _EACH_CENT, _MOST_SLACK, _FLOAT_ERROR = 0.5, 0.006, 1e-4, 1e-9
# A statistic is rounded to the cent, or to a whole unit if it is above _WHOLE_FROM.
_TO_THE_CENT, _TO_THE_UNIT, _WHOLE_FROM = 0.0051, 0.51, 100


@dataclass(frozen=True)
class Summaries:
    totals: list[int]
    statistics: list[int]
    doubtful: list[int]  # labelled as totals and not full claims, but they do not add up


def find_summaries(cells: list[pa.Array], scans: list[Scan], values: list[Array]) -> Summaries:
    size = len(cells[0])
    labelled, named, bare = np.zeros((3, size), dtype=bool)
    for text, numbers in zip(cells, scans, strict=True):
        if (rows := np.flatnonzero(~numbers.numeric & ~numbers.missing)).size:
            coded = text.take(rows).dictionary_encode()
            words, which = coded.dictionary, coded.indices.to_numpy()
            total = (matches(words, _TOTAL) & ~matches(words, _WRITE_OFF))[which]
            labelled[rows[total]] |= total.sum() < _COMMON * size
            named[rows[matches(words, _STATISTIC)[which]]] = True
            alone = rows[matches(words, rf"(?i)^{_TOTAL_WORD}:?$")[which]]
            bare[-1] |= alone.tolist() == [size - 1]
    gaps = np.zeros(size, dtype=bool)
    for numbers in scans:
        gaps |= numbers.missing & (numbers.missing.mean() < _COMMON)
    amounts = [np.nan_to_num(v, posinf=0, neginf=0) for v in values if not np.isnan(v).all()]

    statistics = _statistics(amounts, named, labelled, gaps)
    totals = _labelled_totals(amounts, labelled & ~statistics, statistics, gaps) | bare
    rest = np.flatnonzero(~totals & ~statistics)
    totals[rest[_unlabelled_totals([v[rest] for v in amounts], gaps[rest])]] = True
    if (totals | statistics)[-_FOOTER:].any():  # below a total, the statistics need no label
        below = np.arange(size) > np.flatnonzero(totals | statistics)[-_FOOTER:].max()
        statistics |= _statistics(amounts, below & gaps, totals | statistics, gaps)
    doubtful = labelled & gaps & ~totals & ~statistics
    doubtful &= doubtful.sum() <= _FOOTER
    return Summaries(*(np.flatnonzero(rows).tolist() for rows in (totals, statistics, doubtful)))


def _near(sums: Values, total: Values, parts: Indices | int) -> Mask:
    """A total may be rounded to whole units, or be the sum of amounts that were not yet rounded."""
    rounding = np.where(total == np.rint(total), _WHOLE_UNIT, 0.0) + _EACH_CENT * np.sqrt(parts)
    slack = np.minimum(rounding, _MOST_SLACK * np.abs(total)) + _FLOAT_ERROR * np.abs(total)
    return np.asarray((np.abs(sums - total) <= slack) & (total != 0))


def _is_varied(amounts: Array) -> bool:
    """Deductibles, counts and serial numbers add up by accident."""
    sample = amounts[:_SAMPLE][amounts[:_SAMPLE] != 0]
    return bool(np.unique(sample).size > _DISTINCT * sample.size and np.any(np.diff(sample) < 0))


def _statistics(amounts: list[Array], named: Mask, totals: Mask, gaps: Mask) -> Mask:
    """Named rows that hold a statistic of all the claims above them, or of the group above them."""
    found, claims = np.zeros(named.size, dtype=bool), ~named & ~totals
    # A level such as 'Average' is scattered, and its rows are full.
    beside = np.append(totals[1:] | named[1:], True) | np.append(False, totals[:-1] | named[:-1])
    candidates = np.flatnonzero(named & (gaps | beside))
    if candidates.size > _MOST_LABELS:
        return found
    for row in candidates:
        above = np.flatnonzero(claims[:row])
        breaks = np.flatnonzero(np.diff(above) > 1)
        for span in (above, above[breaks[-1] + 1 :]) if breaks.size else (above,):
            for line in amounts if span.size > 1 else ():
                if line[row] != 0 and (_is_varied(line) or line[row] == span.size):
                    found[row] |= _is_statistic(line[row], line[span])
    return found


def _is_statistic(value: float, of: Array) -> bool:
    figures = np.array([of.mean(), np.median(of), of.max(), of.min(), of.size, of.std(ddof=1)])
    whole = value == np.rint(value) and abs(value) > _WHOLE_FROM
    return bool(np.abs(figures - value).min() <= (_TO_THE_UNIT if whole else _TO_THE_CENT))


def _labelled_totals(amounts: list[Array], labelled: Mask, others: Mask, gaps: Mask) -> Mask:
    """Each may add up its group above or below it, several groups, or all the claims."""
    found, rows = np.zeros(labelled.size, dtype=bool), np.flatnonzero(labelled)
    if rows.size == 0:
        return found
    claims = ~labelled & ~others
    counts = np.concatenate([[0], np.cumsum(claims)[rows], [claims.sum()]])
    adds_up = np.zeros(rows.size, dtype=bool)
    for line in amounts:
        running = np.cumsum(line * claims)
        sums, total = np.concatenate([[0], running[rows], running[-1:]]), line[rows]
        spans = [
            (np.diff(sums)[:-1], np.diff(counts)[:-1]),
            (np.diff(sums)[1:], np.diff(counts)[1:]),
        ]
        spans += [(sums[1:-1], counts[1:-1]), (sums[-1], counts[-1])]
        for span, parts in spans:
            adds_up |= _near(span, total, parts) & (
                (parts > 1) & _is_varied(line) | gaps[rows] & (parts > 1)
            )
        # A row with no claims since the last may be a total of the subtotals above it.
        for i in np.flatnonzero(np.diff(counts)[:-1] == 0)[:_MOST_LABELS]:
            adds_up[i] |= _near(sums[i + 1] - sums[: i + 1], total[i], counts[i + 1]).any()
        single = (np.diff(counts)[:-1] == 1) & (np.diff(sums)[:-1].round(6) == total.round(6))
        adds_up |= single & (total != 0) & _is_varied(line) & (gaps[rows] | adds_up.any())
    # Where most do, so do the rest, and the claims that they miss were filtered out.
    found[rows] = adds_up | (gaps[rows] & (adds_up.mean() >= _MOST_ADD_UP))
    return found


def _unlabelled_totals(amounts: list[Array], gaps: Mask) -> Mask:
    """Rows that equal the running sum since the last such row."""
    found = np.zeros(gaps.size, dtype=bool)
    for line in filter(_is_varied, amounts):
        hits = _running_totals(line, gaps)
        if len(hits) != 1 or _is_lone_total(hits[0], line, amounts, gaps):
            found[hits] = True
    return found


def _is_lone_total(row: int, line: Array, amounts: list[Array], gaps: Mask) -> bool:
    """One row that adds up may do so by accident, so it needs a second sign."""
    if row < _LONE_TOTAL_CLAIMS:
        return False
    if gaps[row]:
        return True
    every_column_adds_up = all(_near(other[:row].sum(), other[row], row) for other in amounts)
    has_cents, is_last = line[row] != np.rint(line[row]), row == gaps.size - 1
    return bool(every_column_adds_up and (has_cents or is_last))


def _running_totals(line: Array, gaps: Mask) -> list[int]:
    hits: list[int] = []
    edges, start, width = [0.0], 0, _FIRST_WINDOW  # the sum of all the claims at each hit
    while start < line.size:
        window = line[start : start + width]
        sums, parts = np.cumsum(window) - window, np.arange(window.size)
        with_gaps = _PARTS_IF_FOUND if hits else _PARTS_IF_GAPS
        fewest = np.where(gaps[start : start + width], with_gaps, _PARTS_IF_FULL)
        match = (_near(sums, window, parts) & (parts >= fewest)) | (
            _near(sums + edges[-1], window, start + parts) & (parts > 0) & bool(hits)
        )
        match[0] = (
            bool(hits)
            and _near(
                edges[-1] - np.array(edges[:-1][-_MOST_LABELS:] + edges[:1]), window[0], start
            ).any()
        )
        if match.any():
            hits.append(start + (first := int(np.argmax(match))))
            edges.append(edges[-1] + sums[first])
            start, width = hits[-1] + 1, _FIRST_WINDOW
        elif start + width >= line.size:
            break
        else:
            width *= 4
    return hits

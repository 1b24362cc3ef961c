"""Which rows sum up the claims rather than being claims: totals, subtotals and statistics.

A row is set aside for its arithmetic. A label or an empty cell only lowers the evidence needed.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from swle_core.numerics.arrays import Array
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
_FOOTER = 12  # rows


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
            labelled[rows[total]] |= total.sum() < 0.6 * size
            named[rows[matches(words, _STATISTIC)[which]]] = True
            alone = rows[matches(words, rf"(?i)^{_TOTAL_WORD}:?$")[which]]
            bare[-1] |= alone.tolist() == [size - 1]
    gaps = np.zeros(size, dtype=bool)
    for numbers in scans:
        gaps |= numbers.missing & (numbers.missing.mean() < 0.6)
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


def _near(sums: Array, total: Array, parts: Array | int) -> Array:
    """A total may be rounded to whole units, or be the sum of amounts that were not yet rounded."""
    slack = np.minimum(
        0.5 * (total == np.rint(total)) + 0.006 * np.sqrt(parts), 1e-4 * np.abs(total)
    )
    return np.asarray((np.abs(sums - total) <= slack + 1e-9 * np.abs(total)) & (total != 0))


def _is_varied(amounts: Array) -> bool:
    """Deductibles, counts and serial numbers add up by accident."""
    sample = amounts[:2_000][amounts[:2_000] != 0]
    return bool(np.unique(sample).size > 0.3 * sample.size and np.any(np.diff(sample) < 0))


def _statistics(amounts: list[Array], named: Array, totals: Array, gaps: Array) -> Array:
    """Named rows that hold a statistic of all the claims above them, or of the group above them."""
    found, claims = np.zeros(named.size, dtype=bool), ~named & ~totals
    # A level such as 'Average' is scattered, and its rows are full.
    beside = np.append(totals[1:] | named[1:], True) | np.append(False, totals[:-1] | named[:-1])
    candidates = np.flatnonzero(named & (gaps | beside))
    if candidates.size > 500:
        return found
    for row in candidates:
        above = np.flatnonzero(claims[:row])
        breaks = np.flatnonzero(np.diff(above) > 1)
        for span in (above, above[breaks[-1] + 1 :]) if breaks.size else (above,):
            for line in amounts if span.size > 1 else ():
                part = line[span]
                if line[row] != 0 and (_is_varied(line) or line[row] == span.size):
                    figures = [
                        part.mean(),
                        np.median(part),
                        part.max(),
                        part.min(),
                        span.size,
                        part.std(ddof=1),
                    ]
                    slack = (
                        0.51 if line[row] == np.rint(line[row]) and abs(line[row]) > 100 else 0.0051
                    )
                    found[row] |= np.abs(np.array(figures) - line[row]).min() <= slack
    return found


def _labelled_totals(amounts: list[Array], labelled: Array, others: Array, gaps: Array) -> Array:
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
        for i in np.flatnonzero(np.diff(counts)[:-1] == 0)[
            :500
        ]:  # a total of the subtotals above it
            adds_up[i] |= _near(sums[i + 1] - sums[: i + 1], total[i], counts[i + 1]).any()
        single = (np.diff(counts)[:-1] == 1) & (np.diff(sums)[:-1].round(6) == total.round(6))
        adds_up |= single & (total != 0) & _is_varied(line) & (gaps[rows] | adds_up.any())
    # Where most do, so do the rest, and the claims that they miss were filtered out.
    found[rows] = adds_up | (gaps[rows] & (adds_up.mean() >= 0.5))
    return found


def _unlabelled_totals(amounts: list[Array], gaps: Array) -> Array:
    """Rows that equal the running sum since the last such row. One alone needs five claims."""
    found = np.zeros(gaps.size, dtype=bool)
    for line in filter(_is_varied, amounts):
        hits = _running_totals(line, gaps)
        if len(hits) == 1:
            row = hits[0]
            cents = line[row] != np.rint(line[row])
            others = all(_near(v[:row].sum(), v[row], row) for v in amounts)
            hits = (
                hits
                if row >= 5 and (gaps[row] or (others and (cents or row == gaps.size - 1)))
                else []
            )
        found[hits] = True
    return found


def _running_totals(line: Array, gaps: Array) -> list[int]:
    hits: list[int] = []
    edges, start, width = [0.0], 0, 64  # the sum of all the claims at each hit
    while start < line.size:
        window = line[start : start + width]
        sums, parts = np.cumsum(window) - window, np.arange(window.size)
        fewest = np.where(gaps[start : start + width], 1 if hits else 2, 3)
        match = (_near(sums, window, parts) & (parts >= fewest)) | (
            _near(sums + edges[-1], window, start + parts) & (parts > 0) & bool(hits)
        )
        match[0] = (
            bool(hits)
            and _near(edges[-1] - np.array(edges[:-1][-500:] + edges[:1]), window[0], start).any()
        )
        if match.any():
            hits.append(start + (first := int(np.argmax(match))))
            edges.append(edges[-1] + sums[first])
            start, width = hits[-1] + 1, 64
        elif start + width >= line.size:
            break
        else:
            width *= 4
    return hits

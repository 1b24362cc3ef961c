"""Which rows of a sheet are the header, and which are totals or notes rather than claims."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from swle_core.arrays import Array
from swle_core.reading.numbers import Scan, matches, scan

TOP_ROWS = 100  # the header must lie within these

_TOTAL_WORD = r"(?:grand |sub-? ?)?(?:totals?|totale|totaal|totalt|sum|summe|somme|suma|gesamt\w*)"
_TOTAL = rf"(?i)^{_TOTAL_WORD}\b|\b(?:sub)?total:?$"
_WRITE_OFF = r"(?i)^total (?:loss|theft|write)"
_MOST_SUBTOTALS = 300


def find_header(columns: list[pa.Array]) -> int:
    """The header's row number from 1, or 0 if the claims start without one.

    It is the row above the claims with the most cells that are unlike the rest of their column.
    """
    cells = np.array([column[: 3 * TOP_ROWS].to_pylist() for column in columns], dtype=object)
    flat = scan(pa.array(cells.ravel(), pa.string()))
    numeric = flat.numeric.reshape(cells.shape)
    words = ~numeric & ~flat.missing.reshape(cells.shape)
    mostly_numbers = numeric.sum(axis=1) > 0.3 * (numeric | words).sum(axis=1)
    filled = (cells != "").sum(axis=0)
    if not mostly_numbers.any():
        return int(np.argmax(filled[:TOP_ROWS])) + 1

    full = filled >= 0.6 * np.median(filled[filled > 0])
    claim_like = full & (numeric[mostly_numbers].sum(axis=0) > words[mostly_numbers].sum(axis=0))
    runs_on = claim_like & np.append(claim_like[1:], True)
    first_claim = int(np.argmax(runs_on if runs_on.any() else claim_like))
    shapes = [[re.sub(r"\d+", "0", cell) for cell in column] for column in cells]
    below = [Counter(column[first_claim:]) for column in shapes]
    best, best_score = 0, 0
    for row in range(min(first_claim + 1, TOP_ROWS)):
        if not words[mostly_numbers, row].any():
            continue
        repeats = (cells[:, first_claim:] == cells[:, [row]]).all(axis=0).sum()
        unlike = [seen[shape[row]] <= repeats for shape, seen in zip(shapes, below, strict=True)]
        score = len(set(cells[words[:, row] & unlike, row]))
        # Of two equal candidates the first is a title, unless the second could be a claim with a
        # word for its only number.
        could_be_claim = mostly_numbers.sum() == 1 < len(columns) and filled[best : row + 1].all()
        if full[row] and score > 0 and score >= best_score + could_be_claim:
            best, best_score = row + 1, score
    return best


def find_totals(cells: list[pa.Array], scans: list[Scan], values: list[Array]) -> list[int]:
    """Rows that add up the rows above them, and a last row that alone is labelled as a total.

    An unlabelled row counts only at the end, and only if it does not look like a full claim.
    """
    size = len(cells[0])
    labelled, last_is_named = np.zeros(size, dtype=bool), False
    for text, numbers in zip(cells, scans, strict=True):
        if (rows := np.flatnonzero(~numbers.numeric & ~numbers.missing)).size:
            words = text.take(rows)
            found = rows[matches(words, _TOTAL) & ~matches(words, _WRITE_OFF)]
            if found.size <= _MOST_SUBTOTALS:  # more would be a category
                labelled[found] = True
            bare = rows[matches(words, rf"(?i)^{_TOTAL_WORD}:?$")]
            last_is_named |= bare.tolist() == [size - 1]
    amounts = [np.nan_to_num(v, posinf=0, neginf=0) for v in values if not np.isnan(v).all()]
    totals: list[int] = []
    for row in np.flatnonzero(labelled).tolist():
        claims = np.delete(np.arange(row), totals)
        spans = [claims, claims[claims > totals[-1]]] if totals else [claims]
        if any(_adds_up(v[span], v[row], 2) for v in amounts for span in spans):
            totals.append(row)
    if size - 1 not in totals:
        sums = [_adds_up(np.delete(v[:-1], totals), v[-1], 5) for v in amounts]
        has_gaps = any(numbers.missing[-1] for numbers in scans)
        if last_is_named or (any(sums) and (has_gaps or all(sums))):
            totals.append(size - 1)
    return totals


def _adds_up(parts: Array, total: float, least: int) -> bool:
    parts = parts[parts != 0]
    if parts.size < least or total <= parts.max() or np.ptp(parts) == 0:
        return False
    # A total may be rounded to whole units, or be the sum of amounts that were not yet rounded.
    slack = min(0.5 + 0.005 * np.sqrt(parts.size), 1e-4 * total)
    return bool(abs(parts.sum() - total) <= slack + 1e-9 * total)


def find_footnotes(cells: list[pa.Array], rows: Array) -> list[int]:
    """Closing lines with a remark in the first column and nothing else."""
    found = []
    for row in range(rows.size - 1, max(rows.size - 20, 0), -1):
        first, *others = (column[row].as_py() for column in cells)
        set_apart = rows[row] > rows[row - 1] + 1
        remark = re.search(r"[^\W\d]{3}", first) and (" " in first or set_apart)
        if any(others) or not remark or not (others or set_apart):
            break
        found.append(row)
    return found

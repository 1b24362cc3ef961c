"""Which rows of a sheet are the header, and which are totals or notes rather than claims."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from swle_core.arrays import Array
from swle_core.reading.numbers import Scan, matches, scan

TOP_ROWS = 100  # the header must lie within these

_TOTAL = (
    r"(?i)^(?:grand |sub-? ?)?(?:totals?|totale|totaal|totalt|sum|summe|somme|suma|gesamt\w*)\b"
    r"|\b(?:sub)?total:?$"
)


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
    best, best_score = 0, 0.0
    for row in range(min(first_claim + 1, TOP_ROWS)):
        if not words[mostly_numbers, row].any():
            continue
        repeats = (cells[:, first_claim:] == cells[:, [row]]).all(axis=0).sum()
        unlike = [seen[shape[row]] <= repeats for shape, seen in zip(shapes, below, strict=True)]
        score = float(np.sum(words[:, row] & unlike))
        # Of equal candidates a title is the one set apart, and a line of units the one below.
        follows_best = best == row and best > 0 and len(columns) > 1
        if full[row] and score > 0 and score >= best_score + follows_best:
            best, best_score = row + 1, score
    return best


def find_totals(cells: list[pa.Array], scans: list[Scan], values: list[Array]) -> list[int]:
    """Rows that add up the rows above them: labelled ones anywhere, and an unlabelled last row."""
    size = len(cells[0])
    labelled, label_replaces_number = np.zeros((2, size), dtype=bool)
    for text, numbers in zip(cells, scans, strict=True):
        if (rows := np.flatnonzero(~numbers.numeric & ~numbers.missing)).size:
            found = rows[matches(text.take(rows), _TOTAL)]
            labelled[found] = True
            label_replaces_number[found] |= found.size == rows.size
    if labelled.sum() > 2_000:  # a category such as "total loss"
        labelled[:] = False
    amounts = [np.nan_to_num(v, posinf=0, neginf=0) for v in values if not np.isnan(v).all()]
    totals: list[int] = []
    for row in sorted({*np.flatnonzero(labelled).tolist(), size - 1}):
        claims = np.delete(np.arange(row), totals)
        spans = [claims, claims[claims > totals[-1]]] if totals else [claims]
        least = 2 if labelled[row] else 5
        sums = any(_adds_up(v[span], v[row], least) for v in amounts for span in spans)
        if sums or (label_replaces_number[row] and row == size - 1):
            totals.append(row)
    return totals


def _adds_up(parts: Array, total: float, least: int) -> bool:
    parts = parts[parts != 0]
    if parts.size < least or total <= parts.max():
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

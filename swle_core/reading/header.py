"""Which rows of a sheet are the header, and which are closing remarks."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa

from swle_core.numerics.arrays import Indices, Mask
from swle_core.reading.numbers import scan

TOP_ROWS = 100  # the header must lie within these

_PLACEHOLDER = r"(?i)[\W\d]*|pending|unknown|missing|tb[acd]|nil|none|open"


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
        if len(columns) == 1 and 0 < best == row and _is_entry(cells[0, best - 1], cells[0, row]):
            continue
        if full[row] and score > 0 and score >= best_score + could_be_claim:
            best, best_score = row + 1, score
    return best


def _is_entry(above: str, cell: str) -> bool:
    """In a single column, is this word a claim's, or the header below a title?"""
    return " " not in above or bool(re.fullmatch(_PLACEHOLDER, cell))


def joined_header(columns: list[pa.Array], row: int, filled: Mask) -> tuple[list[str], int, int]:
    """The names, and the first and last rows of a header that may take up to three.

    A name above a group of columns serves only to tell equal names apart.
    """
    top = np.array([column[: row + 2].to_pylist() for column in columns], dtype=object)
    numeric = np.array([scan(column[: row + 50]).numeric for column in columns])
    used = filled[:, row : row + 50].any(axis=1)
    amounts = (
        numeric[:, row + 1 :].mean(axis=1) > 0.5 if numeric.shape[1] > row + 1 else numeric[:, 0]
    )
    first = last = row
    if (
        row < top.shape[1]
        and not numeric[:, row].any()
        and (filled[:, row] & amounts).sum() >= min(2, len(columns)) > 1
    ):
        last += 1  # words above the amounts: a further row of names, or of units

    def complete(names: list[str]) -> bool:
        given = [name for name, needed in zip(names, np.asarray(used), strict=True) if needed]
        return all(given) and len(set(given)) == len(given)

    def join() -> list[str]:
        rows = top[:, first - 1 : last]
        lowest = [next(filter(None, cells[::-1]), "") for cells in rows]
        groups = pd.DataFrame(rows[:, :-1]).replace("", None).ffill().fillna("").to_numpy()
        return [
            " ".join(dict.fromkeys(filter(None, [*group, name])))
            if name and lowest.count(name) > 1
            else name
            for name, group in zip(lowest, groups, strict=True)
        ]

    own = top[:, row - 1].tolist()
    if complete(own):
        return own, first, last
    while not complete(join()) and first > max(1, last - 2) and filled[:, first - 2].sum() > 1:
        first -= 1
    return (join(), first, last) if complete(join()) or last > row else (own, row, row)


def distinct_names(header: list[str], notes: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = wanted = " ".join(cell.split()) or f"column {position}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{wanted} ({copy})"
        if copy > 1:
            notes.append(f"The header '{wanted}' is repeated; column {position} is now '{name}'.")
        names[name] = None
    return list(names)


def find_footnotes(cells: list[pa.Array], rows: Indices) -> list[int]:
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

"""From text cells to typed columns, and the decimal mark that this takes."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array
from swle_core.reading.numbers import SCALED, Scan, empty_as_null, matches
from swle_core.reading.source import Source

_FEW = 10


def _holds_amounts(cells: pa.Array, numbers: Scan) -> bool:
    """Mostly numbers, or numbers and a word or two such as 'unlimited'."""
    words = np.flatnonzero(~numbers.numeric & ~numbers.missing)
    return bool(words.size <= 2 * numbers.numeric.sum() or len(cells.take(words).unique()) <= 2)


def decimal_marks(
    names: list[str],
    cells: list[pa.Array],
    scans: list[Scan],
    given: str | None,
    source: Source,
    notes: list[str],
) -> tuple[list[str], str]:
    """Each column's decimal mark, and the file's. A column's own cells outrank the others'."""
    amounts = list(map(_holds_amounts, cells, scans))
    own = [s.own_decimal() if counts else None for s, counts in zip(scans, amounts, strict=True)]
    proven = set(filter(None, own))
    settled = given or (next(iter(proven)) if len(proven) == 1 else None)
    if settled is None and not proven and source.separator == ",":
        settled = "."
    marks = []
    for name, text, numbers, mark, counts in zip(names, cells, scans, own, amounts, strict=True):
        mark = given or mark or settled
        if counts and numbers.votes(".") and numbers.votes(","):
            notes.append(f"Column '{name}' mixes decimal points and decimal commas. Check it.")
        if mark is None and counts and (numbers.mark < 0).any():
            cell = text[int(np.argmax(numbers.mark < 0))].as_py()
            if proven or source.separator == ";" or (numbers.mark == -ord(",")).any():
                raise DataError(
                    f"'{cell}' in column '{name}' is ambiguous: nothing in the file shows whether "
                    "its mark is the decimal one or separates thousands. Set the decimal mark."
                )
            notes.append(
                f"'{cell}' in column '{name}' was read with a decimal point. "
                "If the point separates thousands, set the decimal mark to a comma."
            )
        marks.append(mark or ".")
    return marks, settled or "."


def typed(cells: pa.Array, numbers: Scan, values: Array) -> Any:
    """Numbers where every cell is one or is missing; otherwise text."""
    numeric = numbers.numeric
    # Some columns are settled only by their use: 1% among amounts, or 5K, which may be a code.
    mixed = numbers.percent.any() and not numbers.percent[numeric].all()
    coded = (numbers.unit == SCALED).any() and np.unique(values[numeric]).size <= _FEW
    if numbers.currencies or coded:
        return empty_as_null(cells).to_pandas()
    whole = bool(np.all(values[numeric] == np.rint(values[numeric])))
    if not mixed and numeric.any() and (numeric | numbers.missing).all():
        # Codes such as 007 are names, and so are numbers too long for a float to tell apart.
        if not (whole and matches(cells, r"^(0[0-9]+|[0-9]{16,})$").any()):
            exact = whole and numeric.all() and np.abs(values).max() < 2**53
            return values.astype(np.int64) if exact else values
    elif (marked := (numbers.mark != 0) & ~numbers.percent).any() and _holds_amounts(
        cells, numbers
    ):
        # Amounts among words: write them plainly, so that the column needs no decimal mark later.
        cells = pc.if_else(pa.array(marked), pc.cast(pa.array(values), pa.string()), cells)
    return empty_as_null(cells).to_pandas()

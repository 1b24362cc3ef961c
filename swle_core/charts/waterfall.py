"""The bridge as a waterfall, in plain HTML like the charts beside it."""

from html import escape
from itertools import pairwise

import pandas as pd

from swle_core.charts.style import BLUE, GREEN, GREY, ORANGE
from swle_core.common import words

STYLE = f"""<style>
.fall {{ display: grid; grid-template-columns: 1fr 5.2em; gap: 0.7em; align-items: center;
  font-size: 0.92em; line-height: 1; font-variant-numeric: tabular-nums; }}
.fall.named {{ grid-template-columns: minmax(8em, 12em) 1fr 5.2em; margin-bottom: 0.75em; }}
.fall .track {{ position: relative; height: 1.35em; border-left: 1px solid {GREY}; }}
.fall .track i {{ position: absolute; top: 0; bottom: 0; min-width: 2px; }}
.fall .total {{ background: {BLUE}; }} .fall .up {{ background: {ORANGE}; }}
.fall .down {{ background: {GREEN}; }}
.fall .track .link {{ top: -0.8em; bottom: 100%; min-width: 0; border-left: 1px dotted {GREY}; }}
.fall .sum {{ text-align: right; white-space: nowrap; }}
</style>"""
FULL = "Full price"


def bars(table: pd.DataFrame, closed: bool = True) -> dict[str, str]:
    """By the label of each row: its bar and its number. `table` is that of `Analysis.bridge`.

    If it is `closed`, a last row shows the full price.
    """
    amounts = table["amount"].to_numpy()
    low, high = min(amounts.min(), 0.0), max(amounts.max(), 0.0)

    def place(value: float) -> float:
        return float((value - low) / (high - low or 1.0))

    def row(start: float, end: float, kind: str, number: str, before: float | None) -> str:
        left, right = sorted((place(start), place(end)))
        link = "" if before is None else f'<i class="link" style="left: {place(before):.2%}"></i>'
        bar = f'<i class="{kind}" style="left: {left:.2%}; width: {right - left:.2%}"></i>'
        return f'<div class="track">{bar}{link}</div><div class="sum">{number}</div>'

    def total(value: float, before: float | None) -> str:
        return row(0, value, "total", f"<strong>{words.amount(value)}</strong>", before)

    rows = {table.index[0]: total(amounts[0], None)}
    for label, (start, end) in zip(table.index[1:], pairwise(amounts), strict=True):
        rows[label] = row(
            start, end, "up" if end > start else "down", words.signed(end - start, end), start
        )
    return rows | ({FULL: total(amounts[-1], amounts[-1])} if closed else {})


def waterfall(table: pd.DataFrame, closed: bool = True) -> str:
    rows = (
        f'<div class="fall named"><div>{escape(label)}</div>{bar}</div>'
        for label, bar in bars(table, closed).items()
    )
    return f"<div>{STYLE}{''.join(rows)}</div>"

"""The money check by layer, as bars in plain HTML.

This is the first thing that a visitor sees, and a browser takes two seconds to load Plotly.
"""

import numpy as np
import pandas as pd

from swle_core.charts.style import ALARM, BLUE, GREY, short_amount
from swle_core.common import words

_MODEL = "#98a2ae"  # shows on white and on black
_STYLE = f"""<style>
.layers {{ display: grid; grid-template-columns: auto 1fr auto auto; gap: 0.6em 0.9em; margin: 0;
  align-items: center; font-size: 0.92em; line-height: 1; white-space: nowrap; }}
.layers .gap, .layers .sums {{ text-align: right; }}
.layers .head {{ font-weight: 600; line-height: 1.3; align-self: end; white-space: normal; }}
.layers .key {{ grid-column: span 2; display: flex; flex-wrap: wrap; gap: 0 1.2em;
  font-weight: 400; }}
.layers .key i {{ display: inline-block; width: 0.8em; height: 0.8em; margin-right: 0.4em; }}
.layers .pair {{ border-left: 1px solid {GREY}; }}
.layers .pair div {{ position: relative; height: 1.05em; }}
.layers .pair div > * {{ position: absolute; top: 0; bottom: 0; box-sizing: border-box; }}
.layers .sums {{ font-size: 0.9em; line-height: 1.17; }}
.layers .actual {{ background: {BLUE}; }}
.layers .expected {{ background: {_MODEL}; }}
.layers .pair .chance {{ top: 20%; bottom: 20%; border: solid currentColor; border-width: 0 1.5px;
  background: linear-gradient(currentColor, currentColor) center / 100% 1.5px no-repeat; }}
.layers .top i {{ mask: repeating-linear-gradient(135deg, #000 0 4px, #0004 4px 7px); }}
.layers .gap small {{ display: block; padding-top: 0.15em; font-size: 0.8em; opacity: 0.75; }}
@media (max-width: 640px) {{ .layers {{ gap: 0.6em 0.5em; font-size: 0.8em; }} }}
.layers .miss {{ color: {ALARM}; font-weight: 700; }}
</style>"""
_HEAD = (
    '<div class="head">Layer</div><div class="head key">'
    '<span><i class="actual"></i>Claims</span>'
    '<span><i class="expected"></i>Model</span></div><div class="head gap">Gap</div>'
)


def layer_bars(table: pd.DataFrame, above: tuple[float, float], tolerance: float) -> str:
    """`table` is that of `Analysis.layers`, and `above` the actual and expected cost above it."""
    half = ((table["upper"] - table["ratio"]) * table["expected"]).fillna(0.0)
    ends = table.assign(low=np.maximum(table["expected"] - half, 0), high=table["expected"] + half)
    most = max(ends[["actual", "high"]].to_numpy().max(), above[0])

    def bar(kind: str, start: float, end: float) -> str:
        place = f"left: {start / most:.2%}; width: {(end - start) / most:.2%}"
        return f'<i class="{kind}" style="{place}"></i>'

    rows = [
        f'<div>{short_amount(row.bottom)} to {short_amount(row.top)}</div><div class="pair">'
        f"<div>{bar('actual', 0, row.actual)}</div>"
        f"<div>{bar('expected', 0, row.expected)}{bar('chance', row.low, row.high)}</div></div>"
        f'<div class="sums">{short_amount(row.actual)}<br>{short_amount(row.expected)}</div>'
        + _gap_cell(row.ratio, row.miss, tolerance)
        for row in ends.itertuples()
    ]
    if any(above):
        expected = short_amount(above[1]) if above[1] < np.inf else "no bound"
        rows.append(
            f'<div>Above {short_amount(table["top"].iloc[-1])}</div><div class="pair top">'
            f"<div>{bar('actual', 0, above[0])}</div>"
            f"<div>{bar('expected', 0, min(above[1], most))}</div></div>"
            f'<div class="sums">{short_amount(above[0])}<br>{expected}</div>'
            '<div class="gap"><i>unchecked</i></div>'
        )
    return f'<div>{_STYLE}<div class="layers">{_HEAD}{"".join(rows)}</div></div>'


def _gap_cell(ratio: float, miss: bool, tolerance: float) -> str:
    if miss:
        return f'<div class="gap miss">✕ {_gap(ratio)}</div>'
    reason = "<small>within chance</small>" if abs(ratio - 1) > tolerance else ""
    return f'<div class="gap">{_gap(ratio)}{reason}</div>'


def _gap(ratio: float) -> str:
    if ratio >= 3:
        return f"{words.roughly(ratio)} times"
    return words.percent(ratio - 1, 0, "+").replace("+0%", "0%")

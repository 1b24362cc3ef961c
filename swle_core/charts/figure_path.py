"""The figure as extreme claims are given less weight, in plain HTML like the bars beside it."""

import numpy as np
import pandas as pd

from swle_core.charts.style import ALARM, BLUE, GREY, delta_colour, faint, short_amount
from swle_core.common import words
from swle_core.numerics.arrays import Array

_STYLE = f"""<style>
.path {{ position: relative; height: 14.5em; margin: 0.9em 0 3.1em 3.2em; font-size: 0.92em;
  line-height: 1; border-bottom: 1px solid {GREY}; }}
.path > * {{ position: absolute; white-space: nowrap; }}
.path .band, .path .line {{ inset: 0; background: {faint(BLUE, 0.2)}; }}
.path .line {{ background: {BLUE}; }}
.path .grid, .path .errors {{ left: 0; right: 0; border-top: 1px solid {faint(GREY, 0.25)}; }}
.path .grid span {{ position: absolute; right: calc(100% + 0.5em); top: -0.55em; opacity: 0.75; }}
.path .errors {{ border-top: 2px dashed {ALARM}; }}
.path .errors span {{ position: absolute; left: 0.3em; top: 0.35em; color: {ALARM}; }}
.path .dot {{ width: 0.8em; height: 0.8em; margin: -0.4em; border-radius: 50%; }}
.path .value {{ transform: translate(-50%, -1.7em); font-weight: 600; }}
.path .tick {{ top: calc(100% + 0.5em); transform: translateX(-50%); opacity: 0.75; }}
.path .axis {{ top: calc(100% + 2em); left: 0; right: 0; text-align: center; opacity: 0.75; }}
</style>"""
_HALF_LINE = 0.5  # percent of the height


def figure_path(table: pd.DataFrame, if_errors: float | None = None) -> str:
    """`table` is that of `Analysis.figure_by_delta`. `if_errors` is drawn as a dashed line."""
    table = table[np.isfinite(table["estimate"])]
    value, lower, upper = (table[name].to_numpy() for name in ("estimate", "lower", "upper"))
    # A wild interval runs off the chart, and does not flatten the line.
    ends = np.clip(
        [*lower, *upper], value.min() - abs(value.min()), value.max() + abs(value.max()) / 2
    )
    low, high, ticks = _scale(np.append(ends, [*value, if_errors or value[0]]))

    def y(amounts: Array | float) -> Array:
        return np.asarray(np.clip(np.nan_to_num(100 * (high - amounts) / (high - low)), 0, 100))

    x = np.linspace(7, 93, value.size) if value.size > 1 else np.array([50.0])
    parts = [
        f'<div class="grid" style="top: {y(tick):.1f}%"><span>{short_amount(tick)}</span></div>'
        for tick in ticks
    ]
    parts.append(_area("band", x, y(upper), y(lower)))
    parts.append(_area("line", x, y(value) - _HALF_LINE, y(value) + _HALF_LINE))
    if if_errors:
        label = f"<span>If errors: {words.figure(if_errors)}</span>"
        parts.append(f'<div class="errors" style="top: {y(if_errors):.1f}%">{label}</div>')
    for k, delta in enumerate(table.index):
        place = f"left: {x[k]:.1f}%; top: {y(value[k]):.1f}%"
        parts.append(f'<i class="dot" style="{place}; background: {delta_colour(delta)}"></i>')
        parts.append(f'<div class="tick" style="left: {x[k]:.1f}%">{delta:.2g}</div>')
        if k in (0, value.size - 1):
            parts.append(f'<div class="value" style="{place}">{words.figure(value[k])}</div>')
    parts.append('<div class="axis">Weight of extreme claims (δ)</div>')
    return f'<div>{_STYLE}<div class="path">{"".join(parts)}</div></div>'


def _scale(values: Array) -> tuple[float, float, Array]:
    """The ends of the axis and its ticks. It spans at least 30%, so that a level line looks so."""
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(0.12 * (most - least), (0.3 * abs(most) - (most - least)) / 2, 1e-9)
    low, high = max(least - margin, 0.0) if least >= 0 else least - margin, most + margin
    unit = 10 ** np.floor(np.log10((high - low) / 2))
    step = unit * next(size for size in (1, 2, 5, 10) if (high - low) / (size * unit) <= 5)
    return low, high, step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


def _area(kind: str, x: Array, top: Array, bottom: Array) -> str:
    corners = zip([*x, *x[::-1]], [*top, *bottom[::-1]], strict=True)
    outline = ", ".join(f"{left:.1f}% {down:.1f}%" for left, down in corners)
    return f'<div class="{kind}" style="clip-path: polygon({outline})"></div>'

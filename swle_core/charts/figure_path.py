"""Lines in plain HTML, like the bars beside them: the figure by δ, and the cost by period."""

from html import escape

import numpy as np
import pandas as pd

from swle_core.charts.style import ALARM, BLUE, GREY, ORANGE, delta_colour, faint, short_amount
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
    plot = _Plot(value.size, np.append(ends, [*value, if_errors or value[0]]))
    parts = [plot.band(lower, upper), plot.line(value)]
    if if_errors:
        label = f"<span>If errors: {words.figure(if_errors)}</span>"
        parts.append(f'<div class="errors" style="top: {plot.y(if_errors):.1f}%">{label}</div>')
    parts += plot.dots(value, [delta_colour(delta) for delta in table.index])
    return plot.around(
        parts, [f"{delta:.2g}" for delta in table.index], "Weight of extreme claims (δ)"
    )


def period_path(values: pd.Series, expected: pd.Series | None, axis: str) -> str:
    """A dot for each period, on a line through them or through what is `expected`."""
    line = values if expected is None else expected
    plot = _Plot(len(values), np.append(values, line))
    parts = [plot.line(line.to_numpy()), *plot.dots(values.to_numpy(), [ORANGE] * len(values))]
    every = 1 + len(values) // 8
    labels = [label if k % every == 0 else "" for k, label in enumerate(map(str, values.index))]
    return plot.around(parts, labels, axis)


class _Plot:
    """So many points, evenly spaced, on an axis that holds these values."""

    def __init__(self, points: int, values: Array) -> None:
        self.x = np.linspace(7, 93, points) if points > 1 else np.array([50.0])
        self.low, self.high, self.ticks = _scale(values)

    def y(self, amounts: Array | float) -> Array:
        share = (self.high - amounts) / (self.high - self.low)
        return np.asarray(np.clip(np.nan_to_num(100 * share), 0, 100))

    def band(self, lower: Array, upper: Array) -> str:
        return _area("band", self.x, self.y(upper), self.y(lower))

    def line(self, values: Array) -> str:
        return _area("line", self.x, self.y(values) - _HALF_LINE, self.y(values) + _HALF_LINE)

    def dots(self, values: Array, colours: list[str]) -> list[str]:
        """The first and the last carry their values."""
        places = [
            f"left: {x:.1f}%; top: {y:.1f}%" for x, y in zip(self.x, self.y(values), strict=True)
        ]
        dots = [
            f'<i class="dot" style="{at}; background: {c}"></i>'
            for at, c in zip(places, colours, strict=True)
        ]
        ends = {0, values.size - 1}
        return dots + [
            f'<div class="value" style="{places[k]}">{words.figure(values[k])}</div>'
            for k in sorted(ends)
        ]

    def around(self, parts: list[str], labels: list[str], axis: str) -> str:
        heights = {short_amount(tick): self.y(tick) for tick in self.ticks}
        grid = (
            f'<div class="grid" style="top: {y:.1f}%"><span>{tick}</span></div>'
            for tick, y in heights.items()
        )
        ticks = (
            f'<div class="tick" style="left: {x:.1f}%">{escape(label)}</div>'
            for x, label in zip(self.x, labels, strict=True)
        )
        inner = "".join([*grid, *parts, *ticks, f'<div class="axis">{escape(axis)}</div>'])
        return f'<div>{_STYLE}<div class="path">{inner}</div></div>'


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

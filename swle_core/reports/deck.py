"""A PowerPoint deck of 16:9 slides, with text, tables and charts that can be edited."""

import io
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pptx import Presentation
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

WIDTH, HEIGHT, MARGIN = 13.333, 7.5, 0.6  # inches
INK, FAINT, RULE = "#1c2430", "#566170", "#dfe4ea"
_TITLE_ONLY = 5  # among the default template's layouts


class Box(NamedTuple):
    """In inches."""

    left: float
    top: float
    width: float
    height: float

    @property
    def place(self) -> list[Any]:
        return [Inches(side) for side in self]


def colour(code: str) -> Any:
    return RGBColor.from_string(code.lstrip("#"))


def fill(shape: Any, code: str | None) -> None:
    if code is None:
        shape.fill.background()
    else:
        shape.fill.solid()
        shape.fill.fore_color.rgb = colour(code)


def write(
    frame: Any, lines: Sequence[str], size: float, ink: str = INK, *, bold: bool = False
) -> None:
    """A paragraph for each line."""
    frame.word_wrap, frame.text = True, "\n".join(lines)
    for paragraph in frame.paragraphs:
        paragraph.alignment = PP_ALIGN.LEFT
        paragraph.space_after = Pt(size / 2 if len(lines) > 1 else 0)
        for font in (paragraph.font, *(run.font for run in paragraph.runs)):
            font.size, font.bold, font.color.rgb = Pt(size), bold, colour(ink)


class Deck:
    """Whatever is added goes onto the latest slide."""

    def __init__(self, title: str, author: str, footer: str) -> None:
        self._file: Any = Presentation()
        self._file.slide_width, self._file.slide_height = Inches(WIDTH), Inches(HEIGHT)
        about = self._file.core_properties
        about.title, about.author, about.last_modified_by = title[:255], author[:255], ""
        about.comments, about.created = "", datetime.now()
        about.modified, self._footer = about.created, footer

    def slide(self, title: str) -> None:
        slides = self._file.slides
        self._shapes = slides.add_slide(self._file.slide_layouts[_TITLE_ONLY]).shapes
        heading = self._shapes.title
        heading.left, heading.top, heading.width, heading.height = Box(
            MARGIN, 0.35, WIDTH - 2 * MARGIN, 1.05
        ).place
        write(heading.text_frame, [title], 26 if len(title) < 130 else 20, bold=True)
        self.text(
            Box(MARGIN, 7.0, WIDTH - 2 * MARGIN, 0.35),
            [f"{len(slides)}  ·  {self._footer}"],
            10,
            FAINT,
        )

    def text(
        self,
        box: Box,
        lines: Sequence[str],
        size: float = 15,
        ink: str = INK,
        *,
        bold: bool = False,
    ) -> None:
        """Long text takes smaller type, so that it stays in its box."""
        lines = [line for line in lines if line]

        def height(size: float) -> float:
            across = box.width * 72 / (0.52 * size)
            return sum(1.2 * (1 + len(line) // across) + 0.5 for line in lines) * size / 72

        while size > 9 and height(size) > box.height + 0.15:
            size -= 1
        write(self._shapes.add_textbox(*box.place).text_frame, lines, size, ink, bold=bold)

    def table(
        self,
        box: Box,
        rows: Sequence[Sequence[str]],
        widths: Sequence[float],
        *,
        labels: Collection[int] = (0,),
        fills: Mapping[tuple[int, int], str] | None = None,
        size: float = 13,
    ) -> None:
        """The first row is the head. The columns at `labels` hold words, and the others numbers."""
        table = self._shapes.add_table(len(rows), len(widths), *box.place).table
        table.horz_banding = False
        for column, share in zip(table.columns, widths, strict=True):
            column.width = Inches(box.width * share / sum(widths))
        for r, row in enumerate(rows):
            for c, text in enumerate(row):
                cell = table.cell(r, c)
                write(cell.text_frame, [text], size, bold=r == 0)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                cell.text_frame.paragraphs[0].alignment = (
                    PP_ALIGN.LEFT if c in labels else PP_ALIGN.RIGHT
                )
                fill(cell, (fills or {}).get((r, c), RULE if r == 0 else "#f6f8fa"))

    def chart(
        self,
        box: Box,
        kind: str,
        table: pd.DataFrame,
        colours: Sequence[str | None],
        titles: tuple[str, str],
        *,
        legend: bool = True,
    ) -> Any:
        """A series for each column. `kind` names an XL_CHART_TYPE, and `titles` are the axes'."""
        table = table.astype(float).replace([np.inf, -np.inf], np.nan)
        scatter = kind.startswith("XY")
        data: Any = XyChartData() if scatter else CategoryChartData()
        if not scatter:
            data.categories = [str(label) for label in table.index]
        for name, column in table.items():
            if scatter:
                series = data.add_series(name)
                for point in column.dropna().items():
                    series.add_data_point(*point)
            else:
                data.add_series(name, [None if np.isnan(value) else value for value in column])
        chart = self._shapes.add_chart(XL_CHART_TYPE[kind], *box.place, data).chart
        chart.font.size, chart.has_title, chart.has_legend = Pt(12), False, legend
        if legend:
            chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        for axis, title in zip((chart.category_axis, chart.value_axis), titles, strict=True):
            axis.format.line.color.rgb, axis.tick_label_position = (
                colour(RULE),
                XL_TICK_LABEL_POSITION.LOW,
            )
            if title:
                write(axis.axis_title.text_frame, [title], 12, FAINT)
        chart.category_axis.has_major_gridlines = False
        chart.value_axis.major_gridlines.format.line.color.rgb = colour(RULE)
        ticks = chart.value_axis.tick_labels
        ticks.number_format = "#,##0" if table.abs().max(axis=None) >= 20 else "General"
        ticks.number_format_is_linked = False
        for series, code in zip(chart.plots[0].series, colours, strict=True):
            if kind.startswith(("XY", "LINE")):
                series.format.line.color.rgb, series.smooth = colour(code or INK), False
                series.format.line.width = Pt(2.25)
            else:
                fill(series.format, code)
                series.invert_if_negative = False
        return chart

    def save(self) -> bytes:
        self._file.save(out := io.BytesIO())
        return out.getvalue()

"""The record of one view, the formats of its numbers, and the rule by which views are kept."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swle_core.common import words
from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.result.analysis import Analysis

Format = Callable[[float], str]
Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


def finite(pattern: str) -> Format:
    return lambda value: format(value, pattern) if np.isfinite(value) else words.amount(value)


ratio, share, signed_share, whole = map(finite, (".3f", "z.1%", "+z.1%", ",.0f"))


@dataclass(frozen=True)
class View:
    """One thing that a reader is shown, so that a page, a download and a report cannot disagree.

    table: its numbers, for a CSV or the workbook
    text: the same table formatted for reading. It is empty if the figure stands for the table.
    note: how to read it
    sentence: what it shows for this book
    draw: makes its figure, if it has one
    name: that of its figure on a page
    folded: the columns of `text` that a reader may do without
    detail: what sets it apart from other views with this title
    """

    title: str
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    text: pd.DataFrame = field(default_factory=pd.DataFrame)
    note: str = ""
    sentence: str = ""
    draw: Callable[[], go.Figure] | None = None
    name: str = ""
    detail: str = ""
    folded: tuple[str, ...] = ()

    @property
    def file_name(self) -> str:
        """For its downloads, without the ending."""
        return file_name(f"{self.title} {self.detail}")

    def drawn(self) -> go.Figure:
        """A new figure, which the caller may restyle."""
        if self.draw is None:
            raise DataError(
                f"'{self.title}' has no figure for these claims. {self.sentence}".strip()
            )
        return self.draw()

    @cached_property
    def figure(self) -> go.Figure:
        """The one figure that a page shows at each redraw."""
        return self.drawn()


def file_name(title: str) -> str:
    """
    >>> file_name("Wald matrix, δ = 0.1")
    'swle-wald-matrix-delta-0-1'
    """
    return "-".join(["swle", *re.findall(r"[^\W_]+", title.lower().replace("δ", "delta"))])[:120]


def formatted(
    title: str, table: pd.DataFrame, formats: Mapping[str, Format] | Format, note: str = ""
) -> View:
    chosen = formats if isinstance(formats, Mapping) else dict.fromkeys(table.columns, formats)
    text = table.assign(**{name: table[name].map(form) for name, form in chosen.items()})
    return View(title, table, text, note)


def kept(
    make: Callable[Concatenate[Analysis, Arguments], Made],
) -> Callable[Concatenate[Analysis, Arguments], Made]:
    """Work a view out once for each result and each set of arguments.

    What is kept must not refer back to the result, or its claims would outlive their last use.
    """

    @wraps(make)
    def once(result: Analysis, /, *args: Arguments.args, **options: Arguments.kwargs) -> Made:
        return result.memo.get(
            (make, repr((args, options))), lambda: make(result, *args, **options)
        )

    return once

"""A result and a search as a notebook shows them. Users' text is escaped."""

from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from swle_core.common.notebook import paragraphs, shown, table_html
from swle_core.result.sentences import price_sentences
from swle_core.result.summary import coefficient_table

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis

_MODELS_SHOWN = 8


def result_html(result: "Analysis") -> str:
    checks = {c.title: {"status": c.label, "finding": c.headline} for c in result.checks.values()}
    grid, first = result.grid, result.diagnosis.reference.fit
    return shown(
        f"<h4>{escape(result.decision.headline)}</h4>"
        + paragraphs(*price_sentences(result))
        + table_html(pd.DataFrame.from_dict(checks, "index"))
        + paragraphs(f"The estimates ({first.label}):")
        + table_html(coefficient_table(result, first.delta))
        + paragraphs(f"{result.verdict.headline}. The estimates under each fit:")
        + table_html(grid.params.set_axis([fit.label for fit in grid.fits]).T)
    )


def search_html(text: str, ranking: pd.DataFrame) -> str:
    columns = ["passes", "layers_missed", "segments_missed", "parameters"]
    table = ranking[columns].assign(
        **{"BIC above the first": ranking["bic"] - ranking["bic"].iloc[0]}
    )
    return shown(paragraphs(text) + table_html(table.head(_MODELS_SHOWN).round(1)))

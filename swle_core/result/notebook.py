"""A result and a search as a notebook shows them. Users' text is escaped."""

from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from swle_core.result.sentences import price_sentences
from swle_core.result.summary import coefficient_table

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis

_MODELS_SHOWN = 8


def _table(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return str(table.to_html(float_format="{:,.5g}".format, na_rep="", border=0))


def _paragraphs(*texts: str) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def _shown(html: str) -> str:
    """The classes stop Jupyter from reading the text between two dollar signs as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def result_html(result: "Analysis") -> str:
    checks = {c.title: {"status": c.label, "finding": c.headline} for c in result.checks.values()}
    grid, first = result.grid, result.diagnosis.reference.fit
    return _shown(
        f"<h4>{escape(result.decision.headline)}</h4>"
        + _paragraphs(*price_sentences(result.review))
        + _table(pd.DataFrame.from_dict(checks, "index"))
        + _paragraphs(f"The estimates ({first.label}):")
        + _table(coefficient_table(result, first.delta))
        + _paragraphs(f"{result.verdict.headline}. The estimates under each fit:")
        + _table(grid.params.set_axis([fit.label for fit in grid.fits]).T)
    )


def search_html(text: str, ranking: pd.DataFrame) -> str:
    columns = ["passes", "layers_missed", "segments_missed", "parameters"]
    table = ranking[columns].assign(
        **{"BIC above the first": ranking["bic"] - ranking["bic"].iloc[0]}
    )
    return _shown(_paragraphs(text) + _table(table.head(_MODELS_SHOWN).round(1)))

"""A result and a search as a notebook shows them. Users' text is escaped."""

from html import escape

import pandas as pd

from swle_core.wording.prices import price_sentences
from swle_core.wording.summary import Told

_MODELS_SHOWN = 8


def _table(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return str(table.to_html(float_format="{:,.5g}".format, na_rep="", border=0))


def _paragraphs(*texts: str) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def _shown(html: str) -> str:
    """The classes stop Jupyter from reading the text between two dollar signs as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def result_html(found: Told) -> str:
    checks = {c.title: {"status": c.label, "finding": c.headline} for c in found.checks.values()}
    grid = found.review.diagnosis.grid
    return _shown(
        f"<h4>{escape(found.decision.headline)}</h4>"
        + _paragraphs(*price_sentences(found.review))
        + _table(pd.DataFrame.from_dict(checks, "index"))
        + _paragraphs(f"{found.verdict.headline}. The estimates under each fit:")
        + _table(grid.params.set_axis([fit.label for fit in grid.fits]).T)
    )


def search_html(text: str, ranking: pd.DataFrame) -> str:
    columns = ["passes", "layers_missed", "segments_missed", "parameters"]
    table = ranking[columns].assign(
        **{"BIC above the first": ranking["bic"] - ranking["bic"].iloc[0]}
    )
    return _shown(_paragraphs(text) + _table(table.head(_MODELS_SHOWN).round(1)))

"""The pieces from which results show themselves in a notebook. Users' text is escaped."""

from html import escape

import pandas as pd


def table_html(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return str(table.to_html(float_format="{:,.5g}".format, na_rep="", border=0))


def paragraphs(*texts: str) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def shown(html: str) -> str:
    """The classes stop Jupyter from reading the text between two dollar signs as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'

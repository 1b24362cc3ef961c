"""The paper's three views, the money check and the charts of Explore, as Plotly figures.

>>> import swle_core as swle
>>> claims, settings = swle.load_example("outliers")
>>> swle.plots.weights(swle.analyze(claims, settings=settings)).data[-1].name
'δ = 0.001'
"""

import plotly.graph_objects as go

from swle_core.charts import money
from swle_core.explore.description import Description
from swle_core.pricing.recommended import cost_above_ceiling
from swle_core.result.analysis import Analysis
from swle_core.views import explore, paper

__all__ = ["by", "layers", "periods", "residuals", "sizes", "tail", "wald", "weights"]


def weights(result: Analysis, densities: float | None = None) -> go.Figure:
    """Each fit's weight function, over the histogram of the losses.

    `densities` is the δ of one fit, to draw alone with its fitted and weighted densities.
    """
    return paper.weights(result, densities).drawn()


def residuals(result: Analysis, benchmark: float | None = None) -> go.Figure:
    """The standardised parameter deviance residuals, with their bands.

    They are measured from the fit at δ = `benchmark`: by default the first that has an estimate.
    """
    return paper.residuals(result, benchmark).drawn()


def wald(result: Analysis, parameter: str | None = None, form: str | None = None) -> go.Figure:
    """The Wald matrix, on all parameters or one: statistics below the diagonal, p-values above.

    `form` is "wald" or "score". By default it is the one that holds its level for the family.
    """
    return paper.wald(result, parameter, form).drawn()


def layers(result: Analysis, delta: float = 1.0) -> go.Figure:
    """What the claims cost in each layer against what the model expects, with the unchecked top."""
    return money.layers(result.layers(delta), cost_above_ceiling(result.pricer(delta)))


def sizes(book: Description) -> go.Figure:
    """The histogram on a log axis, with the cover and the often-repeated amounts marked."""
    return explore.sizes(book).drawn()


def tail(book: Description) -> go.Figure:
    """The survival curve on log axes, and the mean excess."""
    return explore.tail(book).drawn()


def by(
    book: Description, column: str, split: str | None = None, result: Analysis | None = None
) -> go.Figure:
    """The claims and their costs by a column: `split` by another, or beside a fit's."""
    return explore.by(book, column, split, result).drawn()


def periods(
    book: Description, date: str | None = None, result: Analysis | None = None
) -> go.Figure:
    """Each period's claims and their sizes, beside what `result` expects."""
    return explore.periods(book, date, result).drawn()

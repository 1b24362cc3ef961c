"""The slower results of the pages. For a large book they are made while the visitor reads."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from parts.session.state import Workspace
from swle_core import SwleError, views
from swle_core.reports import one_screen

_LARGE = 20_000  # claims
_worker = ThreadPoolExecutor(1)  # one for all visitors, so that it never crowds out their pages


def prepare(space: Workspace) -> None:
    """Views are kept with their result, so a page finds each one made, or waits for it."""
    shown = space.shown
    if shown is None or shown.prepared or shown.result.audit.rows_used < _LARGE:
        return
    shown.prepared, result, delta = True, shown.result, shown.result.robust_delta

    def work() -> None:
        for step in (
            lambda: result.remedies,
            lambda: one_screen.evidence(result),
            lambda: views.overview.first_page(result),
            lambda: views.paper.figure_by_delta(result),
            lambda: views.paper.weights(result, None).figure,
            lambda: views.paper.wald(result),
            lambda: views.paper.residuals(result),
            lambda: views.claims.pull_charts(result, delta),
            lambda: views.prices.price_list(
                result, 1.0, shown.terms, None, views.prices.bases(result)[0]
            ),
            lambda: views.comparison.current(result),
        ):
            if space.shown is not shown or space.needs_fit:
                return
            with suppress(SwleError):  # the page meets it again, and shows it
                step()

    _worker.submit(work)

"""The slower results of the pages. For a large book they are made while the visitor reads."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from parts.session.state import Shown, Workspace
from swle_core import SwleError
from swle_core.charts import losses
from swle_core.diagnostics.influence import claims_overview
from swle_core.options.terms import Terms
from swle_core.pricing.pricer import Profile
from swle_core.reports import price_exhibits
from swle_core.reports.exhibits import Exhibit
from swle_core.reports.one_screen import OneScreen
from swle_core.search.candidates import Candidate, assess
from swle_core.wording.decision import Check
from swle_core.wording.prices import price_sentences
from swle_core.wording.remedies import Remedy

_LARGE = 20_000  # claims
_worker = ThreadPoolExecutor(1)  # one for all visitors, so that it never crowds out their pages


def current_terms(shown: Shown) -> Terms:
    dataset = shown.inputs.dataset
    return dataset.terms.get(shown.result.settings.loss) or shown.memo.get(
        "terms", lambda: Terms.suited_to(shown.result.pricer())
    )


def sentences(shown: Shown) -> list[str]:
    return shown.memo.get("price", lambda: price_sentences(shown.result.review))


def screen(shown: Shown) -> OneScreen:
    return shown.memo.get("screen", lambda: OneScreen(shown.result, shown.inputs.dataset.name))


def screen_charts(shown: Shown) -> Markup:
    return shown.memo.get("screen charts", screen(shown).charts)


def remedies(shown: Shown) -> list[Remedy]:
    return shown.memo.get("remedies", lambda: shown.result.remedies)


def checks(shown: Shown) -> dict[str, Check]:
    return shown.memo.get("checks", lambda: shown.result.checks)


def weights_chart(shown: Shown) -> go.Figure:
    return shown.memo.get("weights", lambda: losses.weight_functions(shown.result.grid))


def influence(shown: Shown, delta: float) -> pd.DataFrame:
    return shown.memo.get(("influence", delta), lambda: shown.result.influence(delta))


def claims(shown: Shown, delta: float) -> pd.DataFrame:
    standard, robust = influence(shown, 1.0), influence(shown, delta)
    return shown.memo.get(("claims", delta), lambda: claims_overview(standard, robust))


def candidate(shown: Shown) -> Candidate:
    return shown.memo.get("candidate", lambda: assess(shown.result.pricer()))


def prices(shown: Shown, delta: float, per: str, profile: Profile = None) -> dict[str, Exhibit]:
    terms = current_terms(shown)
    return shown.memo.get(
        ("prices", delta, terms, repr(profile), per),
        lambda: price_exhibits.price_list(shown.result, delta, terms, profile, per),
    )


def prepare(space: Workspace) -> None:
    shown = space.shown
    if shown is None or shown.prepared or shown.result.audit.rows_used < _LARGE:
        return
    shown.prepared, delta = True, shown.result.robust_delta

    def work() -> None:
        for step in (
            lambda: remedies(shown),
            lambda: checks(shown),
            lambda: screen_charts(shown),
            lambda: sentences(shown),
            lambda: weights_chart(shown),
            lambda: claims(shown, delta),
            lambda: prices(shown, delta, price_exhibits.bases(shown.result)[0]),
            lambda: candidate(shown),
        ):
            if space.shown is not shown or space.needs_fit:
                return
            with suppress(SwleError):  # the page meets it again, and shows it
                step()

    _worker.submit(work)

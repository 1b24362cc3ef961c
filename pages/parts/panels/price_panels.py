"""The tabs of the Pricing page."""

from functools import partial

import pandas as pd
import streamlit as st

import swle_core as swle
from parts.controls import price_controls, robust_fit, widgets
from parts.display import frames, show
from parts.panels import advice
from parts.session import state
from parts.session.state import Shown
from swle_core import views
from swle_core.reports import spreadsheets

_DECILE = "(tenths of the expected payment)"
_PER = {"loss": "Per ground-up loss", "payment": "Per payment"}


def cover(shown: Shown) -> None:
    result = shown.result
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        per, bases = "loss", views.prices.bases(result)
        if len(bases) > 1:
            per = st.radio(
                "Figures",
                bases,
                format_func=_PER.get,
                horizontal=True,
                key=f"per_{bases[0]}",
                persist_state="session",
            )
        one_risk = per == "loss" and price_controls.wants_one_risk(shown)
        delta = robust_fit.beside_the_price(result)
    profile = price_controls.profile(shown) if one_risk else None
    with st.expander("The amounts quoted"):
        price_controls.terms(shown)
    found = show.waiting(views.prices.price_list, result, delta, shown.terms, profile, per)
    if per == "loss" and profile is None:
        show.warnings(list(filter(None, [views.prices.weight_caution(result)])))
        show.caption(views.prices.observed_note(result))
    for item in found.values():
        show.view(item, heading=True)
    if still_open := show.waiting(views.prices.open_claims, result):
        show.view(still_open, heading=True)


def relativities(shown: Shown) -> None:
    result = shown.result
    if not (factors := list(views.model.levels(result))):
        st.info("The model has no rating factors. Add covariates on the Model page.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        factor = st.selectbox(
            "Rating factor", factors, key="factor", width=320, persist_state="session"
        )
        delta = robust_fit.beside_the_price(result)
    show.view(show.waiting(views.prices.relativity_chart, result, delta, factor))
    show.view(show.waiting(views.prices.relativities, result, delta))
    advice.remedies(shown, views.prices.regrouping(result), "thin")


def balance(shown: Shown) -> None:
    result, settings = shown.result, shown.result.settings
    mapped = [role for role in ("deductible", "limit") if getattr(settings, role) is not None]
    rest = (str(name) for name in shown.inputs.dataset.table.columns)
    options = dict.fromkeys([_DECILE, *views.model.levels(result), *mapped, *rest])
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        chosen = st.selectbox(
            "Split by",
            [name for name in options if name != settings.loss],
            key="balance_by",
            width=320,
            persist_state="session",
        )
        delta = robust_fit.beside_the_price(result)
    by = "decile" if chosen == _DECILE else chosen
    show.view(show.waiting(views.prices.actual_vs_expected, result, delta, by))
    st.subheader("In total")
    show.view(show.waiting(views.prices.actual_vs_expected, result, delta))
    if result.checks["extremes"].status == "open":
        show.sentence(f"{result.checks['extremes'].headline}.")


def settlement(shown: Shown) -> None:
    result = shown.result
    left, right = st.columns([3, 2], gap="large")
    with left:
        show.view(show.waiting(views.prices.by_lag, result))
    with right:
        show.view(views.prices.settlement(result))
        show.caption(shown.result.checks["mature"].detail)

    def back_test() -> None:
        show.view(show.waiting(views.prices.back_test, result))

    frames.folded("Back-test: cut this file back to earlier dates", "back_test", back_test)


def tariff(shown: Shown) -> None:
    for key, item in show.waiting(views.tariff.tables, shown.result, shown.terms).items():
        if key in ("spreads", "deductibles"):
            with st.expander(item.title):
                show.view(item)
        else:
            show.view(item, heading=True)


def exports(shown: Shown) -> None:
    result, terms = shown.result, shown.terms
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("The tariff")
        st.caption("One table for another system, with the same figures as the Tariff tab.")
        show.download(
            "Download the rating table",
            lambda: spreadsheets.to_csv(views.tariff.rating_table(result, terms)),
            "rating-table.csv",
        )
    with right:
        st.subheader("Score a file of risks")
        st.file_uploader(
            "One row for each risk, with the rating factors named as in the claims",
            key="risks",
            on_change=_take_risks,
            args=(shown,),
        )
    if refusal := st.session_state.pop("risks_refusal", None):
        show.error(refusal)
    if shown.inputs.dataset.risks:
        _scored(shown, *shown.inputs.dataset.risks)


def _take_risks(shown: Shown) -> None:
    """They are kept with the book, since an uploader forgets its file when its tab closes."""
    if file := widgets.uploaded("risks"):
        try:
            shown.inputs.dataset.risks = file.name, swle.read_table(file.getvalue())
        except swle.DataError as error:
            st.session_state["risks_refusal"] = f"{file.name} was not scored. {error}"


def _scored(shown: Shown, name: str, risks: pd.DataFrame) -> None:
    result, space, cover = shown.result, state.workspace(), {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for role, guess in views.tariff.cover_of(result, risks).items():
            chosen = getattr(space.dataset.choices, f"risk_{role}")
            options = ["", *map(str, risks.columns)]
            cover[role] = chosen if chosen in options else guess
            widgets.bound(
                st.selectbox,
                f"The risks' {role}",
                f"risk_{role}",
                cover[role],
                partial(_choose, f"risk_{role}"),
                options=options,
                format_func=lambda column: column or widgets.NONE,
                width=260,
            )
        button = st.container(width="content")
    try:
        scored = show.waiting(
            views.tariff.scored, result, risks, cover["deductible"], cover["limit"]
        )
    except swle.SwleError as error:
        show.error(f"{name} was not scored. {error}")
        return
    with button:
        show.download(
            f"Download {len(scored):,} scored risks",
            lambda: spreadsheets.to_csv(scored),
            "scored-risks.csv",
        )
    show.caption(f"{name}. {scored['basis'].iloc[0]}")
    show.preview(scored.drop(columns="basis").head(50).round(2))


def _choose(name: str, value: str) -> None:
    state.workspace().choose(**{name: value})


def other_choices(shown: Shown) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        show.view(show.waiting(views.overview.alternatives, shown.result), heading=True)
    with right:
        price_controls.large_losses("price")
        first, second = st.columns(2)
        with first:
            widgets.amount("Claims expected in a year", "expected_claims", "None")
        with second:
            widgets.amount("Cost of a claim now in use", "current_price", "None")

"""The tabs of the Pricing page."""

import streamlit as st

import swle_core as swle
from parts.controls import price_controls, robust_fit
from parts.display import frames, show
from parts.panels import advice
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
        delta = robust_fit.choose_delta(result)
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
    with st.container(horizontal=True):
        factor = st.selectbox(
            "Rating factor", factors, key="factor", width=320, persist_state="session"
        )
        delta = robust_fit.choose_delta(result)
    show.view(show.waiting(views.prices.relativity_chart, result, delta, factor))
    show.view(show.waiting(views.prices.relativities, result, delta))
    advice.remedies(shown, views.prices.regrouping(result), "thin")


def balance(shown: Shown) -> None:
    result, settings = shown.result, shown.result.settings
    mapped = [role for role in ("deductible", "limit") if getattr(settings, role) is not None]
    rest = (str(name) for name in shown.inputs.dataset.table.columns)
    options = dict.fromkeys([_DECILE, *views.model.levels(result), *mapped, *rest])
    with st.container(horizontal=True):
        chosen = st.selectbox(
            "Split by",
            [name for name in options if name != settings.loss],
            key="balance_by",
            width=320,
            persist_state="session",
        )
        delta = robust_fit.choose_delta(result)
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
        file = st.file_uploader(
            "One row per risk, with the rating factors and any deductible and limit, named as in "
            "the claims",
            key="risks",
        )
    if file is None:
        return
    try:
        scored = show.waiting(views.tariff.scored, result, file.file_id, file.getvalue())
    except swle.SwleError as error:
        show.error(f"{file.name} was not scored. {error}")
        return
    show.download(
        f"Download {len(scored):,} scored risks",
        lambda: spreadsheets.to_csv(scored),
        "scored-risks.csv",
    )
    show.preview(scored.head(50).round(2))

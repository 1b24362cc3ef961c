"""The tabs of the Pricing page."""

from functools import partial

import streamlit as st

import swle_core as swle
from parts.controls import price_controls, robust_fit
from parts.display import frames, show
from parts.panels import advice
from parts.session import ahead
from parts.session.state import Shown
from swle_core.charts import money, prices
from swle_core.data.groups import COVER
from swle_core.pricing.rating import rating_table, score_risks
from swle_core.reports import price_exhibits, spreadsheets
from swle_core.reports.tariff_exhibits import tariff_exhibits
from swle_core.wording.prices import few_carry_the_weight
from swle_core.wording.remedies import remedy

_DECILE = "(tenths of the expected payment)"
_PER = {"loss": "Per ground-up loss", "payment": "Per payment"}


def cover(shown: Shown) -> None:
    result, memo = shown.result, shown.memo
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        per, bases = "loss", price_exhibits.bases(result)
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
    found = ahead.prices(shown, delta, per, profile)
    if per == "loss" and profile is None:
        show.warnings(list(filter(None, [few_carry_the_weight(result.pricer())])))
        show.caption(price_exhibits.observed_note(result))
    charted = {
        "factors": ("Limit", "Limit factor", ""),
        "ratios": ("Deductible", "Share of the cost removed", ".0%"),
    }
    for key, item in found.items():
        st.subheader(item.title)
        if key in charted:
            across, up, ticks = charted[key]
            figure = prices.curves(item.by_delta, across, up, ceiling=result.decision.ceiling)
            show.chart(figure.update_yaxes(tickformat=ticks).update_layout(height=290), key)
        show.exhibit(item)
    if result.model.claims.seen.still_open.any():
        item = memo.get("open claims", lambda: price_exhibits.open_claims(result))
        st.subheader(item.title)
        show.exhibit(item)


def relativities(shown: Shown) -> None:
    result = shown.result
    if not (factors := list(result.model.design.effects)):
        st.info("The model has no rating factors. Add covariates on the Model page.")
        return
    with st.container(horizontal=True):
        factor = st.selectbox(
            "Rating factor", factors, key="factor", width=320, persist_state="session"
        )
        delta = robust_fit.choose_delta(result)
    found = shown.memo.get(
        ("relativities", delta), lambda: price_exhibits.relativities(result, delta)
    )
    tables = {d: table.loc[factor] for d, table in found.by_delta.items()}
    show.chart(prices.intervals(tables, factor, "Relativity"), "relativities")
    show.exhibit(found)
    advice.remedies(shown, [remedy(one) for one in result.review.regrouping], "thin")


def balance(shown: Shown) -> None:
    result, memo, settings = shown.result, shown.memo, shown.result.settings
    mapped = [role for role in COVER if getattr(settings, role) is not None]
    rest = (str(name) for name in shown.inputs.dataset.table.columns)
    options = dict.fromkeys([_DECILE, *result.model.design.effects, *mapped, *rest])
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
    split, total = (
        memo.get(
            ("balance", delta, key),
            partial(price_exhibits.actual_vs_expected, result, delta, key),
        )
        for key in (by, None)
    )
    title = "Group by expected payment" if chosen == _DECILE else by
    show.chart(prices.intervals(split.by_delta, title, "Actual ÷ expected"), "split")
    show.exhibit(split)
    st.subheader("In total")
    show.exhibit(total)
    if result.checks["extremes"].status == "open":
        show.sentence(f"{result.checks['extremes'].headline}.")


def settlement(shown: Shown) -> None:
    result, found = shown.result, shown.result.review.settlement
    left, right = st.columns([3, 2], gap="large")
    with left:
        table = shown.memo.get("lags", found.by_lag)
        show.chart(money.size_against_lag(table, found.before, found.after), "lags")
    with right:
        show.exhibit(price_exhibits.settlement(result))
        show.caption(ahead.checks(shown)["mature"].detail)

    def back_test() -> None:
        show.exhibit(shown.memo.get("back-test", lambda: price_exhibits.back_test(result)))

    frames.folded("Back-test: cut this file back to earlier dates", "back_test", back_test)


def tariff(shown: Shown) -> None:
    result, terms = shown.result, ahead.current_terms(shown)
    found = shown.memo.get(("tariff", terms), lambda: tariff_exhibits(result, terms))
    for key, item in found.items():
        if key in ("spreads", "deductibles"):
            with st.expander(item.title):
                show.exhibit(item)
        else:
            st.subheader(item.title)
            show.exhibit(item)


def exports(shown: Shown) -> None:
    pricer, terms = shown.result.pricer(), ahead.current_terms(shown)
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("The tariff")
        st.caption("One table for another system, with the same figures as the Tariff tab.")
        show.download(
            "Download the rating table",
            lambda: spreadsheets.to_csv(rating_table(pricer, terms)),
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
    cap = shown.result.recommended_price()["cap"]
    try:
        scored = shown.memo.get(
            ("scored", file.file_id, cap),
            lambda: score_risks(pricer, swle.read_table(file.getvalue()), cap),
        )
    except swle.SwleError as error:
        show.error(f"{file.name} was not scored. {error}")
        return
    show.download(
        f"Download {len(scored):,} scored risks",
        lambda: spreadsheets.to_csv(scored),
        "scored-risks.csv",
    )
    show.preview(scored.head(50).round(2))

"""Pricing: actual against expected first, then relativities, limits, deductibles and layers."""

import streamlit as st

from parts import analysis, price_controls, show
from swle_core.charts import prices
from swle_core.reports import exhibits, findings

DECILE = "(tenths of the expected payment)"

shown = analysis.page("Pricing")
result, memo, delta = shown.result, shown.memo, analysis.chosen_delta(shown.result)
factors = list(result.model.design.effects)
st.info(
    show.literal(" ".join(memo.get(("money", delta), lambda: findings.money_effect(result, delta))))
)
show.warnings([*findings.untested(result), *result.diagnosis.fit_warnings])
analysis.choose_delta(result)
unloaded = (
    f"Robust figures carry no loading. {findings.balance_sentence(result, delta)}"
    if delta != 1
    else None
)


def balance() -> None:
    show.chart(findings.money_chart(result, delta), "money")
    show.exhibit(
        memo.get(("balance", delta, None), lambda: exhibits.actual_vs_expected(result, delta))
    )
    chosen = st.selectbox(
        "Split by", [DECILE, *factors], key="balance_by", width=320, persist_state="session"
    )
    by = "decile" if chosen == DECILE else chosen
    split = memo.get(("balance", delta, by), lambda: exhibits.actual_vs_expected(result, delta, by))
    title = "Tenth of the expected payment" if chosen == DECILE else by
    show.chart(prices.intervals(split.by_delta, title, "Actual ÷ expected"), "split")
    show.exhibit(split)


def relativities() -> None:
    if not factors:
        st.info("The model has no rating factors. Add covariates on the Model page.")
        return
    found = memo.get(("relativities", delta), lambda: exhibits.relativities(result, delta))
    factor = st.selectbox(
        "Rating factor", factors, key="factor", width=320, persist_state="session"
    )
    show.chart(
        prices.intervals(
            {d: t.loc[factor] for d, t in found.by_delta.items()}, factor, "Relativity"
        ),
        "relativities",
    )
    show.exhibit(found)


def cover() -> None:
    profile, terms = price_controls.profile(shown), price_controls.terms(shown)
    means, factors_up, ratios, layer, measures = memo.get(
        ("prices", delta, terms, repr(profile)),
        lambda: exhibits.price_list(result, delta, terms, profile),
    )
    show.caption(unloaded)
    for item, axis in ((factors_up, "Limit"), (ratios, "Deductible")):
        st.subheader(item.title)
        left, right = st.columns(2, gap="large")
        with left:
            show.chart(
                prices.curves(item.by_delta, axis, item.title.removesuffix("s")).update_yaxes(
                    tickformat=".0%" if item is ratios else ""
                ),
                item.title,
            )
        with right:
            show.exhibit(item)
    for item in (means, layer, measures):
        st.subheader(item.title)
        show.exhibit(item)


show.tabs(
    "pricing_tab",
    {
        "Actual against expected": balance,
        "Relativities": relativities,
        "Limits, deductibles and layers": cover,
    },
)

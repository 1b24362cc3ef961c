"""Compare: the loss families, the variants tried so far and the ordinary GLM."""

from dataclasses import replace
from functools import partial

import streamlit as st

from parts import analysis, show, state
from swle_core.charts import residuals
from swle_core.families import LOSS_FAMILIES
from swle_core.reports import exhibits, findings
from swle_core.selection import comparison

AT_ONCE = 30_000  # claims × parameters / 10: beyond this, the fits wait for a click

shown = analysis.page("Compare")
result, dataset, space = shown.result, shown.inputs.dataset, state.workspace()
current = comparison.family_settings(shown.inputs.settings, result.settings.family)
limit = comparison.comparison_limit(result)
candidates = comparison.candidates(current, dataset.tried, LOSS_FAMILIES)

quick = result.audit.rows_used * max(len(result.parameters), 10) / 10 <= AT_ONCE
if not (quick or "compare" in shown.memo.values):
    st.info(f"Comparing takes {len(candidates)} more fits of {result.audit.rows_used:,} claims.")
    st.button(
        "Fit the other models",
        type="primary",
        on_click=shown.memo.values.setdefault,
        args=("compare",),
    )
    st.stop()

variants = []
with analysis.progress_bar("Fitting models") as progress:
    for done, settings in enumerate(candidates):
        progress(done, len(candidates) + 1)
        fit = partial(comparison.fit_variant, dataset.table, settings, limit)
        found = dataset.memo.get(
            (repr(settings), limit),
            partial(comparison.summarise, result, limit) if settings == current else fit,
        )
        variants.append(replace(found, settings=settings))
    progress(len(candidates), len(candidates) + 1)
    variants = comparison.with_distinct_names(variants, current)
    ordinary = shown.memo.get(
        "ordinary", partial(comparison.ordinary_variant, dataset.table, current, limit)
    )

table = comparison.variants_table([*variants, ordinary])
st.info(show.literal(findings.comparison_sentence(table, variants[0].name)))
st.subheader("Q-Q plots of the quantile residuals")
show.chart(
    residuals.qq_overlay({v.name: v.qq for v in (*variants, ordinary) if v.qq is not None}), "qq"
)
st.caption("The closer to the line, the better the fit. Click a name in the legend to hide it.")
st.subheader("Fit and prices")
show.exhibit(exhibits.compared_models(table, limit))
show.warnings([f"{name}: {problem}" for name, problem in table["problem"].dropna().items()])
show.warnings([f"{variants[0].name}: {warning}" for warning in result.diagnosis.fit_warnings])

others = {v.name: v.settings for v in variants[1:] if v.qq is not None}
if others:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        best = table.loc[list(others), "aic"].idxmin()
        name = st.selectbox("Switch to", list(others), list(others).index(best), width=420)
        st.button(
            "Use this model",
            on_click=lambda: setattr(space, "inputs", state.Inputs(dataset, others[name])),
        )

"""The controls that say what the columns mean."""

from functools import partial

import streamlit as st

from parts import controls, show
from parts.help import HELP
from parts.state import Workspace
from swle_core.data.columns import get_column, is_numeric
from swle_core.data.cover import worked_example
from swle_core.errors import DataError


def numeric_columns(space: Workspace, names: tuple[str, ...]) -> list[str]:
    table, memo = space.dataset.table, space.dataset.memo
    return [n for n in names if memo.get(("numeric", n), partial(is_numeric, get_column(table, n)))]


def amounts(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns(3)
    with first:
        controls.option(
            st.selectbox, "Loss", "loss", settings.loss, options=controls.table_columns()
        )
    with second:
        controls.column_or_amount("Deductible", "deductible")
    with third:
        controls.column_or_amount("Limit", "limit")
    if settings.deductible is not None or settings.amounts == "payment":
        first, second, _ = st.columns(3)
        with first:
            meanings = {
                "ground_up": "The whole loss, before the deductible",
                "payment": "The payment, after the deductible",
            }
            controls.choice("What does the loss column hold?", "amounts", meanings, st.radio)
        if settings.limit is not None:
            with second:
                caps = {"loss": "The whole loss", "payment": "The payment"}
                controls.choice(
                    "What does the limit cap?", "limit_caps", caps, st.radio, settings.caps
                )
    if settings.deductible is not None or settings.limit is not None:
        try:
            st.info(
                show.literal(worked_example(space.dataset.table, settings)),
                icon=":material/calculate:",
            )
        except DataError as error:
            show.caption(str(error))


def covariates(space: Workspace) -> None:
    settings = space.settings
    controls.columns("Covariates", "covariates", controls.covariate_candidates())
    used = tuple(dict.fromkeys([*settings.covariates, *settings.dispersion]))
    if not (used or settings.offset):
        return
    with st.expander("Categories, logs and base levels"):
        numbers = numeric_columns(space, used)
        first, second, third = st.columns(3)
        with first:
            controls.columns("Treat as a category", "categorical", numbers)
        with second:
            controls.columns("Take the log of", "log", [*numbers, *filter(None, [settings.offset])])
        with third:
            label = "Group levels with fewer claims than"
            controls.option(
                st.number_input,
                label,
                "min_level_count",
                settings.min_level_count,
                min_value=0,
                step=5,
            )
        if space.shown and not space.failure:
            for factor in space.shown.result.model.design.factors:
                _levels(space, factor.column, factor.levels)


def _levels(space: Workspace, name: str, levels: tuple[str, ...]) -> None:
    settings, shown_name = space.settings, show.literal(name)
    merged = list(settings.merge.get(name, ()))
    left, right = st.columns([1, 2])
    controls.option(
        left.selectbox,
        f"Base level of {shown_name}",
        "base_levels",
        levels[0],
        lambda level: {**settings.base_levels, name: level},
        key=f"base_{name}",
        options=sorted(levels),
    )
    controls.option(
        right.multiselect,
        f"Levels of {shown_name} to merge with it",
        "merge",
        merged,
        lambda chosen: {**settings.merge, name: chosen},
        key=f"merge_{name}",
        options=sorted({*levels[1:], *merged}),
        placeholder="None",
        help=HELP["merge"],
    )


def observation_scheme(space: Workspace) -> None:
    with st.expander("Open claims, size bands and other censoring"):
        first, second, third = st.columns(3)
        with first:
            controls.column("Open-claim flag", "censored")
            controls.column("Upper end of each loss", "loss_upper")
        with second:
            controls.column_or_amount("Censored below", "censored_below")
            edges = controls.join_numbers(space.settings.bands)
            controls.option(
                st.text_input,
                "Band edges",
                "bands",
                edges,
                partial(controls.parse_numbers, amounts=True),
            )
        with third:
            controls.column_or_amount("Truncated above", "truncated_above")
    controls.in_use(
        {
            "censored": "an open-claim flag",
            "loss_upper": "loss ranges",
            "censored_below": "left censoring",
            "bands": "size bands",
            "truncated_above": "upper truncation",
        }
    )

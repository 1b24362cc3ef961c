"""The controls that say what the columns mean."""

from functools import partial
from itertools import cycle

import streamlit as st

from parts.controls import widgets
from parts.display import frames, show
from parts.display.help import HELP
from parts.session.state import Shown, Workspace
from swle_core import views
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.data.cover import worked_example
from swle_core.data.guess import holds_shares
from swle_core.families import FAMILIES
from swle_core.reading.columns import get_column, is_numeric, present_levels

FOLDED = {
    "date": "a date of loss",
    "trend": "a trend",
    "closed_date": "closing dates",
    "develop": "development",
    "thresholds": "thresholds by period",
    "mix": "the latest mix",
    "keep": "a choice of claims",
    "claim_id": "a claim number",
    "valued": "valuations",
    "drop_copies": "no copies",
    "add": "added columns",
    "subtract": "subtracted columns",
    "blank_is_nil": "blanks as nil",
    "censored": "an open-claim flag",
    "counts": "grouped rows",
    "cluster": "clusters",
    "loss_upper": "loss ranges",
    "censored_below": "left censoring",
    "bands": "size bands",
    "truncated_above": "upper truncation",
}


def numeric_columns(space: Workspace, names: tuple[str, ...]) -> list[str]:
    table, memo = space.dataset.table, space.dataset.memo
    return [n for n in names if memo.get(("numeric", n), partial(is_numeric, get_column(table, n)))]


def amounts(space: Workspace) -> None:
    settings = space.settings
    first, second, third, fourth = st.columns([3, 3, 3, 4])
    with first:
        widgets.option(st.selectbox, "Loss", "loss", settings.loss, options=widgets.table_columns())
    with second:
        widgets.column_or_amount("Deductible", "deductible")
        if _may_be_a_share(space):
            widgets.column("The deductible's percentages are of", "deductible_of")
    with third:
        widgets.column_or_amount("Limit", "limit")
    with fourth:
        widgets.covariates()
    show.caption(" ".join(space.dataset.guesses))
    if settings.deductible is not None or settings.amounts == "payment":
        first, second, third = st.columns([3, 3, 7], vertical_alignment="center")
        with first:
            meanings = {"ground_up": "The whole loss", "payment": "The loss less the deductible"}
            widgets.choice("The loss column holds", "amounts", meanings)
        if settings.limit is not None:
            with second:
                caps = {"loss": "The whole loss", "payment": "The payment"}
                widgets.choice("The limit caps", "limit_caps", caps, value=settings.caps)
        with third:
            _worked_example(space)
    elif settings.limit is not None:
        _worked_example(space)


def _worked_example(space: Workspace) -> None:
    try:
        show.caption(worked_example(space.dataset.table, space.settings))
    except DataError as error:
        show.caption(str(error))


def _may_be_a_share(space: Workspace) -> bool:
    deductible, table = space.settings.deductible, space.dataset.table
    if space.settings.deductible_of or deductible is None:
        return deductible is not None
    if not isinstance(deductible, str):
        return 0 < deductible < 1
    return deductible in widgets.table_columns() and space.dataset.memo.get(
        ("shares", deductible), lambda: holds_shares(get_column(table, deductible))
    )


def likely_limit(space: Workspace, shown: Shown) -> None:
    if space.settings.limit is None and (found := views.data.likely_limit(shown.result)):
        with st.container(horizontal=True, vertical_alignment="center"):
            amount = words.exact(found[0])
            show.caption(f"{found[1]:,} claims stop at exactly {amount}.")
            widgets.changes(f"Use {amount} as the limit", {"limit": found[0]})


def terms(space: Workspace) -> None:
    settings = space.settings
    used = tuple(dict.fromkeys([*settings.covariates, *settings.dispersion]))
    if not (used or settings.offset):
        return
    frames.folded("Categories, logs and base levels", "terms_group", partial(_terms, space, used))


def _with_origin(space: Workspace, name: str, origin: float) -> dict[str, float]:
    return {**space.settings.origins, name: origin}


def _terms(space: Workspace, used: tuple[str, ...]) -> None:
    settings = space.settings
    numbers = numeric_columns(space, used)
    first, second, third = st.columns(3)
    with first:
        widgets.columns("Treat as a category", "categorical", numbers)
    with second:
        widgets.columns("Take the log of", "log", [*numbers, *filter(None, [settings.offset])])
    with third:
        label = "Group levels with fewer claims than"
        widgets.option(
            st.number_input, label, "min_level_count", settings.min_level_count, min_value=0, step=5
        )
    plain = [name for name in numbers if name not in settings.categorical]
    first, *others = st.columns(3)
    with first:
        widgets.columns("Keep claims with a blank in", "keep_blank", plain)
    for place, name in zip(cycle(others), settings.origins):
        widgets.option(
            place.number_input,
            f"Measure {show.literal(name)} from",
            "origins",
            settings.origins[name],
            partial(_with_origin, space, name),
            key=f"origin_{name}",
            format="%.10g",
            step=1.0,
        )
    if space.shown and not space.failure:
        for name, levels in views.model.levels(space.shown.result).items():
            if levels:
                _levels(space, name, levels)


def _levels(space: Workspace, name: str, levels: tuple[str, ...]) -> None:
    settings, shown_name = space.settings, show.literal(name)
    merged = list(settings.merge.get(name, ()))
    left, right = st.columns([1, 2])
    widgets.option(
        left.selectbox,
        f"Base level of {shown_name}",
        "base_levels",
        levels[0],
        lambda level: {**settings.base_levels, name: level},
        key=f"base_{name}",
        options=sorted(levels),
    )
    widgets.option(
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


def rows_into_claims(space: Workspace) -> None:
    title = "Several rows or columns for one claim, and the currency"
    frames.folded(title, "rows_group", partial(_rows, space))


def _rows(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns(3)
    with first:
        widgets.column("Claim number", "claim_id")
        if settings.claim_id:
            widgets.column("Valuation date or age", "valued")
            widgets.switch("Rows are transactions", "transactions")
            widgets.switch("Each row repeats the claim's amount", "repeated")
        widgets.switch("Count equal rows once", "drop_copies")
    with second:
        widgets.columns("Add to the amount", "add", widgets.covariate_candidates())
        widgets.columns("Subtract from the amount", "subtract", widgets.covariate_candidates())
    with third:
        widgets.text("Currency", "currency", "As the file shows it")
        widgets.switch("A blank amount is nil", "blank_is_nil")


def observation_scheme(space: Workspace) -> None:
    frames.folded(
        "Open claims, clusters, grouped rows, size bands and other censoring",
        "scheme_group",
        partial(_scheme, space),
    )


def _scheme(space: Workspace) -> None:
    first, second, third = st.columns(3)
    with first:
        widgets.column("Open-claim flag", "censored")
        if (status := space.settings.censored) in widgets.table_columns():
            column = get_column(space.dataset.table, status or "")
            levels = space.dataset.memo.get(("levels", status), lambda: present_levels(column))
            widgets.columns(
                "Levels that are open", "open_levels", levels[:50], empty="By their names"
            )
        widgets.column("Upper end of each loss", "loss_upper")
        if space.settings.loss_upper:
            widgets.switch("A blank upper end means none", "open_top")
        widgets.column("Event or policy that claims share", "cluster")
    with second:
        widgets.column_or_amount("Censored below", "censored_below")
        edges = widgets.join_numbers(space.settings.bands)
        widgets.option(
            st.text_input,
            "Band edges",
            "bands",
            edges,
            partial(widgets.parse_numbers, amounts=True),
        )
    with third:
        widgets.column_or_amount("Truncated above", "truncated_above")
        _counts(space)


def _counts(space: Workspace) -> None:
    def store(name: str) -> None:
        changes: dict[str, str | None] = {"counts": None if name == widgets.NONE else name}
        if changes["counts"] and not space.settings.chosen_family().averages:
            family = next(family for family in FAMILIES.values() if family.averages)
            changes["family"] = family.name
            st.toast(f"The family is now {family.label}, which is exact for averages.")
        space.change(**changes)

    widgets.bound(
        st.selectbox,
        "Number of claims in each row",
        "counts",
        space.settings.counts or widgets.NONE,
        store,
        options=[widgets.NONE, *widgets.table_columns()],
        help=HELP["counts"],
    )
    if space.settings.counts:
        widgets.switch("The loss is their total", "totals")

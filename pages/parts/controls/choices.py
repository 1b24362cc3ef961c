"""The controls that choose the claims, and that date them."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from parts.controls import widgets
from parts.display import frames, show
from parts.session.state import Workspace
from swle_core.common import words
from swle_core.reading.columns import get_column, is_numeric, present_levels

_LEVELS_LISTED = 300


def dates(space: Workspace) -> None:
    frames.folded("Dates, trend and settlement", "dates_group", partial(_dates, space))


def _dates(space: Workspace) -> None:
    settings = space.settings
    first, second, third = st.columns(3)
    with first:
        widgets.column("Date of loss", "date")
    if settings.date is not None:
        with first:
            orders = {"": "Detect", "day": "Day first", "month": "Month first"}
            meanings = {"": None, "day": True, "month": False}
            widgets.option(
                st.selectbox,
                "Day and month",
                "day_first",
                next(key for key, value in meanings.items() if value is settings.day_first),
                meanings.get,
                options=list(orders),
                format_func=orders.get,
            )
            widgets.text("Day numbers count from", "day_zero", "As the file's format does")
        with second:
            trend(space)
        with third:
            widgets.column("Date of settlement", "closed_date")
            mix()
            _thresholds(space)
    if settings.valued:
        with third:
            widgets.switch("Develop the amounts", "develop")
    if settings.closed_date or settings.valued or settings.as_of:
        with third:
            widgets.text("The file is as of", "as_of", "Its latest date")
    if settings.trend is not None:
        with second:
            widgets.text("Price at this date", "trend_to", "The latest claim's")
        if settings.deductible is not None or settings.limit is not None:
            widgets.option(
                second.toggle,
                "Deductibles and limits rise with the trend",
                "index_cover",
                settings.index_cover,
            )


def trend(space: Workspace, key: str = "trend") -> None:
    chosen = space.settings.trend
    kinds = {"None": None, "Credible": "credible", "Fitted": "fit", "A given rate": 0.0}
    kind = next((label for label, value in kinds.items() if value == chosen), "A given rate")
    widgets.option(st.selectbox, "Trend", "trend", kind, kinds.get, key, options=list(kinds))
    if isinstance(chosen, float):
        _rate("Yearly rate, %", "trend", chosen, f"{key}_rate")
    elif chosen == "credible":
        _rate(
            "Outside inflation, % a year", "inflation", space.settings.inflation, f"{key}_outside"
        )


def _rate(label: str, name: str, rate: float, key: str) -> None:
    shown = round(100 * rate, 8)
    widgets.option(
        st.number_input,
        label,
        name,
        shown,
        lambda percent: percent / 100,
        key,
        step=0.5,
        format="%.6g",
    )


def mix(key: str = "mix") -> None:
    labels = {"file": "The whole file's", "latest": "The last year's"}
    widgets.choice("Mix of risks to price", "mix", labels, key=key)


def _thresholds(space: Workspace) -> None:
    def steps(text: str) -> dict[str, float]:
        pairs = (part.partition("=") for part in text.split())
        return {
            day: (widgets.parse_numbers(amount, amounts=True) or [-1])[0]
            for day, _, amount in pairs
        }

    text = " ".join(f"{day}={amount:.12g}" for day, amount in space.settings.thresholds.items())
    label = "Reporting threshold from each date"
    widgets.option(st.text_input, label, "thresholds", text, steps, placeholder="2022-01-01=1000")


def claims_kept(space: Workspace) -> None:
    frames.folded("Keep only some claims", "keep_group", partial(_filters, space))


def _filters(space: Workspace) -> None:
    keep = space.settings.keep
    columns = st.multiselect(
        "Choose by",
        [name for name in widgets.table_columns() if name not in keep],
        key="keep_columns",
        placeholder="Choose a column",
        select_all=False,
    )
    for name in sorted({*keep, *columns} & set(widgets.table_columns())):
        _filter(space, name)
    if keep:
        widgets.changes("Keep all claims", {"keep": {}})


def _filter(space: Workspace, name: str) -> None:
    column, chosen = get_column(space.dataset.table, name), space.settings.keep.get(name)
    levels = space.dataset.memo.get(("levels", name), partial(present_levels, column))

    def kept(value: Any) -> dict[str, Any]:
        wanted = {**space.settings.keep, name: value}
        return {key: value for key, value in wanted.items() if any(e is not None for e in value)}

    few = len(levels) <= (12 if is_numeric(column) else _LEVELS_LISTED)
    if isinstance(chosen, list) or (chosen is None and few and name != space.settings.date):
        widgets.option(
            st.multiselect,
            f"Levels of {show.literal(name)} to keep",
            "keep",
            chosen or [],
            kept,
            key=f"keep_{name}",
            options=list(dict.fromkeys([*levels[:_LEVELS_LISTED], *(chosen or [])])),
            placeholder="All",
        )
        return
    ends = dict(zip(("from", "to"), chosen or (None, None), strict=True))

    def with_end(side: str, text: str) -> dict[str, Any]:
        span = ends | {side: _end(text)}
        return kept(span if any(end is not None for end in span.values()) else ())

    for place, (side, end) in zip(st.columns(2), ends.items(), strict=True):
        widgets.option(
            place.text_input,
            f"{show.literal(name)}: {side}",
            "keep",
            f"{end:.12g}" if isinstance(end, float) else end or "",
            partial(with_end, side),
            key=f"keep_{side}_{name}",
            placeholder="A number or a date",
        )


def _end(text: str) -> float | str | None:
    with suppress(ValueError):
        (number,) = widgets.parse_numbers(text, amounts=True)
        return number
    return text.strip() or None


def rulings(space: Workspace) -> None:
    if rows := space.settings.ruled_rows:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.caption(f"You have ruled on row {words.listing(rows)}.")
            changes = space.settings.ruling(rows, None)
            widgets.button("Take the rulings back", partial(space.rule, changes))

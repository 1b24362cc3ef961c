"""The slides for a meeting. Each title states its finding, and each chart is one of the views."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from pptx.enum.dml import MSO_LINE
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from swle_core import views
from swle_core.charts import style, waterfall
from swle_core.common import words
from swle_core.common.thresholds import LEVEL
from swle_core.reports.contents import Contents
from swle_core.reports.deck import FAINT, MARGIN, Box, Deck
from swle_core.result.analysis import Analysis

_CHART, _ASIDE = Box(MARGIN, 1.5, 8.2, 5.4), Box(9.1, 1.6, 3.6, 5.2)
_WIDE = 12.1
_PANELS, _CLAIMS, _ON_A_SLIDE = 3, 8, 1_500  # residual panels; claims listed; characters of remarks
_STARRED = "#f6c9a8"


def slides(contents: Contents) -> bytes:
    result, settings = contents.result, contents.result.settings
    about = [contents.title, settings.author, result.decision.label]
    deck = Deck(
        contents.title,
        settings.author or "",
        "  ·  ".join(style.shortened(one, 70) for one in about if one),
    )
    _price(deck, contents)
    if result.has_price and len(result.layers()):
        _layers(deck, result)
    _weights_and_matrix(deck, result)
    _residuals(deck, result)
    _extremes(deck, contents)
    _reservations(deck, result)
    for remarks in textwrap.wrap(settings.commentary or "", _ON_A_SLIDE, replace_whitespace=False):
        deck.slide("Commentary")
        deck.text(Box(MARGIN, 1.5, _WIDE, 5.3), remarks.splitlines(), 17)
    return deck.save()


def _price(deck: Deck, contents: Contents) -> None:
    result = contents.result
    page, bridge = views.overview.first_page(result), views.overview.bridge(result)
    amounts, changes = bridge.table["amount"], bridge.table["change"]
    recorded = words.figure(amounts.iloc[0])
    title = f"The price is {page.figure} {page.per}, against a recorded average of {recorded}"
    deck.slide(
        title if result.has_price else f"There is no price yet. The recorded average is {recorded}"
    )
    bars = {
        "Below the step": np.minimum(amounts, amounts.shift()),
        "Cost of a claim": amounts.head(1),
        "Adds": changes.where(changes > 0),
        "Takes off": -changes.where(changes < 0),
    }
    table = pd.DataFrame(bars).reindex(amounts.index)
    numbers = [words.amount(amounts.iloc[0]), *bridge.text["change"].iloc[1:]]
    if result.has_price:
        table.loc[waterfall.FULL, "Cost of a claim"] = amounts.iloc[-1]
        numbers.append(words.amount(amounts.iloc[-1]))
    table.index = [f"{label}: {number}" for label, number in zip(table.index, numbers, strict=True)]
    colours = [None, style.BLUE, style.ORANGE, style.GREEN]
    chart = deck.chart(_CHART, "BAR_STACKED", table, colours, ("", ""), legend=False)
    chart.category_axis.reverse_order, chart.plots[0].gap_width = True, 45
    chart.category_axis.tick_labels.font.size = Pt(14)
    chart.value_axis.visible = chart.value_axis.has_major_gridlines = False  # the labels say it
    deck.text(_ASIDE._replace(height=0.8), [page.lead], 19, bold=True)
    beside = [f"{label}: {number}" for label, number in page.beside.items()]
    book = f"{contents.source} · {page.book}"
    deck.text(_ASIDE._replace(top=2.4, height=4.4), [page.question, *beside, page.basis, book])


def _layers(deck: Deck, result: Analysis) -> None:
    layers, check = views.prices.layers(result).table, result.checks["fit"]
    missed = int(layers["miss"].sum())
    title = (
        f"The model misses what the claims cost in {missed} of {words.count(len(layers), 'layer')}"
    )
    deck.slide(
        title
        if missed
        else "The model reproduces what the claims cost in every layer that can be checked"
    )
    short = style.short_amount
    labels = [
        f"{short(r.bottom)} to {short(r.top)}{' ✕' * bool(r.miss)}" for r in layers.itertuples()
    ]
    table = layers[["actual", "expected"]].set_axis(labels)
    table = table.set_axis(["The claims cost", "The model expects"], axis=1)
    titles = "Layer of each loss" + " (✕ marks a miss)" * bool(missed), "Cost of all the claims"
    deck.chart(_CHART, "COLUMN_CLUSTERED", table, [style.BLUE, style.GREY], titles)
    ceiling = f"Losses above {words.roughly(result.decision.ceiling)} are too few to check."
    deck.text(_ASIDE, [*check.evidence[:2], *([] if check.reserved else [ceiling])])


def _weights_and_matrix(deck: Deck, result: Analysis) -> None:
    weights, wald = views.paper.weights(result), views.paper.wald(result)
    deck.slide(result.verdict.headline)
    colours = [style.delta_colour(fit.delta) for fit in result.fits if fit.weight]
    table, logged = weights.table.iloc[::3], weights.table.index.min() > 0
    titles = "Loss" + " (log scale)" * bool(logged), "Weight"
    chart = deck.chart(
        Box(MARGIN, 1.4, 6.3, 4.3), "XY_SCATTER_LINES_NO_MARKERS", table, colours, titles
    )
    chart.value_axis.maximum_scale, chart.value_axis.minimum_scale = 1.0, 0.0
    dashes = (
        MSO_LINE.SOLID,
        MSO_LINE.DASH,
        MSO_LINE.SQUARE_DOT,
        MSO_LINE.DASH_DOT,
        MSO_LINE.LONG_DASH,
    )
    for series, dash in zip(chart.plots[0].series, cycle(dashes)):
        series.format.line.dash_style = dash
    if logged:
        _log_axis(chart.category_axis, table.index.min(), table.index.max())
    deck.text(Box(MARGIN, 5.75, 6.3, 1.2), [f"{weights.note} {weights.sentence}"], 13, FAINT)
    p_values = wald.table.loc["p-value"]
    rows = [["p-value", *p_values.columns[1:]]]
    fills: dict[tuple[int, int], str] = {}
    for r, (label, row) in enumerate(p_values.iloc[:-1].iterrows(), 1):
        rows.append([label, *[""] * (r - 1)])
        for c, value in enumerate(row.iloc[r:], r):
            rows[-1].append(
                "untested" if np.isnan(value) else words.p_value(value) + "*" * bool(value < LEVEL)
            )
            fills |= {(r, c): _STARRED} if value < LEVEL else {}
    if len(rows) > 1:
        box = Box(7.3, 1.9, 5.4, min(0.6 * len(rows), 3.6))
        deck.table(box, rows, [1] * len(rows), fills=fills, size=12 if len(rows) < 7 else 7)
    deck.text(
        Box(7.3, 5.75, 5.4, 1.2),
        [f"A star marks two fits that disagree. {wald.sentence}"],
        13,
        FAINT,
    )


def _log_axis(axis: Any, low: float, high: float) -> None:
    axis.minimum_scale, axis.maximum_scale = (
        10 ** np.floor(np.log10(low)),
        10 ** np.ceil(np.log10(high)),
    )
    axis.tick_labels.number_format = "#,##0" if low >= 1 else "General"
    axis.tick_labels.number_format_is_linked = False
    base = OxmlElement("c:logBase")  # for which python-pptx has no property
    base.set("val", "10")
    axis._element.scaling.insert(0, base)


def _residuals(deck: Deck, result: Analysis) -> None:
    view = views.paper.residuals(result, None, views.paper.panels(result)[:_PANELS])
    drifting = int(views.paper.residuals(result).table["drifts"].groupby("parameter").any().sum())
    subject = f"{words.count(drifting, 'estimate')} {words.agree(drifting, 'drifts', 'drift')}"
    deck.slide(f"{subject if drifting else 'No estimate drifts'} when extreme claims count less")
    panels = list(view.table.groupby("parameter", sort=False))
    width = _WIDE / len(panels)
    for k, (name, part) in enumerate(panels):
        box = Box(MARGIN + k * width, 1.75, width - 0.2, 3.5)
        deck.text(
            box._replace(top=1.35, height=0.4), [result.model.parameters.label(name)], bold=True
        )
        table = part.droplevel(0)[["value", "lower", "upper"]].set_axis(
            ["Shift", "95% from", "95% to"], axis=1
        )
        titles = "", "Shift, in standard errors" if k == 0 else ""
        _banded(
            deck.chart(
                box, "LINE", table, [style.BLUE, style.GREY, style.GREY], titles, legend=False
            )
        )
        deck.text(
            box._replace(top=5.25, height=0.8),
            [f"{part['change'].iloc[0]}. {part['worth'].iloc[0]}".strip(". ")],
            12,
        )
    note = "Dashed lines are the 95% band. An estimate drifts if its band misses zero."
    deck.text(Box(MARGIN, 6.2, _WIDE, 0.7), [f"{note} {view.sentence}"], 13, FAINT)


def _banded(chart: Any) -> None:
    for series in list(chart.plots[0].series)[1:]:
        series.format.line.dash_style, series.format.line.width = MSO_LINE.DASH, Pt(1.25)


def _extremes(deck: Deck, contents: Contents) -> None:
    result = contents.result
    check, view = result.checks["extremes"], views.paper.figure_by_delta(result)
    deck.slide(check.headline)
    table = view.table.rename(index=words.fit_label).set_axis(
        ["The figure", "95% from", "95% to"], axis=1
    )
    listed = contents.with_claims and result.extremes.rows
    box = _CHART._replace(width=6.3) if listed else _CHART
    titles = "Weight of extreme claims", "Cost of a claim" + words.up_to(result.extremes.cap)
    _banded(deck.chart(box, "LINE", table, [style.BLUE, style.GREY, style.GREY], titles))
    if not listed:  # the check's own evidence names rows of the file
        deck.text(_ASIDE, [view.sentence, view.note])
        return
    claims = result.extremes.table().head(_CLAIMS)
    rows = [
        [
            str(row),
            *map(words.amount, claims.loc[row, ["recorded", "expected"]]),
            claims.loc[row, "ruling"],
        ]
        for row in claims.index
    ]
    head = ["Row", "Recorded", "Typical", "Ruling"]
    deck.table(
        Box(7.3, 1.7, 5.4, 0.45 * (len(rows) + 1)), [head, *rows], [1, 1.4, 1.2, 1.2], labels=(0, 3)
    )


def _reservations(deck: Deck, result: Analysis) -> None:
    page, text = views.overview.first_page(result), views.overview.reservations(result).text
    plain = result.decision.look == "ready"
    deck.slide("Ready to price, with no reservation" if plain else page.lead.rstrip("."))
    rows = [
        [check.mark, check.headline, ""]
        for check in result.checks.values()
        if check.look != "reserved"
    ]
    checks = views.overview.reservations(result).table["check"]
    reserved = [
        [f"◐ {check}", ". Reason: ".join(filter(None, [headline, *cells[1:]])), cells[0]]
        for check, (headline, *cells) in zip(checks, text.itertuples(), strict=True)
    ]
    rows = [["Check", "Finding", "Size, a claim" * bool(reserved)], *reserved, *rows]
    fills = {(r, c): "#e9e2f7" for r in range(1, len(reserved) + 1) for c in range(3)}
    wide = _WIDE if not result.has_price else 7.7
    size = 12 if sum(len(row[1]) for row in rows) < 750 else 9
    deck.table(
        Box(MARGIN, 1.5, wide, min(0.6 * len(rows), 5.2)),
        rows,
        [1.6, 5, 1.1],
        labels=(0, 1),
        fills=fills,
        size=size,
    )
    if result.has_price:
        others = views.overview.alternatives(result).text["full price"]
        rows = [["Under other choices", "Full price"], *map(list, others.items())]
        deck.table(Box(8.6, 1.5, 4.1, 0.6 * len(rows)), rows, [2.4, 1.2], size=12)

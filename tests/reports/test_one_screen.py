"""The one screen for management: its rounding, its currency and its basis."""

import re

import numpy as np
import pytest

import swle_core as swle
from support import CASES, portfolio
from swle_core.common import words
from swle_core.reports.one_screen import whole_screen
from swle_core.views.overview import first_page


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ((4_983.2, 4_431, 5_577), "4,980: 4,400 to 5,600"),
        ((3_444, 3_439, 3_449), "3,440: 3,430 to 3,450"),
        ((2.1412, 1.925, 2.346), "2.14: 1.9 to 2.4"),
        ((15_030, 870, 91_400), "15,000: 870 to 92,000"),
        ((900, 400, np.inf), "900: 400 to infinite"),
    ],
)
def test_a_figure_is_rounded_to_its_precision(figures, shown):
    assert f"{words.figure(figures[0])}: {words.interval(*figures)}" == shown


@pytest.mark.parametrize(
    ("header", "row", "options", "lead"),
    [
        ("loss", "£{}", {}, "GBP "),
        ("loss (EUR)", "{}", {}, "EUR "),
        ("loss (EUR 000)", "{}", {}, ""),
        ("loss;currency", "{};chf", {}, "CHF "),
        ("loss", "£{}", {"currency": "€"}, "€"),
    ],
)
def test_the_currency(header, row, options, lead):
    rows = (row.format(round(loss)) for loss in portfolio(n=100)["loss"])
    table = swle.read_table("\n".join([header, *rows]).encode(), separator=";")
    result = swle.analyze(table, table.columns[0], deltas=[1], **options)
    assert re.fullmatch(rf"{lead}[\d,]+", first_page(result).figure)


def test_one_cap_serves_the_figure_the_checks_and_the_chart():
    table = swle.read_table(CASES / "keyed_in_cents.csv")
    result = swle.analyze(table, "loss", cap=50_000)
    page, price = first_page(result), result.recommended_price(50_000)["estimate"]
    assert "capped at 50,000" in page.basis
    assert f"not {page.figure}" in page.question
    assert result.figure_by_delta()["estimate"].iloc[0] == result.extremes.price == price
    endless = swle.Settings("loss", cap=np.inf)
    assert swle.load_settings(swle.save_settings(endless).encode()).settings == endless


def test_it_is_short_and_free_of_jargon():
    result = swle.analyze(
        swle.read_table(CASES / "accident_date.csv"), "loss", date="date", trend="fit"
    )
    assert re.search(r"claims · \d{4} to \d{4}", first_page(result).book)
    assert re.match(r"In \d{4} money", first_page(result).basis)
    shown = re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", whole_screen(result, "a.csv"))
    assert len(re.findall(r"[A-Za-z]{2,}", shown)) < 120
    assert not re.search("MLE|misspecified|residual", shown)

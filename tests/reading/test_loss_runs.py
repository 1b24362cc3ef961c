"""Generated loss runs give the clean claims or a `DataError`, and never a silent difference."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

import swle_core as swle
from swle_core.reading.columns import read_numbers
from swle_core.reading.dates import read_dates, show_date

WIDE = str.maketrans("0123456789", "０１２３４５６７８９")
NUMBERS = [
    "{:.2f}".format,
    "{:,.2f}".format,
    "${:,.2f}".format,
    "{:,.2f} EUR".format,
    lambda x: f"{x:,.2f}".replace(",", " "),
    lambda x: f"{x:,.2f}".replace(",", "'"),
    lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x / 1000:.5f}k" if x > 5000 else f"{x:.2f}",
    lambda x: f"{x:.2f}".translate(WIDE),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]
DATES += ["%d%b%Y", "%Y-%m-%d 00:00:00", "%a, %d %B %Y", "serial"]


def spelt(day, form):
    return (day - date(1899, 12, 30)).days if form == "serial" else day.strftime(form)


def loss_run(rng):
    """The file, and the losses, dates and years in it."""
    workbook, subtotals, labelled, merged, header2, footer = rng.random(6) < 0.5
    number = float if workbook and rng.random() < 0.7 else NUMBERS[rng.integers(len(NUMBERS))]
    form = rng.choice(DATES)
    rows = [["Loss run"], ["Valued at the year's end"], []][: rng.integers(4)]
    rows += [["Claim", None, None, "Amounts"]] * bool(header2)
    rows += [["Year", "Ref", "Date", "Incurred"]]
    claims, merges = [], []
    for year in range(2019, 2019 + rng.integers(2, 5)):
        losses = np.round(rng.lognormal(8, 1.2, rng.integers(4, 25)), 2)
        merges.append(f"A{len(rows) + 1}:A{len(rows) + losses.size}")
        for loss in losses:
            day = date(year, 1, 1) + timedelta(int(rng.integers(365)))
            rows.append([year, f"C{len(claims)}", spelt(day, form), number(loss)])
            claims.append((loss, day.isoformat(), year))
        if subtotals:
            label = rng.choice([f"{year} Total", "Subtotal"]) if labelled else None
            rows += [[label, None, None, number(losses.sum())]] + [[]] * rng.integers(2)
    losses = np.array([claim[0] for claim in claims])
    if rng.random() < 0.6:
        rows.append(["Grand Total" if labelled else None, None, None, number(losses.sum())])
    if footer:
        lines = {"Average": losses.mean(), "Largest": losses.max(), "Count": losses.size}
        rows += [[label, None, None, number(value)] for label, value in lines.items()]
    if not workbook:
        csv.writer(text := io.StringIO(), delimiter=rng.choice(list(",;\t"))).writerows(rows)
        return text.getvalue().encode(), claims
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges * bool(merged):
        book.active.merge_cells(cells)
    book.save(out := io.BytesIO())
    return out.getvalue(), claims


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_generated_loss_runs(seed):
    read = 0
    for run in range(60):
        content, claims = loss_run(np.random.default_rng([seed, run]))
        try:
            table = swle.read_table(content)
            losses = read_numbers(table.iloc[:, 3]).values
            dates = read_dates(table.iloc[:, 2], None)
        except swle.DataError:
            continue
        read += 1
        assert losses == pytest.approx([claim[0] for claim in claims], abs=0.006), run
        assert list(map(show_date, dates)) == [claim[1] for claim in claims], run
        assert table.iloc[:, 0].tolist() == [claim[2] for claim in claims], run
    assert read >= 55


@pytest.mark.parametrize("seed", range(3))
def test_no_claim_of_a_clean_table_is_taken_for_a_total(seed):
    """Round amounts often add up by chance."""
    rng = np.random.default_rng(seed)
    for _ in range(40):
        losses = 100 * rng.integers(1, 12, rng.integers(5, 200))
        lines = (f"{loss},{'' if rng.random() < 0.1 else 'North'}\n" for loss in losses)
        table = swle.read_table(("loss,region\n" + "".join(lines)).encode())
        assert table["loss"].tolist() == losses.tolist()

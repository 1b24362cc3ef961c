"""The page, the report, the workbook and the slides give the same figures."""

import html
import io
import re

import openpyxl
import pytest
from pptx import Presentation
from pytest import approx

import swle_core as swle
from driving import go, press, shown, text
from support import HOSTILE, numbers_in
from swle_core.cli import main
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report
from swle_core.reports.slides import slides
from swle_core.reports.spreadsheets import workbook


def on_the_screen(markup):
    """The headline, and the numbers of the waterfall."""
    markup = html.unescape(markup).replace("−", "-")
    rows = re.findall(r'class="sum">(?:<strong>)?\+?([-\d,.]+)', markup)
    return [
        float(number.replace(",", "")) for number in (re.search(r"<h1>([\d,]+)", markup)[1], *rows)
    ]


def words_of(deck):
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    cells = [
        c for shape in shapes if shape.has_table for row in shape.table.rows for c in row.cells
    ]
    return " ".join(one.text for one in [*cells, *(s for s in shapes if s.has_text_frame)])


@pytest.mark.long
def test_every_output_gives_the_same_price(app):
    own = {"title": HOSTILE[0], "author": HOSTILE[3], "commentary": " ".join(HOSTILE)}
    answers = {"accepted": ["beyond_ceiling", "few_claims"], "real_rows": shown(app).extremes.rows}
    app.session_state["workspace"].change(**own, **answers, reasons={"beyond_ceiling": HOSTILE[4]})
    result = shown(go(app, "overview"))
    steps, full = result.bridge(), result.recommended_price()["full"]
    expected = [steps["amount"].iloc[0], *steps["change"].iloc[1:], full]
    assert expected[0] == approx(swle.load_example("outliers")[0]["loss"].mean())
    page = on_the_screen(" ".join(element.proto.body for element in app.get("html")))
    assert page == approx([float(f"{full:.3g}"), *expected], abs=0.5)
    assert "Ready, with one reservation" in text(app)
    assert ":green" not in " ".join(element.value for element in app.sidebar.markdown)

    contents = Contents(result, 0.1)
    report = html_report(contents)
    assert on_the_screen(report) == page
    body = report.partition("<body>")[2]
    assert html.escape(own["commentary"]) in body
    assert HOSTILE[0] not in body
    book = openpyxl.load_workbook(io.BytesIO(workbook(contents)))
    summary = {row[0].value: row[1] for row in book["Summary"].rows}
    assert (summary["Full price"].value, summary["Author"].data_type) == (approx(full), "s")
    rows = list(book["From the claims to the price"].values)[-len(steps) :]
    assert [row[1] for row in rows] == approx(steps["amount"].tolist())

    deck = Presentation(io.BytesIO(slides(contents)))
    assert deck.slide_width / deck.slide_height == approx(16 / 9, rel=1e-3)
    assert numbers_in(deck.slides[0].shapes.title.text)[0] == page[0]
    plot = next(shape.chart for shape in deck.slides[0].shapes if shape.has_chart).plots[0]
    totals, up, down = ([value or 0 for value in series.values] for series in list(plot.series)[1:])
    assert [a + b - c for a, b, c in zip(totals, up, down, strict=True)] == approx(expected)
    assert all(words in words_of(deck) for words in (*own.values(), HOSTILE[4]))


def test_the_slides_list_claims_only_when_asked(tmp_path):
    table, settings = swle.load_example("outliers")
    table.to_csv(claims := tmp_path / "claims.csv", index=False)
    (saved := tmp_path / "s.json").write_text(swle.save_settings(settings))
    largest = f"{table['loss'].max():,.0f}"
    for flags in ([], ["--include-claims"]):
        out = str(tmp_path / "deck.pptx")
        assert main(["fit", str(claims), "--settings", str(saved), "--slides", out, *flags]) == 0
        assert len(Presentation(out).slides) == 6
        assert (largest in words_of(Presentation(out))) == bool(flags)


@pytest.mark.long
def test_each_step_opens_to_its_evidence_and_its_control(app):
    space = app.session_state["workspace"]
    space.use_example("loss_run")
    space.change(trend="credible", limit=200_000, drop_rows=[1], cap=30_000)
    steps = shown(go(app, "overview")).bridge()
    assert len(steps) == 8
    for label, evidence in steps["evidence"].items():
        press(app, label)
        assert evidence[:40] in text(app).replace("\u2060", "")
    app.text_input(key="step_load").set_value("1 000").run()
    assert shown(app).bridge()["change"].iloc[-1] == approx(1_000)

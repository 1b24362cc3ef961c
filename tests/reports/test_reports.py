"""The report, the workbook, CSV downloads and the settings file."""

import io
import json
import re
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CASES, COVERED, HOSTILE, REFERENCE, ROOT, hostile_portfolio, portfolio
from swle_core.charts import residuals, style
from swle_core.charts.layer_bars import layer_bars
from swle_core.options.terms import Terms
from swle_core.reports import spreadsheets
from swle_core.reports.contents import Contents
from swle_core.reports.document import html_report

VERSION_1 = ROOT / "tests" / "fixtures" / "settings-v1.json"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += "" if self.cdata_elem else data


@pytest.fixture(scope="module")
def hostile():
    result = swle.analyze(hostile_portfolio(), "loss", covariates=[HOSTILE[0], "x"], tail_scan=True)
    return Contents(result, 0.1, "<i>file</i>.csv", with_claims=True)


def test_the_report_is_self_contained_and_users_text_stays_text(hostile):
    page = Page(html_report(hostile))
    assert page.links == []
    assert not {"b", "img"} & set(page.tags)
    assert all(name in page.text for name in (*HOSTILE, "<i>file</i>.csv"))


def test_the_report_leads_with_the_conclusion_and_holds_no_claims_unless_asked(claims):
    claims.loc[5, ["loss", "limit"]] = [87_654_321, np.nan]
    result = swle.analyze(claims, **COVERED)
    plain, full = (html_report(Contents(result, 0.5, with_claims=on)) for on in (False, True))
    assert ("87,654,321" in plain, "87654321" in plain, "87,654,321" in full) == (
        False,
        False,
        True,
    )
    text = Page(plain).text
    order = [
        result.decision.headline,
        "a claim in full (95% interval",
        result.checks["complete"].headline,
        "Limits of this figure",
        "Reconciliation",
        "Layer cost",
        "Fung",
        result.model.claims.fingerprint,
    ]
    assert [text.index(part) for part in order] == sorted(text.index(part) for part in order)


def test_the_fingerprint_follows_the_values_and_not_the_format(claims, result):
    def fingerprint(table):
        return swle.analyze(table, **COVERED).model.claims.fingerprint

    assert fingerprint(swle.read_table(claims.to_parquet())) == result.model.claims.fingerprint
    claims.loc[3, "x1"] += 0.001
    assert fingerprint(claims) != result.model.claims.fingerprint


def test_the_workbook_has_numbers_and_no_formulas(hostile):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.workbook(hostile)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(HOSTILE[1:]) <= {cell.value for cell in cells}
    assert [cell.value for cell in book["Estimates"]["B"][4:]] == approx(
        hostile.result.params.loc[1.0].tolist()
    )
    assert book["Claims, MLE"].max_row == 4 + 600


def test_csv_downloads_hold_no_formulas():
    table = pd.DataFrame({"=head": ["=1+1", "@x", "-5", "-a", "fine"], "n": [-1.5] * 5})
    lines = spreadsheets.to_csv(table).decode("utf-8-sig").split()
    assert lines == ["'=head,n", "'=1+1,-1.5", "'@x,-1.5", "-5,-1.5", "'-a,-1.5", "fine,-1.5"]


def test_chart_labels_are_escaped(hostile):
    result = hostile.result
    for figure in (
        swle.plots.residuals(result),
        residuals.residual_plot(result.diagnosis, 1, HOSTILE[0]),
    ):
        labels = str([a.text for a in figure.layout.annotations]) + str(
            figure.layout.xaxis.ticktext
        )
        assert "&lt;b&gt;x" in labels
        assert "<b>x</b>[" not in labels
        assert "$" not in labels


def test_charts_stay_small_and_keep_the_tails():
    result = swle.analyze(portfolio(n=50_000), "loss", covariates=["x"], deltas=[0.1])
    extreme = result.quantile_residuals().max()
    qq, scatter = (
        residuals.qq_plot(result.diagnosis, 1),
        residuals.residual_plot(result.diagnosis, 1),
    )
    assert max(qq.data[-1].y) == max(scatter.data[0].y) == extreme
    pull = residuals.influence_plot(result.influence(), style.GREY)
    assert max(len(f.to_json()) for f in (qq, scatter, pull, swle.plots.weights(result))) < 100_000


def test_forty_panels_keep_their_size():
    claims = portfolio(n=3000).assign(level=lambda t: "L" + (t.index % 39).astype(str))
    result = swle.analyze(claims, "loss", covariates=["level"], deltas=[0.1])
    layout = swle.plots.residuals(result).layout
    assert len(layout.annotations) == 40
    assert np.diff(layout.yaxis40.domain)[0] * layout.height > 130


def test_settings_survive_the_file():
    settings = swle.Settings(
        "Schäden",
        "gamma",
        bands=(0, 5, np.inf),
        deductible=250,
        splines={"x": 4},
        merge={"g": ("a",)},
        interactions=(("x", "g"),),
        weights=((-0.001, 1),),
        bootstrap=9,
    )
    loaded = swle.load_settings(swle.save_settings(settings, {"decimal": ","}).encode())
    assert (loaded.settings, loaded.reading) == (settings, {"decimal": ","})


def test_a_version_2_file_opens_whole():
    """The fixture is never regenerated."""
    saved = swle.load_settings(VERSION_1.with_name("settings-v2.json"))
    assert saved.settings.changes() == {
        "loss": "loss",
        "family": "lognormal_mixture",
        "components": 3,
        "pareto_tail": 5000,
        "flat_amounts": (1128.12, 1204),
        "tolerance": 0.1,
        "searched": 24,
    }
    assert saved.terms == Terms((1000, 5000), 1000, (100,), 5000, np.inf, cap=np.inf)
    assert saved.with_cap.cap == np.inf


def test_a_version_3_file_opens_whole_and_keeps_its_rulings():
    """The fixture is never regenerated."""
    path = VERSION_1.with_name("settings-v3.json")
    saved = swle.load_settings(path)
    written = json.loads(swle.save_settings(saved.settings))["analysis"]
    assert json.loads(path.read_text(encoding="utf-8"))["analysis"].items() <= written.items()
    result = swle.analyze(swle.load_example("loss_run")[0], settings=saved.settings)
    assert [ruling[:2] for ruling in result.audit.rulings] == [(393, "real"), (1652, "corrected")]


def test_a_version_4_file_opens_whole_and_keeps_its_choices():
    """The fixture is never regenerated."""
    path = VERSION_1.with_name("settings-v4.json")
    saved, content = swle.load_settings(path), json.loads(path.read_text(encoding="utf-8"))
    written = json.loads(
        swle.save_settings(saved.settings, saved.reading, saved.terms, saved.choices)
    )
    for section in ("reading", "analysis", "pricing", "downloads"):
        assert content[section].items() <= written[section].items()
    claims = swle.read_table(CASES / "valuations.csv", **saved.reading)
    result = swle.analyze(claims, settings=saved.settings)
    assert (result.nobs, result.recommended_price()["load"]) == (400, 450)
    assert "Development" in result.bridge().index
    assert "Reserves were strengthened in 2021." in " ".join(result.decision.reservations)


def test_a_version_1_file_still_gives_its_analysis():
    """The fixture is never regenerated. Its result is the reference's for this file."""
    saved = swle.load_settings(VERSION_1)
    result = swle.analyze(
        swle.read_table(REFERENCE / "gamma_covered.csv", **saved.reading), settings=saved.settings
    )
    expected = json.loads((REFERENCE / "expected.json").read_text())["gamma_covered.csv"]
    assert result.params.to_numpy() == approx(np.array(expected["estimates"])[[0, 2, 3]], rel=1e-6)
    assert result.tail_scan is not None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{", "", "not valid JSON"),
        ("swle-settings", "other", "not a SWLE Studio settings file"),
        ('"version": 1', '"version": 99', "newer.*Upgrade"),
        ('"analysis"', '"other"', "damaged"),
        ('"alpha": 0.99', '"alpha": [1]', "damaged: alpha"),
        ('"alpha"', '"alfa"', "no option 'alfa'"),
        ('"decimal"', '"source"', "damaged"),
        ('"x2"', '"x3"', "no column 'x3'"),
    ],
)
def test_unusable_settings_are_explained(claims, old, new, message):
    content = VERSION_1.read_text().replace(old, new, 1).encode()
    with pytest.raises(swle.DataError, match=message):
        swle.analyze(claims, settings=swle.load_settings(content).settings)


def test_the_influence_plot_keeps_the_extreme_losses_that_the_fit_lets_go():
    claims = portfolio(n=5000)
    table = swle.analyze(claims, "loss").influence(0.001)
    drawn = np.concatenate([trace.x for trace in residuals.influence_plot(table, "#000000").data])
    assert drawn.size < 500
    assert (drawn.min(), drawn.max()) == (claims["loss"].min(), claims["loss"].max())


def test_the_layer_bars_are_drawn_to_scale_and_mark_a_miss():
    table = pd.DataFrame(
        {"bottom": [0, 1e3], "top": [1e3, 5e3], "actual": [8e4, 4e4], "expected": [8e4, 1e4]}
    ).assign(ratio=[1, 4], upper=[1.25, 6], miss=[False, True])
    drawn = layer_bars(table, (0, 0), 0.05)
    assert "within chance" in layer_bars(table.assign(miss=False), (0, 0), 0.05)
    assert "within chance" not in drawn
    bars = re.findall(r'class="(\w+)" style="left: ([\d.]+)%; width: ([\d.]+)%', drawn)
    assert [(kind, float(left), float(width)) for kind, left, width in bars] == [
        *[("actual", 0, 80), ("expected", 0, 80), ("chance", 60, 40)],
        *[("actual", 0, 40), ("expected", 0, 10), ("chance", 0, 30)],
    ]
    assert re.findall(r'class="gap miss">([^<]+)', drawn) == ["✕ 4 times"]


@pytest.mark.parametrize("cluster", [None, "event"])
def test_a_book_taken_in_blocks_gives_the_figures_of_the_whole(monkeypatch, cluster):
    claims = portfolio(n=700, covered=True).assign(event=lambda t: t.index % 45)
    options = {"covariates": ["x", "group"], "deductible": "deductible", "limit": "limit"}

    def figures():
        result = swle.analyze(
            claims, "loss", pareto_tail=3_000, cluster=cluster, deltas=[0.1], **options
        )
        tables = (
            result.actual_vs_expected(0.1, "group"),
            result.influence(0.1).drop(columns="known as").sort_index(),
            result.limited_means([4_000]),
            pd.read_csv(io.BytesIO(spreadsheets.claims_csv(result, 0.1))).select_dtypes("number"),
        )
        return len(result.diagnosis.severity().blocks()), [t.to_numpy(float) for t in tables]

    one, whole = figures()
    monkeypatch.setattr("swle_core.model.severity._CELLS", 700)
    monkeypatch.setattr(spreadsheets, "_CSV_CELLS", 2_000)
    several, in_blocks = figures()
    assert (one, several > 4) == (1, True)
    for found, expected in zip(in_blocks, whole, strict=True):
        assert found == approx(expected, rel=1e-6, abs=1e-9, nan_ok=True)


def test_a_workbook_too_large_for_the_moves_says_where_they_are(monkeypatch, result):
    monkeypatch.setattr(spreadsheets, "_MOST_MOVES", 100)
    content = spreadsheets.workbook(Contents(result, 0.1, with_claims=True))
    sheet = pd.read_excel(io.BytesIO(content), "Claims", header=None, engine="calamine")
    assert "swle fit --claims" in sheet.iloc[1, 0]
    assert sheet.iloc[3].tolist() == [
        "row",
        "loss",
        "known as",
        "weight",
        "pull on MLE",
        "pull on robust fit",
    ]
    assert b"moves x1, MLE" in next(spreadsheets.claims_csv_parts(result, 0.1))

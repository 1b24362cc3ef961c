"""The dashboard in Chromium, against a real server."""

import io
import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import swle_core as swle
from browser import CHROMIUM, Visitor, chromium, server
from support import (
    CASES,
    COVERED,
    HOSTILE,
    REAL_FILES,
    REFERENCE,
    hostile_portfolio,
    numbers_in,
    portfolio,
    shared,
)
from swle_core.families import FAMILIES

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH or in SWLE_CHROMIUM"),
    pytest.mark.xdist_group("browser"),
]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def address():
    with server() as (found, _):
        yield found


@pytest.fixture
def visitor(browser, address):
    person = Visitor(browser, address)
    yield person
    assert person.outside_requests == []
    person.page.context.close()


@pytest.mark.long
def test_a_deep_link_is_the_servers_first_request(browser):
    with server() as (address, _):
        visitor = Visitor(browser, address)
        visitor.open("diagnostics")
        assert "Standardised parameter deviance residuals" in visitor.text
        assert "not found" not in visitor.page.inner_text("body")
        visitor.open("learn?lesson=Efficiency&contamination=5.0")
        assert "The MLE's mean is off by +2" in visitor.text  # e^(0.05 L + 0.024 L²), for L = ln 10
        visitor.click("Draw again")
        visitor.page.wait_for_url("**/*seed=2*")
        drawn = visitor.text
        visitor.open(visitor.page.url.removeprefix(f"{address}/"))
        assert visitor.text == drawn
        assert visitor.outside_requests == []
        visitor.page.context.close()


@pytest.mark.slow
def test_upload_map_and_find_the_three_kinds_of_chart(visitor):
    file, page = REFERENCE / "lognormal_covered.csv", visitor.page
    visitor.open("data")
    visitor.upload(file)
    for name in ("x1", "x2"):
        visitor.choose("covariates", name)
    visitor.go("Model")
    assert visitor.widget("covariates").inner_text().split()[1:3] == ["x1", "x2"]
    visitor.go("Diagnostics")
    assert page.locator(".st-key-chart_weights .scatterlayer .trace").count() == 2 + 5
    assert page.locator(".st-key-chart_drift .subplot").count() == 4
    statistic = swle.analyze(swle.read_table(file), **COVERED).pairwise()[0].iloc[1, 0]
    assert f"{statistic:.2f}" in page.locator(".st-key-chart_wald .heatmaplayer").text_content()


@pytest.mark.long
def test_from_upload_to_verdict_remedy_price_report_and_back(visitor, browser, address, tmp_path):
    claims, _ = swle.load_example("motor")
    claims.to_csv(file := tmp_path / "motor.csv", index=False)
    visitor.open("data")
    visitor.upload(file)
    for name in ("car_age", "fuel", "brand", "region"):
        visitor.choose("covariates", name)
    visitor.go("Model")
    visitor.choose("family", "Light tails · Gamma")
    visitor.go("Diagnostics")
    with visitor.rerun():
        visitor.page.get_by_text("Let the dispersion vary").click()
    visitor.click("Apply")
    visitor.go("Overview")
    assert "Ready to price. The model reproduces" in visitor.text
    visitor.go("Pricing")
    prices = visitor.page.locator(".numbers").inner_text()
    paid = (claims["loss"] - claims["deductible"]).mean()
    assert numbers_in(prices)[0] == pytest.approx(paid, rel=0.01)
    visitor.go("Report")
    settings = tmp_path / "settings.json"
    settings.write_bytes(visitor.download("Download the settings").read_bytes())
    assert json.loads(settings.read_bytes())["analysis"]["dispersion"] == ["car_age", "fuel"]
    assert visitor.download("Download the workbook").read_bytes().startswith(b"PK")
    (report := tmp_path / "report.html").write_bytes(
        visitor.download("Download the report").read_bytes()
    )

    reader = Visitor(browser, report.as_uri(), offline=True)
    reader.page.goto(report.as_uri())
    assert "Ready to price" in reader.page.inner_text(".first")
    assert reader.download("Save as a picture").read_bytes().startswith(b"\x89PNG")
    assert (
        reader.page.locator("figure:has(.main-svg)").count()
        == reader.page.locator("figure").count()
        >= 4
    )
    assert reader.page.locator(".layers .pair").count() == 5 + 1  # and the unchecked top
    assert reader.outside_requests == []
    reader.page.context.close()

    with visitor.rerun():
        visitor.page.reload()
    visitor.go("Pricing")
    assert visitor.page.locator(".numbers").inner_text() == prices

    other = Visitor(browser, address)
    other.open("data")
    assert "motor.csv" not in other.text
    other.upload(file)
    other.go("Report")
    other.upload(settings, "settings_file")
    other.go("Pricing")
    assert other.page.locator(".numbers").inner_text() == prices
    other.page.context.close()


@pytest.mark.long
def test_from_upload_to_a_priced_report_in_five_actions(browser, address, tmp_path):
    claims, _ = swle.load_example("property")
    claims.head(900).to_csv(file := tmp_path / "fires.csv", index=False)
    visitor = Visitor(browser, address, viewport={"width": 1280, "height": 720})
    page, main = visitor.page, visitor.page.get_by_test_id("stMain")
    visitor.open()
    visitor.upload(file)  # 1
    with visitor.rerun():
        main.get_by_text("The columns are right").click()  # 2
    button = page.get_by_role("button", name="Find a model")
    for part in (
        page.locator(".asked"),
        page.locator(".st-key-check"),
        page.locator(".st-key-chart_layers"),
        button,
    ):
        box = part.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < 720
    assert "Not ready" in visitor.text
    # A search that is cancelled leaves everything as it was. This is a detour, and is not counted.
    button.click()
    visitor.click("Cancel")
    assert "Not ready" in visitor.text
    with visitor.rerun():
        button.click()  # 3
    assert "Undo the search" in visitor.text
    visitor.go("Report")  # 4
    report = visitor.download("Download the report").read_text(encoding="utf-8")  # 5
    best = swle.find_model(swle.read_table(file), "loss", deductible="deductible").best
    assert f"{best.recommended_price()['full']:,.0f} a claim" in report
    assert visitor.outside_requests == []
    page.context.close()


@pytest.mark.skipif(sys.platform != "linux", reason="reads the server's memory from /proc")
@pytest.mark.slow
def test_memory_is_released_when_a_visitor_leaves(browser, tmp_path):
    unused = pd.DataFrame(np.random.default_rng(0).random((50_000, 300))).add_prefix("id ")
    portfolio(n=50_000).join(unused).to_parquet(file := tmp_path / "claims.parquet")
    with server("--server.disconnectedSessionTTL", "1") as (address, process):

        def memory():
            return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])

        visitor = Visitor(browser, address)
        visitor.open("data")
        before = memory()
        visitor.upload(file)
        visitor.go("Overview")
        goal = (before + memory()) / 2
        visitor.page.goto("about:blank")
        deadline = time.monotonic() + 60
        while memory() > goal and time.monotonic() < deadline:
            time.sleep(0.5)
        assert memory() <= goal
        visitor.open("data")
        assert "Your earlier work was cleared" in visitor.text
        visitor.page.context.close()


@pytest.mark.long
def test_users_text_stays_text(visitor, tmp_path):
    claims = hostile_portfolio()
    for i, name in enumerate(HOSTILE):  # one claim to each level, so that a warning lists them
        claims.loc[claims[HOSTILE[0]] == name, HOSTILE[0]] = "plain"
        claims.loc[i, HOSTILE[0]] = name
    claims.to_csv(file := tmp_path / "_a_ $x$ [b](c).csv", index=False)
    visitor.open("data")
    visitor.upload(file)
    visitor.choose("covariates", HOSTILE[0])
    visitor.page.locator(".st-key-reconciliation_group summary").click()
    visitor.page.locator(".st-key-reconciliation_group .figures").first.wait_for()
    assert [name for name in (*HOSTILE, file.name) if name not in visitor.text] == []
    for title in ("Overview", "Model", "Diagnostics", "Claims", "Explore", "Pricing", "Report"):
        visitor.go(title)
        live = visitor.page.locator(".katex, [data-testid=stMain] img, a[href*=':9/']")
        assert live.count() == 0
    visitor.go("Diagnostics")
    assert "<b>x</b>[$1k-$5k]" in visitor.page.locator(".st-key-chart_drift").text_content()


@pytest.mark.slow
def test_a_real_file_through_every_page(visitor):
    name, family = "danish_fire.csv", "burr"
    file, mapping = shared(f"data/{name}"), REAL_FILES[name]
    visitor.open("data")
    visitor.upload(file)
    visitor.choose("deductible", "(one amount for all rows)")
    visitor.type("deductible_amount", str(mapping["deductible"]))
    visitor.go("Model")
    visitor.choose("family", "Light tails · Gamma")
    assert "no finite estimate" in visitor.text
    visitor.choose("family", f"{FAMILIES[family].tail} · {FAMILIES[family].label}")
    for title in ("Overview", "Diagnostics", "Claims", "Explore", "Pricing", "Report"):
        visitor.go(title)
    result = swle.analyze(swle.read_table(file), family=family, **mapping)
    assert f"{result.recommended_price()['full']:.3g} a claim" in visitor.text


@pytest.mark.long
def test_a_control_redraws_its_own_panel_unless_the_page_shows_what_it_changes(visitor):
    visitor.open("pricing")
    price = visitor.page.locator(".basis").first
    before, text = price.inner_text(), visitor.text
    visitor.click("Show a robust fit too")
    assert visitor.only_a_panel
    assert visitor.text != text
    visitor.page.get_by_text("The amounts quoted").click()
    visitor.type("terms_limits", "much")
    assert "'much' is not a" in visitor.text
    visitor.click("Other choices")
    visitor.type("price_cap", "20000")
    assert not visitor.only_a_panel
    assert price.inner_text() != before


@pytest.mark.long
def test_what_is_unfolded_stays_open_through_a_refit(visitor):
    visitor.open("model")
    visitor.click("Estimates")
    with visitor.rerun():
        visitor.page.get_by_text("Dispersion, curves, interactions").click()
    visitor.choose("dispersion", "business")
    visitor.page.get_by_role("cell", name="spread by business[Office]").first.wait_for()
    assert visitor.widget("link").is_visible()


@pytest.mark.long
def test_from_upload_to_a_corrected_price_in_five_actions(visitor):
    visitor.open("data")
    visitor.upload(CASES / "keyed_in_cents.csv")  # 1
    with visitor.rerun():
        visitor.page.get_by_text("The columns are right").click()  # 2
    visitor.click("Review them")  # 3
    price = visitor.page.get_by_test_id("stMetricValue").first
    before = price.inner_text()
    visitor.click("Divide by 100")  # 4
    after = price.inner_text()
    assert float(after.replace(",", "")) == pytest.approx(3374, rel=0.03)
    visitor.click("Undo the last ruling")  # a detour, which is not counted
    assert price.inner_text() == before
    visitor.click("Divide by 100")
    with visitor.rerun():
        visitor.page.get_by_text("See the result").click()  # 5
    assert "Ready" in visitor.text


@pytest.mark.long
@pytest.mark.parametrize("pause", [0, 150])
def test_an_answer_that_is_double_clicked_can_be_undone(visitor, pause):
    visitor.open("data")
    visitor.upload(CASES / "valuations.csv")
    with visitor.rerun():
        visitor.page.get_by_role("button", name="latest valuation").dblclick(delay=pause / 2)
    assert "Do some rows" not in visitor.text
    visitor.click("Undo the remedy")
    assert "Do some rows" in visitor.text


@pytest.mark.long
def test_each_tab_gets_its_own_work_back_and_a_link_gives_none_away(
    visitor, browser, address, tmp_path
):
    second, stranger = Visitor(visitor.page.context, address), Visitor(browser, address)
    for tab, name in ((visitor, "first"), (second, "second")):
        portfolio(n=100).to_csv(file := tmp_path / f"{name}.csv", index=False)
        tab.open("data")
        tab.upload(file)
    steps = visitor.page.evaluate("history.length")
    visitor.go("Overview")
    assert visitor.page.evaluate("history.length") == steps + 1
    second.go("Overview")
    second.page.close()
    with visitor.rerun():
        visitor.page.reload()
    assert "first.csv" in visitor.text
    link = visitor.page.url.removeprefix(f"{address}/")
    visitor.page.goto("about:blank")
    stranger.open(link)
    assert "This is a simulated example" in stranger.text
    stranger.page.context.close()


@pytest.mark.long
def test_nothing_runs_off_the_side_of_a_phone(browser, address):
    visitor = Visitor(browser, address, viewport={"width": 390, "height": 800})
    for path in ("", "diagnostics"):
        visitor.open(path)
        assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390
    assert not visitor.page.locator(".st-key-chart_wald .modebar").is_visible()
    visitor.page.context.close()


@pytest.mark.long
def test_a_chart_follows_the_pages_theme_and_its_picture_is_on_white(browser, address):
    def brightness(png):
        return np.asarray(Image.open(io.BytesIO(png)).convert("L"))

    visitor = Visitor(browser, address, color_scheme="dark")
    visitor.open("diagnostics")
    chart = visitor.page.locator(".st-key-chart_weights")
    assert np.median(brightness(chart.screenshot())) < 40
    for lettering in (".xtick text", ".xtitle", ".legendtext"):
        assert brightness(chart.locator(lettering).first.screenshot()).max() > 140
    chart.hover()
    with visitor.page.expect_download() as waiting:
        chart.locator("[data-title^=Download]").click()
    picture = brightness(waiting.value.path().read_bytes())
    assert np.median(picture) == 255
    assert picture[-30:].min() < 110  # the title of the axis
    visitor.page.context.close()


@pytest.mark.long
def test_a_users_own_modules_do_not_stop_the_dashboard(browser, tmp_path):
    for name in ("secrets", "numbers"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    with server(cwd=tmp_path) as (address, _):
        visitor = Visitor(browser, address)
        visitor.open()
        assert "a claim" in visitor.text
        visitor.page.context.close()

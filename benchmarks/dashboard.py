"""Waits as a visitor meets them in Chromium, and eight visitors at once.

An argument runs only one part: launch, one or many.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import psutil

import swle_core as swle
from benchmarks.portfolio import motor
from swle_core.common.words import figure
from swle_core.data.examples import MOTOR_FACTORS
from tests.browser import Visitor, chromium, server

PAGES = ["Overview", "Model", "Diagnostics", "Claims", "Explore", "Pricing", "Report", "Learn"]
PAGES += ["Data"]
BURR, COVER = "Heavy tails · Burr", {"deductible": "deductible", "limit": "limit"}
ON_SCREEN = "document.querySelector('.fall') && document.body.textContent.includes('a claim')"
READING = 3  # seconds spent on the result of a fit, before the first switch
ROWS, VISITORS, GRACE, LAUNCHES = 100_000, 8, 10, 5


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def say(name: str, *waits: float, note: str = "") -> None:
    most = f", at most {max(waits):.2f} s in {len(waits)}" if len(waits) > 1 else ""
    print(f"{name:48}{statistics.median(waits):6.2f} s{most}{note}", flush=True)


def launch(browser: Any, _: Path) -> None:
    texts = []
    for _round in range(LAUNCHES):
        visitor, start = Visitor(browser, ""), time.perf_counter()
        with server() as (visitor.address, _process):
            with visitor.rerun():
                visitor.page.goto(visitor.address)
                visitor.page.wait_for_function(ON_SCREEN)
                texts.append(time.perf_counter() - start)
            visitor.page.context.close()
    say("launch to the example on screen", *texts)


def one(browser: Any, folder: Path) -> None:
    motor(ROWS, "lognormal").to_csv(file := folder / "motor.csv", index=False)
    with server() as (address, _):
        visitor = Visitor(browser, address)
        visitor.open()
        visitor.go("Data")
        say(f"upload {ROWS:,} claims", seconds(partial(visitor.upload, file)))
        for name in MOTOR_FACTORS:
            visitor.choose("covariates", name)
        visitor.go("Model")
        say("change to the Burr", seconds(partial(visitor.choose, "family", BURR)))
        time.sleep(READING)
        for visit in ("first", "later"):
            for title in PAGES:
                say(f"{visit} switch to {title}", seconds(partial(visitor.go, title)))
        controls: dict[str, list[tuple[str, ...]]] = {
            "Model": [("delta", "δ = 0.5")],
            "Diagnostics": [
                ("benchmark", "δ = 0.1"),
                ("Wald form",),
            ],
            "Claims": [("claim_order", "Largest loss")],
            "Pricing": [("Show a robust fit",), ("Relativities",), ("Actual against",)],
        }
        for title, moves in controls.items():
            visitor.go(title)
            for move in moves:
                wait = seconds(partial(visitor.choose if move[1:] else visitor.click, *move))
                drawn = "its panel" if visitor.only_a_panel else "THE WHOLE PAGE"
                say(f"{title}: {' to '.join(move)}", wait, note=f", redraws {drawn}")
        visitor.page.context.close()


def many(browser: Any, folder: Path) -> None:
    files = [folder / f"book{i}.csv" for i in range(VISITORS)]
    for i, file in enumerate(files):
        motor(ROWS - 1_000 * i, "lognormal").to_csv(file, index=False)
    tables = [swle.read_table(file) for file in files]
    own = [swle.find_model(tables[0], "loss", **COVER).best]  # type: ignore[arg-type]
    own += [swle.analyze(table, "loss", **COVER) for table in tables[1:]]  # type: ignore[arg-type]
    prices = [f"{figure(result.recommended_price()['full'])} a claim" for result in own]
    with server("--server.disconnectedSessionTTL", str(GRACE)) as (address, process):

        def memory(moment: str) -> None:
            megabytes = psutil.Process(process.pid).memory_info().rss / 1e6
            print(f"{'server memory ' + moment:48}{megabytes:6.0f} MB")

        visitors = [Visitor(browser, address) for _ in files]
        for visitor in visitors:
            visitor.open("data")
        memory("before the uploads")
        say("eight uploads at once, all analysed", seconds(partial(upload_all, visitors, files)))
        beside_a_search(visitors[0], visitors[1:])
        for visitor, file, price in zip(visitors, files, prices, strict=True):
            visitor.go("Report")
            visitor.page.get_by_text("Save as a picture").wait_for()
            if price not in visitor.text:
                raise SystemExit(f"{file.name} should cost {price}, but shows:\n{visitor.text}")
        print("each visitor sees their own price")
        memory("with eight analyses")
        for visitor in visitors:
            visitor.page.context.close()
        time.sleep(GRACE + 10)
        memory("after they have left")


def upload_all(visitors: list[Visitor], files: list[Path]) -> None:
    for visitor, file in zip(visitors, files, strict=True):
        visitor.widget("upload").locator("input[type=file]").set_input_files(file)
    for visitor, file in zip(visitors, files, strict=True):
        visitor.page.get_by_text(f"{file.name} has").wait_for()
        visitor.page.wait_for_selector("[data-test-script-state=notRunning]")


def beside_a_search(searcher: Visitor, others: list[Visitor]) -> None:
    """The others take turns to switch pages for as long as the search runs."""
    turns = ((visitor, title) for title in PAGES[:7] * 10 for visitor in others)
    searcher.go("Overview")
    start, waits = time.perf_counter(), []
    searcher.page.get_by_role("button", name="Find a model").click()
    while "Undo the search" not in searcher.text:
        visitor, title = next(turns)
        waits.append(seconds(partial(visitor.go, title)))
    searcher.page.wait_for_selector("[data-test-script-state=notRunning]")
    say("the search", time.perf_counter() - start)
    say("the others' page switches meanwhile", *waits)


def main(*parts: str) -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for part in (launch, one, many):
            if part.__name__ in parts or not parts:
                part(browser, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Waits as a visitor meets them in Chromium, and eight visitors at once."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import psutil

import swle_core as swle
from benchmarks.portfolio import motor
from swle_core.data.examples import MOTOR_FACTORS
from swle_core.words import amount
from tests.browser import Visitor, chromium, server

PAGES = (
    "Overview",
    "Model",
    "Diagnostics",
    "Claims",
    "Compare",
    "Pricing",
    "Report",
    "Learn",
    "Data",
)
LESSONS = ("One claim", "Weights", "Efficiency", "Cover", "p-values", "Tails")
TABS = {"Diagnostics": ("Quantile residuals",), "Pricing": ("Relativities", "Actual against")}
ROWS, VISITORS, GRACE = 100_000, 8, 10


def timed(name: str, action: Callable[[], object]) -> None:
    start = time.perf_counter()
    action()
    print(f"{name:44}{time.perf_counter() - start:6.2f} s", flush=True)


def one_visitor(browser: Any, folder: Path) -> None:
    motor(ROWS, "lognormal").to_csv(file := folder / "motor.csv", index=False)
    start = time.perf_counter()
    with server() as (address, _):
        visitor = Visitor(browser, address)
        visitor.open()
        print(f"{'launch to the example on screen':44}{time.perf_counter() - start:6.2f} s")
        visitor.go("Data")
        timed(f"upload {ROWS:,} claims", partial(visitor.upload, file))
        for name in MOTOR_FACTORS:
            visitor.choose("covariates", name)
        for visit in ("first", "later"):
            for title in PAGES:
                timed(f"{visit} switch to {title}", partial(visitor.go, title))
        for title, tabs in TABS.items():
            visitor.go(title)
            for tab in tabs:
                timed(f"first opening of {tab}", partial(visitor.click, tab))
        visitor.go("Model")
        timed("change of the δ grid", partial(visitor.type, "deltas", "0.5, 0.2, 0.05, 0.002"))
        visitor.go("Pricing")
        timed("change of the δ shown, on Pricing", partial(visitor.choose, "delta", "δ = 0.002"))
        visitor.go("Learn")
        for lesson in LESSONS:
            if lesson != LESSONS[0]:
                visitor.click(lesson)
            timed(f"last slider of lesson {lesson}", visitor.nudge_slider)
        visitor.page.context.close()


def many_visitors(browser: Any, folder: Path) -> None:
    files = [folder / f"book{i}.csv" for i in range(VISITORS)]
    for i, file in enumerate(files):
        motor(ROWS - 1_000 * i, "lognormal").to_csv(file, index=False)
    with server("--server.disconnectedSessionTTL", str(GRACE)) as (address, process):

        def memory(moment: str) -> None:
            megabytes = psutil.Process(process.pid).memory_info().rss / 1e6
            print(f"{'server memory ' + moment:44}{megabytes:6.0f} MB")

        visitors = [Visitor(browser, address) for _ in files]
        for visitor in visitors:
            visitor.open("data")
        memory("before the uploads")
        start = time.perf_counter()
        for visitor, file in zip(visitors, files, strict=True):
            visitor.page.locator(".st-key-upload input[type=file]").set_input_files(file)
        for visitor, file in zip(visitors, files, strict=True):
            visitor.page.get_by_text(f"{file.name} has").wait_for()
        print(f"{'eight uploads at once, all analysed':44}{time.perf_counter() - start:6.2f} s")
        for visitor, file in zip(visitors, files, strict=True):
            visitor.page.wait_for_selector("[data-test-script-state=notRunning]")
            visitor.go("Pricing")
            own = swle.analyze(
                swle.read_table(file), "loss", deductible="deductible", limit="limit"
            )
            if f"{amount(own.recommended_price()['estimate'])} a claim" not in visitor.text:
                raise SystemExit(f"The visitor with {file.name} does not see their own result.")
        memory("with eight analyses")
        for visitor in visitors:
            visitor.page.context.close()
        time.sleep(GRACE + 10)
        memory("after they have left")


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        one_visitor(browser, Path(folder))
        many_visitors(browser, Path(folder))


if __name__ == "__main__":
    main()

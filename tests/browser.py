"""A real server on loopback, and Chromium to visit it. The benchmarks use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

CHROMIUM = os.environ.get("SWLE_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def server(*flags, command=(sys.executable, "-m", "swle_core"), port=None, cwd=None):
    port = port or free_port()
    arguments = [*command, "--server.port", str(port), "--server.headless", "true", *flags]
    return listening(arguments, port, cwd=cwd)


@contextmanager
def listening(arguments, port, **options):
    """Yields (address, process). Only the port is probed, so the test makes the first request."""
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, **options)
    try:
        deadline = time.monotonic() + 90
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None, "the server stopped"
            assert time.monotonic() < deadline, "the server did not start"
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.terminate()
        try:
            process.wait(5)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class Visitor:
    """One person at the dashboard, with every address that their browser asked for."""

    def __init__(self, browser, address, **context):
        context = {"viewport": {"width": 1280, "height": 900}} | context
        is_a_new_tab = not hasattr(browser, "new_context")  # given a context in place of a browser
        self.page = (browser if is_a_new_tab else browser.new_context(**context)).new_page()
        self.page.set_default_timeout(90_000)
        self.address, self.requests, self._finished = address, [], 0
        self.only_a_panel = False  # did the last run leave the rest of the page alone?
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", self._listen)

    def _listen(self, websocket):
        from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

        def received(payload):
            if len(payload) < 400:
                message = ForwardMsg.FromString(payload)
                if message.WhichOneof("type") == "script_finished":
                    how = message.script_finished
                    self.only_a_panel = how == message.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
                    self._finished += self.only_a_panel or how == message.FINISHED_SUCCESSFULLY

        self.requests.append(websocket.url)
        websocket.on("framereceived", received)

    @contextmanager
    def rerun(self):
        """Waits until the script has run to its end, and its charts are drawn."""
        before, deadline = self._finished, time.monotonic() + 180
        yield
        while self._finished == before:
            assert time.monotonic() < deadline, "the page did not finish"
            self.page.wait_for_timeout(50)  # polling faster takes the processor from the page
        self.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
                && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
                    .every(chart => chart.querySelector('.main-svg'))"""
        )
        assert self.page.get_by_test_id("stException").count() == 0

    def open(self, path=""):
        with self.rerun():
            self.page.goto(f"{self.address}/{path}")

    def go(self, title):
        with self.rerun():
            self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()

    def widget(self, key):
        """Whatever count of renewals follows the key."""
        return self.page.locator(f".st-key-{key}, [class*='st-key-{key}--']")

    def upload(self, path, key="upload"):
        with self.rerun():
            self.widget(key).locator("input[type=file]").set_input_files(path)

    def choose(self, key, option):
        field = self.widget(key).locator("input").first
        entry = self.page.get_by_role("option", name=option, exact=True)
        for _ in range(20):  # the list closes if the page is still scrolling or unfolding
            field.click()
            field.fill(option)
            self.page.wait_for_timeout(200)
            if entry.is_visible():
                break
        with self.rerun():
            entry.click()
        self.page.keyboard.press("Escape")

    def type(self, key, text):
        self.widget(key).locator("input").fill(text)
        with self.rerun():
            self.page.keyboard.press("Enter")

    def click(self, text):
        with self.rerun():
            self.page.get_by_test_id("stMain").locator(
                "button, label, [role=tab]", has_text=text
            ).first.click()

    def click_bar(self, chart, place):
        bar = self.page.locator(f".st-key-linked_{chart} .bars .point").nth(place)
        bar.scroll_into_view_if_needed()
        box = bar.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.wait_for_timeout(150)  # Plotly clicks what it has last found under the pointer
        with self.rerun():
            self.page.mouse.down()
            self.page.mouse.up()

    def drag(self, chart, start, end):
        """Between these shares of the chart's width."""
        box = self.page.locator(f".st-key-linked_{chart} .nsewdrag").first.bounding_box()
        self.page.mouse.move(box["x"] + start * box["width"], box["y"] + 50)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], box["y"] + 55, steps=5)
        with self.rerun():
            self.page.mouse.up()

    def nudge_slider(self):
        self.page.get_by_role("slider").last.focus()
        with self.rerun():
            self.page.keyboard.press("ArrowRight")

    def download(self, label):
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=label).click()
        return waiting.value.path()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    @property
    def outside_requests(self):
        own = (self.address, self.address.replace("http", "ws"), "data:", "blob:")
        return [url for url in self.requests if not url.startswith(own)]

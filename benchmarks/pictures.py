"""Walks through the user guide in Chromium, and saves its pictures in `assets`."""

import tempfile
from pathlib import Path

import swle_core as swle
from tests.browser import Visitor, chromium, server

ASSETS = Path(__file__).resolve().parents[1] / "assets"


def main() -> None:
    with server() as (address, _), chromium() as browser, tempfile.TemporaryDirectory() as folder:
        visitor = Visitor(browser, address, viewport={"width": 1440, "height": 900})
        page = visitor.page

        def picture(name: str, height: int, top: int = 0, left: int = 0) -> None:
            page.set_viewport_size({"width": 1440, "height": max(height, 900)})
            page.mouse.move(0, 0)
            page.wait_for_timeout(1_000)
            area = {"x": left, "y": top, "width": 1440 - left, "height": height - top}
            page.screenshot(path=ASSETS / f"{name}.png", clip=area)

        swle.load_example("loss_run")[0].to_csv(file := Path(folder, "simulated.csv"), index=False)
        visitor.open()
        visitor.upload(file)
        visitor.go("Explore")
        picture("explore", 1_500)
        visitor.click("Rate by this")
        visitor.go("Diagnostics")
        picture("views", 1_880, top=575, left=250)
        visitor.go("Claims")
        picture("review", 800)
        visitor.click("Divide by 100")
        visitor.go("Overview")
        visitor.click("Use a credible trend")
        picture("ready", 700)


if __name__ == "__main__":
    main()

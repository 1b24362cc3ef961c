"""Waits on Explore with a million claims, in Chromium, beside pandas' groupby on the same table.

python -m benchmarks.explore
"""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.dashboard import say, seconds
from tests.browser import Visitor, chromium, server

CLAIMS, TEXTS = 1_000_000, 100_000


def book() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    region, days = rng.integers(8, size=CLAIMS), rng.integers(3_650, size=CLAIMS)
    return pd.DataFrame(
        {
            "loss": rng.lognormal(7 + region / 10, 1.2).round(2),
            "region": np.array(list("ABCDEFGH"))[region],
            "age": rng.integers(18, 90, CLAIMS),
            "insured": rng.lognormal(12, 1, CLAIMS).round(),
            "loss_date": (np.datetime64("2015-01-01") + days).astype(str),
            "remark": np.char.add("remark ", rng.integers(TEXTS, size=CLAIMS).astype(str)),
        }
    )


def choose(visitor: Any, column: str) -> None:
    with visitor.rerun():
        visitor.page.locator(".st-key-explore_by input").fill(column)
        visitor.page.get_by_role("option", name=f"{column} ·").click()


def main() -> None:
    table, received = book(), []
    figures = ["size", "sum", "mean", "median", "min", "max"]
    say("pandas: one groupby", seconds(lambda: table.groupby("region")["loss"].agg(figures)))
    with server() as (address, _), chromium() as browser, tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "claims.csv"), index=False)
        visitor = Visitor(browser, address, viewport={"width": 1440, "height": 1500})
        visitor.page.on(
            "websocket",
            lambda link: link.on("framereceived", lambda got: received.append(len(got))),
        )
        visitor.open("data")
        visitor.upload(file)
        visitor.page.wait_for_timeout(15_000)  # while the other pages are prepared
        received.clear()
        say("open Explore", seconds(lambda: visitor.go("Explore")))
        print(f"the browser received {sum(received) / 1e3:,.0f} kB")
        say("a column of 100,000 texts", seconds(lambda: choose(visitor, "remark")))
        others = ("age", "insured", "loss_date", "region")
        say("another column", *(seconds(partial(choose, visitor, name)) for name in others))
        say("click a bar", *(seconds(partial(visitor.click_bar, "by", k)) for k in range(5)))
        say("drag over sizes", seconds(lambda: visitor.drag("sizes", 0.4, 0.7)))
        say("remove the first filter", seconds(lambda: visitor.click("region: ")))


if __name__ == "__main__":
    main()

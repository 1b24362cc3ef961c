"""Drives the dashboard through AppTest."""

import html
import re

import pandas as pd
from streamlit.testing.v1 import AppTest

from support import ROOT

PAGES = [
    "overview",
    "data",
    "explore",
    "model",
    "diagnostics",
    "claims",
    "compare",
    "pricing",
    "report",
    "learn",
]


def go(app, page):
    app.switch_page(f"{page}.py").run()
    assert not app.exception
    return app


def open_tab(app, page, tab):
    app.session_state[f"{page}_tab"] = tab
    return go(app, page)


def upload(app, content, name="claims.csv"):
    content = content.to_csv(index=False).encode() if isinstance(content, pd.DataFrame) else content
    go(app, "data").file_uploader(key="upload").set_value((name, content, "text/csv")).run()
    assert not app.exception


def shown(app):
    assert not app.exception
    return app.session_state["workspace"].shown.result


def text(app):
    kinds = (app.markdown, app.caption, app.info, app.success, app.warning, app.error)
    plain = " ".join(element.value for kind in kinds for element in kind).replace("\\", "")
    bodies = " ".join(element.proto.body for element in app.get("html"))
    return plain + html.unescape(re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", "", bodies))


def charts(app):
    return len(app.get("plotly_chart"))


def press(app, label):
    next(button for button in app.button if label in button.label).click().run()
    assert not app.exception


def unfold(app, key):
    app.session_state[key] = True
    assert not app.run().exception


def number(app):
    return app.session_state["workspace"].shown.number


def tour(app):
    assert "From the claims to the price" in text(go(app, "overview"))
    for name in shown(app).checks:
        assert not app.pills(key="check").set_value(name).run().exception
    for page in PAGES[2:-2]:
        assert charts(go(app, page)) > 0 or "no robust fit" in text(app), page
    assert "Complete" in text(go(app, "report"))
    open_tab(app, "model", "Fitted effects")
    assert table(open_tab(app, "model", "Estimates"))
    open_tab(app, "model", "Densities")
    open_tab(app, "diagnostics", "Meta tests")
    open_tab(app, "diagnostics", "Tail scan")
    assert charts(open_tab(app, "diagnostics", "Quantile residuals")) in (2, 5)
    for tab in (
        "Other choices",
        "Relativities",
        "Rating table and scoring",
        "Actual against expected",
    ):
        open_tab(app, "pricing", tab)
    assert charts(app) == 1
    assert all("Not ready" in error.value for error in app.error)


def start():
    return AppTest.from_file(ROOT / "pages" / "shell.py", default_timeout=180).run()


def table(app):
    """The first table of figures, as text."""
    body = next(e.proto.body for e in app.get("html") if "<table>" in e.proto.body)
    body = re.sub("</?span>", "", body)
    rows = [
        re.split("<t[dh][^>]*>", row)[1:] for row in body.split("</table>")[0].split("<tr>")[2:]
    ]
    return [list(map(html.unescape, row)) for row in rows]

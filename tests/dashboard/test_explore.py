"""The Explore page, through AppTest and in Chromium."""

import pandas as pd
import pytest

from browser import CHROMIUM, Visitor, chromium, server
from driving import charts, go, press, shown, text, upload
from support import portfolio

pytestmark = pytest.mark.long


def test_it_works_when_the_fit_fails(app):
    upload(app, pd.DataFrame({"loss": [100.0] * 40, "kind": list("ab") * 20}))
    assert app.session_state["workspace"].failure
    assert charts(go(app, "explore")) == 2
    assert "40 claims · total 4,000" in app.subheader[0].value
    assert "No column holds dates" in text(app)


def test_a_filter_becomes_keep_and_a_column_a_covariate(app):
    upload(app, claims := portfolio())
    level = claims["group"].iloc[0]
    app.session_state["workspace"].dataset.filter = {"group": [level]}
    go(app, "explore").selectbox(key="explore_by").set_value("x").run()
    press(app, "Rate by this")
    press(app, "Analyse only these")
    assert shown(app).settings.covariates == ("x",)
    assert shown(app).nobs == (claims["group"] == level).sum()
    assert not app.toggle(key="expected_by").set_value(True).run().exception
    assert "The model" in app.get("plotly_chart")[1].proto.spec
    press(app, "Analyse all the claims again")
    assert shown(app).nobs == len(claims)


def test_a_filter_that_leaves_no_claim_can_be_removed(app):
    upload(app, portfolio())
    app.session_state["workspace"].dataset.filter = {"x": (100, 200)}
    assert "No claim passes" in text(go(app, "explore"))
    press(app, "100 to 200")
    assert charts(app) == 2


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_a_click_and_a_drag_filter_the_rest(tmp_path):
    (claims := portfolio()[["loss", "group"]]).to_csv(file := tmp_path / "claims.csv", index=False)
    with server() as (address, _), chromium() as browser:
        visitor = Visitor(browser, address, viewport={"width": 1440, "height": 1200})
        visitor.open("data")
        visitor.upload(file)
        visitor.go("Explore")
        visitor.click_bar("by", 0)
        level, number = next(claims["group"].value_counts().items())
        assert f"{number:,} claims · " in visitor.text
        visitor.drag("sizes", 0.3, 0.6)
        assert visitor.page.locator("[class*=st-key-chip_]").count() == 2
        visitor.click("loss: ")
        assert f"{number:,} claims · " in visitor.text
        visitor.click(f"group: {level}")
        assert f"{len(claims):,} claims · " in visitor.text
        visitor.open("compare")
        assert "Pin this model" in visitor.text

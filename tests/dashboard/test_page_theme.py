"""The figure that the browser is given."""

import json

import numpy as np

from swle_core.charts import style
from swle_core.views.page_theme import themed


def chart(heights, **layout):
    bars = {"error_y": style.error_bars([2, 2], [1, 0], [5, 6], style.GREY)}
    return style.figure(
        [style.dots(np.array([1, 2]), np.array(heights), "a", "red") | bars], **layout
    )


def sent(figure):
    return json.loads(themed(figure).to_json())


def test_the_values_arrive_whole_as_plain_lists_with_no_template():
    figure = chart([1 / 3, np.nan])
    before, spec = figure.to_json(), sent(figure)
    assert spec["data"][0]["y"] == [1 / 3, None]
    assert spec["data"][0]["error_y"]["array"] == [3, 4]
    assert spec["layout"].get("template") is None
    assert figure.to_json() == before


def test_the_revision_changes_when_any_value_does():
    heights = [1.0, 2.0], [1.0, 2.0], [1.0, 2.0 + 1e-12]
    first, same, other = (sent(chart(each))["layout"]["datarevision"] for each in heights)
    assert first == same != other


def test_a_figures_own_choices_come_first_and_only_a_titled_axis_gets_room():
    title = {"text": "Loss", "font": {"size": 20}}
    layout = sent(chart([1, 2], xaxis={"title": title, "showgrid": True}))["layout"]
    assert layout["xaxis"]["title"]["font"]["size"] == 20
    assert layout["xaxis"]["showgrid"]
    assert layout["margin"]["b"] > 50
    assert layout["margin"]["l"] == 10

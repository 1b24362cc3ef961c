"""The one screen for management, as HTML. The Overview, the report and the picture all use it."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from swle_core.charts.figure_path import figure_path
from swle_core.charts.layer_bars import layer_bars
from swle_core.pricing.recommended import cost_above_ceiling
from swle_core.result.analysis import Analysis
from swle_core.wording.first_page import first_page


def resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


@cache
def template(name: str) -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(resource(name))


class OneScreen:
    """The Overview sets its own buttons between the parts. `whole` has them all."""

    def __init__(self, result: Analysis, source: str) -> None:
        self._result, self._source, self._words = result, source, first_page(result.review)
        self._parts: Any = template("one_screen.html").module

    @property
    def figure(self) -> Markup:
        return Markup(self._parts.figure(self._source, self._words))

    @property
    def question(self) -> Markup:
        return Markup(self._parts.question(self._result.decision.kind, self._words))

    def charts(self) -> Markup:
        result, bars = self._result, ""
        if len(layers := result.layers()):
            bars = layer_bars(
                layers, cost_above_ceiling(result.pricer()), result.settings.tolerance
            )
        doubted = result.review.records["extremes"].status == "open"
        if_errors = result.review.extremes.if_errors if doubted else 0.0
        path = figure_path(result.figure_by_delta(), if_errors if if_errors > 0 else None)
        return Markup(self._parts.charts(Markup(bars), Markup(path)))

    def whole(self, charts: Markup | None = None) -> Markup:
        """With a button that saves it as a picture, which needs scripts to be allowed."""
        parts = self.figure + self.question + (charts or self.charts())
        script = Markup(resource("save_picture.js"))
        return Markup(self._parts.whole(parts, self._result.checks.values(), script))

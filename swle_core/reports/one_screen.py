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
from swle_core.views import paper
from swle_core.views.overview import first_page
from swle_core.views.view import kept


def resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


@cache
def template(name: str) -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(resource(name))


def _parts() -> Any:
    return template("one_screen.html").module


@kept
def heading(result: Analysis, source: str) -> tuple[Markup, Markup]:
    """The figure, and the largest open question. The Overview sets its own button beside that."""
    page = first_page(result)
    return Markup(_parts().figure(source, page)), Markup(
        _parts().question(result.decision.kind, page)
    )


@kept
def path(result: Analysis) -> Markup:
    """The figure by δ."""
    if_errors = result.extremes.if_errors if result.checks["extremes"].status == "open" else 0.0
    table = paper.figure_by_delta(result).table
    return Markup(figure_path(table, if_errors if if_errors > 0 else None))


@kept
def charts(result: Analysis) -> Markup:
    bars = ""
    if result.has_price and len(layers := result.layers()):
        bars = layer_bars(layers, cost_above_ceiling(result.pricer()), result.settings.tolerance)
    return Markup(_parts().charts(Markup(bars), path(result)))


def whole_screen(result: Analysis, source: str) -> Markup:
    """With a button that saves it as a picture, which needs scripts to be allowed."""
    parts = Markup("").join([*heading(result, source), charts(result)])
    script = Markup(resource("save_picture.js"))
    return Markup(_parts().whole(parts, result.checks.values(), script))

"""The one screen for management, as HTML. The Overview, the report and the picture all use it."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from swle_core.charts import waterfall
from swle_core.charts.figure_path import figure_path, period_path
from swle_core.charts.layer_bars import layer_bars
from swle_core.pricing.recommended import cost_above_ceiling
from swle_core.result.analysis import Analysis
from swle_core.views import overview, paper, time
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
    """The price, and the largest open question. The Overview sets its own button beside that."""
    page, reserved = first_page(result), overview.reservations(result).text
    question = _parts().question(result.decision.look, page, reserved)
    return Markup(_parts().figure(source, page)), Markup(question)


@kept
def path(result: Analysis) -> Markup:
    """The figure by δ."""
    if_errors = result.extremes.if_errors if result.checks["extremes"].status == "open" else 0.0
    table = paper.figure_by_delta(result).table
    return Markup(figure_path(table, if_errors if if_errors > 0 else None))


@kept
def evidence(result: Analysis) -> Markup:
    """The chart for the question that comes first, or else the layers."""
    first = result.decision.first_check if result.decision.kind != "ready" else ""
    if first == "current" and (change := time.change(result, 1)):
        table = change.table
        title, chart = (
            change.title,
            period_path(table.iloc[:, 0], None, f"{table.columns.name}: {table.columns[0]}"),
        )
    elif first in ("current", "mature") and result.has_outlook:
        table = (found := time.periods(result)).table
        axis = "Dots: the claims. Line: the model."
        title, chart = found.title, period_path(table["actual"], table.iloc[:, 3], axis)
    elif first != "extremes" and result.has_price and len(layers := result.layers()):
        above = cost_above_ceiling(result.pricer())
        title, chart = "Cost by layer of loss", layer_bars(layers, above, result.settings.tolerance)
    else:
        title, chart = paper.figure_by_delta(result).title, path(result)
    return Markup(_parts().chart(title, Markup(chart)))


def bridge_rows(result: Analysis) -> tuple[Markup, dict[str, Markup]]:
    """The waterfall's heading, and its rows by their labels, which the Overview makes buttons
    of."""
    view = overview.bridge(result)
    bars = waterfall.bars(view.table, result.has_price)
    rows = {label: Markup(f'<div class="fall">{bar}</div>') for label, bar in bars.items()}
    return Markup(_parts().chart(view.title, Markup(waterfall.STYLE))), rows


def whole_screen(result: Analysis, source: str) -> Markup:
    """With a button that saves it as a picture, which needs scripts to be allowed."""
    view = overview.bridge(result)
    bridge = _parts().chart(view.title, Markup(waterfall.waterfall(view.table, result.has_price)))
    parts = [*heading(result, source), _parts().charts(bridge, evidence(result))]
    script = Markup(resource("save_picture.js"))
    return Markup(
        _parts().whole(result.settings, Markup("").join(parts), result.checks.values(), script)
    )

"""The flags of `swle fit` and `swle find`. Each option of `analyze` has one of the same name."""

import argparse
from typing import Any

import pandas as pd

from swle_core.cli.shared import add_worker_arguments
from swle_core.options.declarations import OPTIONS, options_on
from swle_core.options.option import Topic
from swle_core.options.settings_file import READING_OPTIONS
from swle_core.reading.columns import fold

OUTPUTS = {
    "report": "the HTML report",
    "slides": "a PowerPoint deck",
    "workbook": "an Excel workbook of all tables",
    "save_settings": "a settings file",
    "rating_table": "the rating table, as CSV",
    "claims": "each claim's weight, influence and quantile residual, as CSV",
    "review": "the extreme claims with their hints, as CSV",
    "excluded": "the excluded rows, as CSV",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="text, a workbook, or a Parquet, SAS, Stata or R file; or a gzip or zip of one"
    )
    parser.add_argument(
        "--settings", metavar="FILE", help="start from a settings file; flags override it"
    )
    for topic in Topic:
        add = parser.add_argument_group(topic.value).add_argument
        for name in options_on(topic):
            option = OPTIONS[name]
            flag = option.flag or f"--{name.replace('_', '-')}"
            add(flag, dest=name, help=option.help.replace("%", "%%"), **option.form.flag)

    add = parser.add_argument_group("reading (detected unless given)").add_argument
    for name, kind in READING_OPTIONS.items():
        if name == "sheet":
            add("--sheet", action="append", help="repeat it to stack several")
        else:
            add(f"--{name.replace('_', '-')}", type=kind)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    for name, content in OUTPUTS.items():
        add(f"--{name.replace('_', '-')}", metavar="FILE", help=f"write {content}")
    add("--price-delta", type=float, metavar="D", help="the robust fit shown beside the MLE")
    add(
        "--include-claims",
        action="store_true",
        default=None,
        help="list single claims in the report, workbook and slides",
    )
    add_worker_arguments(parser)


def analysis_options(given: dict[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    """The options among the flags given. A flag's meaning may depend on the table's columns."""
    names = set(map(fold, table.columns))
    return {
        name: option.form.from_flag(given[name], lambda text: fold(text) in names)
        for name, option in OPTIONS.items()
        if name in given
    }

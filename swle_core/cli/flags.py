"""The flags of `swle fit` and `swle find`. Each option of `analyze` has one of the same name."""

import argparse
from contextlib import suppress
from dataclasses import fields
from typing import Any

import pandas as pd

from swle_core.cli.shared import add_worker_arguments
from swle_core.options.forms import SPLINE_DF
from swle_core.options.settings import CHOICES, Settings
from swle_core.options.settings_file import READING_OPTIONS
from swle_core.reading.columns import fold

_AMOUNTS = ("deductible", "limit", "truncated_above", "censored_below")
OUTPUTS = {
    "report": "the HTML report",
    "workbook": "an Excel workbook of all tables",
    "save_settings": "a settings file",
    "rating_table": "the rating table, as CSV",
    "claims": "each claim's weight, influence and quantile residual, as CSV",
    "excluded": "the excluded rows, as CSV",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="text, a workbook, or a Parquet, SAS, Stata or R file; or a gzip or zip of one"
    )
    parser.add_argument(
        "--settings", metavar="FILE", help="start from a settings file; flags override it"
    )
    columns: dict[str, Any] = {"nargs": "*", "metavar": "COL"}
    amount: dict[str, Any] = {"metavar": "COL|NUMBER"}
    switch: dict[str, Any] = {"action": argparse.BooleanOptionalAction}

    def choices(name: str) -> list[str]:
        return list(filter(None, CHOICES[name]))

    add = parser.add_argument_group("claims").add_argument
    add("--loss", metavar="COL")
    add("--deductible", **amount)
    add("--limit", **amount)
    add("--amounts", choices=choices("amounts"), help="what the loss column holds")
    add("--limit-caps", choices=choices("limit_caps"), help="default: what the loss column holds")
    add("--censored", metavar="COL", help="flags the claims that are still open")
    add("--truncated-above", **amount, help="larger losses are absent from the file")
    add("--censored-below", **amount, help="smaller losses are known only to be smaller")
    add("--bands", nargs="+", type=float, metavar="EDGE", help="losses are known only by band")
    add("--loss-upper", metavar="COL", help="each loss lies between --loss and this")

    add("--deductible-of", metavar="COL", help="percentage deductibles are shares of this column")
    add("--open-levels", nargs="+", metavar="LEVEL", help="the levels of --censored that are open")
    add("--counts", metavar="COL", help="each row is the average of this many claims")
    add("--totals", **switch, help="with --counts: each row is their total")
    add("--keep", nargs="+", action="extend", metavar="COL=LEVEL|COL=LOW..HIGH")
    add("--drop-rows", nargs="*", type=int, metavar="ROW", help="rows of the file to leave out")
    add("--date", metavar="COL")
    add("--day-first", **switch, help="01/02/2024 is the first of February")
    add("--trend", metavar="RATE|fit", help="yearly, such as 0.04")
    add("--trend-to", metavar="DATE", help="the date of the prices; default: the latest claim's")

    add = parser.add_argument_group("model").add_argument
    add("--family", metavar="F", help=", ".join(choices("family")))
    add("--components", type=int, metavar="N", help="of a mixture")
    add("--pareto-tail", type=float, metavar="AMOUNT", help="fit a Pareto tail above this loss")
    add("--flat-amounts", nargs="*", type=float, metavar="AMOUNT", help="standard settlements")
    add("--link", help="log, identity or canonical")
    add("--covariates", **columns)
    add("--categorical", **columns, help="numbers to treat as categories")
    add("--log", **columns, help="covariates, or the offset, to take the log of")
    add("--keep-blank", **columns, help="numbers whose blanks get an indicator")
    add("--origins", nargs="+", metavar="COL=VALUE", help="where the effect of a number is 0")
    add("--base-levels", nargs="+", metavar="COL=LEVEL")
    add("--min-level-count", type=int, metavar="N", help="group the levels with fewer claims")
    add("--merge", nargs="+", metavar="COL=LEVEL", help="merge these levels into the base level")
    add("--splines", nargs="+", metavar="COL[=DF]")
    add("--interaction", dest="interactions", nargs=2, action="append", metavar="COL")
    add("--dispersion", **columns, help="covariates of the dispersion")
    add("--offset", metavar="COL")

    add = parser.add_argument_group("weights and tests").add_argument
    add("--deltas", nargs="+", type=float, metavar="D")
    add("--alpha", type=float)
    add("--two-sided", **switch, help="Gamma weights that lighten tiny losses too")
    add("--centre", choices=choices("centre"))
    add("--calibration", choices=choices("calibration"))
    add(
        "--weight",
        dest="weights",
        action="append",
        type=lambda text: text.split(","),
        metavar="THETA,PHI",
        help="a weight by its hyperparameters, as in --weight=-0.001,1; repeat for more",
    )
    add("--covariance", choices=choices("covariance"))
    add("--tolerance", type=float, help="of the money check, as a share; default: 0.05")
    add("--tail-scan", **switch)
    add("--bootstrap", type=int, metavar="N", help="replications for the meta test")
    add("--seed", type=int)
    add("--searched", type=int, metavar="N", help="the model was chosen among so many")

    add = parser.add_argument_group("reading (detected unless given)").add_argument
    for name, kind in READING_OPTIONS.items():
        add(f"--{name.replace('_', '-')}", type=kind)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    for name, content in OUTPUTS.items():
        add(f"--{name.replace('_', '-')}", metavar="FILE", help=f"write {content}")
    add("--price-delta", type=float, metavar="D", help="the robust fit shown beside the MLE")
    add("--include-claims", action="store_true", help="put claim rows in the report and workbook")
    add_worker_arguments(parser)


def analysis_options(given: dict[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    chosen = {item.name: given[item.name] for item in fields(Settings) if item.name in given}
    names = set(map(fold, table.columns))
    for role in _AMOUNTS:
        if role in chosen and fold(chosen[role]) not in names:
            with suppress(ValueError):  # not a number either: analyze names the missing column
                chosen[role] = float(chosen[role])

    def split(text: str) -> tuple[str, str]:
        """Columns and levels may both hold '=', so cut where the left side is a column."""
        cuts = [i for i, letter in enumerate(text + "=") if letter == "="]
        cut = next((i for i in cuts if fold(text[:i]) in names), cuts[0])
        return text[:cut], text[cut + 1 :]

    for name in chosen.keys() & {"base_levels", "origins"}:
        chosen[name] = dict(map(split, chosen[name]))
    if "keep" in chosen:
        kept: dict[str, Any] = {}
        for name, text in map(split, chosen["keep"]):
            low, dots, high = text.partition("..")
            levels = kept[name] if isinstance(kept.get(name), list) else []
            kept[name] = {"from": low or None, "to": high or None} if dots else [*levels, text]
        chosen["keep"] = kept
    if "splines" in chosen:
        chosen["splines"] = {name: df or SPLINE_DF for name, df in map(split, chosen["splines"])}
    if "merge" in chosen:
        pairs = list(map(split, chosen["merge"]))
        chosen["merge"] = {name: [level for n, level in pairs if n == name] for name, _ in pairs}
    return chosen

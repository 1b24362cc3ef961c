"""`swle fit` and `swle find`."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from swle_core.cli import flags
from swle_core.cli.shared import check_outputs, workers, write_file
from swle_core.common import words
from swle_core.common.errors import DataError
from swle_core.common.plain import plain
from swle_core.options.choices import Choices
from swle_core.options.settings_file import READING_OPTIONS, load_settings, save_settings
from swle_core.options.terms import Terms
from swle_core.reading.table import read_table
from swle_core.reading.text import SEPARATORS
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.search.find import Search, find_model


def add_arguments(parser: argparse.ArgumentParser, *, search: bool = False) -> None:
    flags.add_arguments(parser)
    parser.set_defaults(run=run, search=search)


def run(options: argparse.Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    outputs = {
        f"--{name.replace('_', '-')}": given[name] for name in flags.OUTPUTS if name in given
    }
    check_outputs(outputs, {"the claims file": options.file})
    outputs.pop("--save-settings", None)  # which may bring its own settings file up to date
    check_outputs(outputs, {"the settings file": options.settings})
    saved = load_settings(options.settings) if options.settings else None
    reading = (saved.reading if saved else {}) | {
        k: given[k] for k in READING_OPTIONS if k in given
    }
    if len(options.sheet or ()) == 1:
        reading["sheet"] = options.sheet[0]
    by_name = {name: mark for mark, name in SEPARATORS.items()} | {"\\t": "\t"}
    if reading.get("separator") in by_name:
        reading["separator"] = by_name[reading["separator"]]
    table = read_table(options.file, **reading)
    if saved is None and options.loss is None:
        raise DataError(
            f"Name the loss column with --loss. The file has {words.quoted(table.columns, 25)}."
        )
    chosen = flags.analysis_options(given, table)
    chosen["settings"] = saved.with_cap if saved else None
    with workers(options) as progress:
        chosen |= {"jobs": options.jobs, "progress": progress}
        search = find_model(table, **chosen) if options.search else None
        result = search.best if search else analyze(table, **chosen)
    terms = replace(saved.terms, cap=None) if saved and saved.terms else None
    flagged = {"delta": options.price_delta, "with_claims": options.include_claims}
    choices = saved.choices if saved else Choices()
    if choices.delta not in result.robust_deltas:  # the saved fit may have no estimate now
        choices = replace(choices, delta=None)
    choices = replace(choices, **{name: flag for name, flag in flagged.items() if flag is not None})
    if options.save_settings:
        write_file(options.save_settings, save_settings(result.settings, reading, terms, choices))
    if outputs:
        _write_outputs(result, options, reading, terms, choices)
    if options.json:
        print(json.dumps(result.to_dict() | _search_data(search), allow_nan=False))
    else:
        print(_ranking(search) + result.summary())


def _search_data(search: Search | None) -> dict[str, Any]:
    if search is None:
        return {}
    models = search.table.reset_index().to_dict("records")
    return {"search": plain({"passed": search.passed, "text": search.text, "models": models})}


def _ranking(search: Search | None) -> str:
    if search is None:
        return ""
    from swle_core.views.comparison import ranked_models

    lines = ranked_models(search.table).text.assign(model=search.table.index)
    text = lines.iloc[:, :-1].to_string(index=False).splitlines()
    problems = (f"{name}: {problem}" for name, problem in search.table["problem"].dropna().items())
    rows = (f"{line}  {name}" for line, name in zip(text, ["model", *lines["model"]], strict=True))
    return "\n".join([search.text, "", *rows, *problems, "", ""])


def _write_outputs(
    result: Analysis,
    options: argparse.Namespace,
    reading: dict[str, Any],
    terms: Terms | None,
    choices: Choices,
) -> None:
    # Plotly and Jinja take a while to import, and a plain fit needs neither.
    from swle_core.pricing.rating import rating_table
    from swle_core.reports import spreadsheets
    from swle_core.reports.contents import Contents
    from swle_core.reports.document import html_report

    delta = result.fit(choices.delta or result.robust_delta).delta
    contents = Contents(
        result, delta, Path(options.file).name, choices.with_claims, reading, terms, choices
    )
    if options.report:
        write_file(options.report, html_report(contents))
    if options.slides:
        from swle_core.reports.slides import slides

        write_file(options.slides, slides(contents))
    if options.workbook:
        write_file(options.workbook, spreadsheets.workbook(contents))
    if options.rating_table:
        write_file(
            options.rating_table,
            spreadsheets.to_csv(rating_table(result.pricer(), contents.quoted)),
        )
    if options.claims:
        write_file(
            options.claims, spreadsheets.claims_csv_parts(result, delta, choices.identifiers)
        )
    if options.review:
        write_file(options.review, spreadsheets.review_csv(result, choices.identifiers))
    if options.excluded:
        write_file(options.excluded, spreadsheets.to_csv(result.audit.excluded_rows()))

"""`swle study`."""

import argparse
import json

from swle_core.cli.shared import add_worker_arguments, check_outputs, workers, write_file
from swle_core.common.plain import plain
from swle_core.studies import STUDIES, run_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", choices=STUDIES, help="; ".join(f"{k}: {s.title}" for k, s in STUDIES.items()))
    add("--replications", type=int, default=500, metavar="N", help="default: 500")
    add("--sizes", type=int, nargs="+", metavar="N", help="claims per replication")
    add("--case", help="run only the case of this name")
    add("--seed", type=int, default=0)
    add(
        "--folder", default="swle-studies", help="where finished replications are kept for resuming"
    )
    add("--csv", metavar="FILE", help="also write the table here")
    add("--json", action="store_true", help="print the table as JSON")
    add_worker_arguments(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    check_outputs({"--csv": options.csv} if options.csv else {}, {})
    with workers(options) as progress:
        table = run_study(
            options.study,
            options.replications,
            options.sizes,
            options.seed,
            case=options.case,
            jobs=options.jobs,
            folder=options.folder,
            progress=progress,
        )
    if options.csv:
        write_file(options.csv, table.to_csv(index=False, float_format="%.5f"))
    if options.json:
        print(json.dumps(plain(table.to_dict("records"))))
    else:
        print(table.to_string(index=False, float_format="{:.3f}".format, na_rep=""))

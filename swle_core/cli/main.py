"""Sends `swle` to the dashboard, and its commands to their own modules."""

import argparse
import os
import subprocess
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from swle_core.cli.console import spell_what_is_missing
from swle_core.common.errors import SwleError, SwleWarning
from swle_core.common.version import __version__

_OWN_FLAGS = ("-h", "--help", "--version")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    # Streamlit and the workers must not import the user's own secrets.py from the current folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in _OWN_FLAGS):
        return open_dashboard(arguments)
    spell_what_is_missing()
    from swle_core.cli import fit, study  # slow to load, and the dashboard needs neither

    parser = argparse.ArgumentParser(
        prog="swle",
        description="Robust loss regression and diagnostics. With no command, opens the dashboard "
        "and passes any flags to Streamlit, as in: swle --server.port 8600",
    )
    parser.add_argument("--version", action="version", version=f"SWLE Studio {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{fit,find,study}")
    fit.add_arguments(commands.add_parser("fit", help="analyse a claims file"))
    fit.add_arguments(commands.add_parser("find", help="find a model that prices it"), search=True)
    study.add_arguments(commands.add_parser("study", help="run a simulation study"))
    options = parser.parse_args(arguments)
    try:
        # The summary and the JSON hold every warning already.
        with warnings.catch_warnings(action="ignore", category=SwleWarning):
            options.run(options)
    except SwleError as error:
        print(f"swle: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("swle: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def app_script() -> Path:
    """A wheel carries the dashboard inside the package; a checkout has it beside the package."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_app" / "app.py"
    return bundled if bundled.exists() else package.parent / "app.py"


def open_dashboard(flags: list[str]) -> int:
    """Streamlit replaces this process, so signals reach it and this package never imports it."""
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(app_script()), *flags]
    # Visitors already run in threads, and idle BLAS threads spinning beside them slow all down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if os.name == "posix":
        os.execv(sys.executable, command)
    return subprocess.call(command)

"""The `swle` command."""

from swle_core.cli.main import main

__all__ = ["main"]

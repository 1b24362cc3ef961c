"""`analyze`, and the `Analysis` that it returns."""

from swle_core.result.analysis import Analysis

__all__ = ["Analysis"]

"""Robust regression and diagnostics for truncated and censored insurance losses.

The method is T. C. Fung's score-based weighted likelihood estimator (SWLE).
"""

from swle_core.analysis import analyze
from swle_core.comparison import compare_families
from swle_core.data.examples import load_example
from swle_core.errors import DataError, FitError, NotEstimableError, SwleError
from swle_core.reading.table import read_table
from swle_core.result import Analysis
from swle_core.settings import Settings
from swle_core.settings_file import load_settings, save_settings
from swle_core.version import __version__

__all__ = [
    "Analysis",
    "DataError",
    "FitError",
    "NotEstimableError",
    "Settings",
    "SwleError",
    "__version__",
    "analyze",
    "compare_families",
    "load_example",
    "load_settings",
    "read_table",
    "save_settings",
]

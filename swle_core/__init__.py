"""Robust regression and diagnostics for truncated and censored insurance losses.

The method is T. C. Fung's score-based weighted likelihood estimator (SWLE).
"""

import lazy_loader

from swle_core.common import parallel as parallel
from swle_core.common.moved import keep_old_paths

keep_old_paths()

# The public names are in __init__.pyi. They load on first use, so that `swle` can hand over to
# the dashboard without waiting for pandas and SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

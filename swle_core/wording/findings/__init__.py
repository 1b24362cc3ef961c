"""Each finding of the checks, as a headline and its evidence. There is a file for each check.

The headline of an open finding gives its size in money.
"""

from swle_core.wording.findings import complete, current, extremes, fit, mature
from swle_core.wording.findings.said import say

__all__ = ["complete", "current", "extremes", "fit", "mature", "say"]

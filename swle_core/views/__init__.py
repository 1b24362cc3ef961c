"""What readers are shown of a result. The pages, the report and the workbook all draw on these."""

from swle_core.views import (
    claims,
    comparison,
    data,
    diagnostics,
    model,
    overview,
    prices,
    tariff,
    teaching,
)
from swle_core.views.view import View

__all__ = [
    "View",
    "claims",
    "comparison",
    "data",
    "diagnostics",
    "model",
    "overview",
    "prices",
    "tariff",
    "teaching",
]

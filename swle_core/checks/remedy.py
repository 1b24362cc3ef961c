"""A way to settle a check, or to improve the model."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """A way to settle a check, or to improve the model.

    Apply it with `analyze(claims, settings=result.settings, **remedy.changes)`. One remedy is no
    change of options: where `search` is true, call `find_model` instead. `evidence` is a χ² less
    its df, by which changes to the model are ranked.
    """

    label: str
    reason: str
    changes: dict[str, Any]
    evidence: float = 0.0
    search: bool = False

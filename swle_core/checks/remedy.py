"""A way to settle a check, or to improve the model."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """A way to settle a check, or to improve the model.

    Apply it with `analyze(claims, settings=result.settings, **remedy.changes)`. One remedy is no
    change of options: where `search` is true, call `find_model` instead. `evidence` is a χ² less
    its df, by which changes to the model are ranked.

    favoured: the evidence points to this answer, and not to the others
    claims, average: for an answer about the file, the claims that it leads to and their average
    reading: for an answer about sheets, the arguments with which to call `read_table` again
    """

    label: str
    reason: str
    changes: dict[str, Any]
    evidence: float = 0.0
    search: bool = False
    favoured: bool = field(default=False, compare=False)
    claims: int | None = field(default=None, compare=False)
    average: float | None = field(default=None, compare=False)
    reading: dict[str, Any] = field(default_factory=dict)

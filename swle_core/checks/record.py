"""What a check returns: a record of findings, which hold facts and no sentences."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

from swle_core.options.settings import Settings

Status = Literal["ok", "open", "fails", "unknown"]
WORST_FIRST: tuple[Status, ...] = ("fails", "open", "unknown", "ok")


@dataclass(frozen=True)
class Proposal:
    """The facts of a remedy.

    changes: options for `analyze`
    facts: what `wording.remedies` needs for this `kind`
    evidence: a χ² less its df, by which changes to the model are ranked
    """

    kind: str
    changes: dict[str, Any]
    facts: dict[str, Any] = field(default_factory=dict)
    evidence: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One thing that a check found. Each kind is a subclass, with its own facts.

    status: "open" if only the user can answer it and the answer could move the figure by more than
        the tolerance, and "unknown" if the file cannot show it
    effect: the share by which the figure could move
    accepted: the user has answered its `question` with "that is as it should be"
    """

    question: ClassVar[str | None] = None  # its name in the option `accepted`, if it can be

    status: Status = "ok"
    effect: float = math.nan
    proposals: tuple[Proposal, ...] = ()
    accepted: bool = False

    @property
    def unsettled(self) -> bool:
        return self.status in ("open", "fails")

    @property
    def rank(self) -> tuple[int, float]:
        """The worst status first, then the most money. An unknown sum counts as the most."""
        size = math.inf if math.isnan(self.effect) else self.effect
        return WORST_FIRST.index(self.status), -size if self.unsettled else 0.0


@dataclass(frozen=True)
class Record:
    """One check's findings, the weightiest first. There is always at least one."""

    name: str
    findings: tuple[Finding, ...]
    proposals: tuple[Proposal, ...]

    @classmethod
    def of(cls, name: str, found: list[Finding], settings: Settings) -> "Record":
        findings = sorted((_answered(one, settings) for one in found), key=lambda one: one.rank)
        unsettled = [finding for finding in findings if finding.unsettled]
        proposals: list[Proposal] = []
        for finding in unsettled:
            proposals += [proposal for proposal in finding.proposals if proposal not in proposals]
        if unsettled and all(finding.question for finding in unsettled):
            questions = list(dict.fromkeys(finding.question for finding in unsettled))
            changes = {"accepted": [*settings.accepted, *questions]}
            proposals.append(Proposal("accept", changes, {"questions": questions}))
        return cls(name, tuple(findings), tuple(proposals))

    @property
    def lead(self) -> Finding:
        return self.findings[0]

    @property
    def status(self) -> Status:
        return self.lead.status


def _answered(finding: Finding, settings: Settings) -> Finding:
    """An accepted question is settled. What could not be checked at all stays unknown."""
    if not (finding.unsettled and finding.question in settings.accepted):
        return finding
    return replace(finding, status="ok" if finding.status == "open" else "unknown", accepted=True)

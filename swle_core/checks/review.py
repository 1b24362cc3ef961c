"""The five checks together. The decision is the worst of them."""

from collections.abc import Callable, Iterable
from typing import Literal

from swle_core.checks import complete, current, extremes, fit, mature
from swle_core.checks.record import Finding, Proposal, Record
from swle_core.checks.remedies import group_thin_levels, last_resort, model_changes
from swle_core.checks.subject import Subject
from swle_core.common.caching import cached_property

Kind = Literal["ready", "qualified", "not_ready"]

CHECKS: dict[str, Callable[[Subject], Iterable[Finding]]] = {
    "complete": complete.check,
    "current": current.check,
    "mature": mature.check,
    "fit": fit.check,
    "extremes": extremes.check,
}
_KINDS: dict[str, Kind] = {"fails": "not_ready", "open": "qualified"}


class Review(Subject):
    """All the facts from which the decision and its sentences are made."""

    @cached_property
    def records(self) -> dict[str, Record]:
        return {
            name: Record.of(name, list(check(self)), self.settings)
            for name, check in CHECKS.items()
        }

    @property
    def worst(self) -> Record:
        """The check that fails, or else the one with the largest open question."""
        return min(self.records.values(), key=lambda record: record.lead.rank)

    @property
    def first_step(self) -> str:
        """The check to settle first. No model should be sought for claims that may be wrong."""
        doubts = [name for name in ("complete", "extremes") if self.records[name].status == "open"]
        return doubts[0] if doubts and self.worst.name == "fit" else self.worst.name

    @property
    def kind(self) -> Kind:
        return _KINDS.get(self.worst.status, "ready")

    @cached_property
    def model_changes(self) -> list[Proposal]:
        """They take trial fits, so they wait until they are asked for."""
        return model_changes(self.diagnosis, self.pricer.check)

    @property
    def regrouping(self) -> list[Proposal]:
        return group_thin_levels(self.diagnosis.model)

    def proposals(self, name: str) -> list[Proposal]:
        """A check's remedies, the likeliest first."""
        record = self.records[name]
        if name != "fit":
            return list(record.proposals)
        if isinstance(record.lead, fit.Miss | fit.TermMissing) and record.status == "fails":
            return [*self.model_changes, *last_resort(self.settings, record), *self.regrouping]
        return [*record.proposals, *self.regrouping]

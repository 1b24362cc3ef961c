"""The five checks together. The decision is the worst of them."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import pandas as pd

from swle_core.checks.complete import check as complete
from swle_core.checks.context import CheckContext, Status
from swle_core.checks.current import check as current
from swle_core.checks.current.trend import Untrended
from swle_core.checks.extremes import check as extremes
from swle_core.checks.finding import Finding, question_names
from swle_core.checks.fit import check as fit
from swle_core.checks.fit.misses import Misfit
from swle_core.checks.mature import check as mature
from swle_core.checks.remedy import Remedy
from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.words import listing, percent, quoted, roughly
from swle_core.data.claims import Credible
from swle_core.options.settings import Settings

Kind = Literal["ready", "qualified", "not_ready"]

TOPICS = {one.CHECK.name: one.CHECK for one in (complete, current, mature, fit, extremes)}
_SIGNS = {"ok": "✓", "reserved": "◐", "open": "!", "fails": "✕", "unknown": "?"}


@dataclass(frozen=True)
class Check:
    """One of the five things that a price needs.

    status: "ok"; "open" if only you can answer it, and the answer could move the figure by more
        than the tolerance; "fails"; or "unknown" if the file cannot show it
    headline: the answer in one line
    evidence: the sentences behind it, which `detail` joins
    effect: the share by which the figure could move, or NaN
    remedies: the ways to settle an open or failed check, the likeliest first
    rows: a few rows of the file that show the question, or None
    offers: changes that you may want although nothing is in doubt, such as adding expenses
    reserved: it leaves a reservation
    """

    name: str
    status: Status
    headline: str
    evidence: tuple[str, ...]
    effect: float
    remedies: tuple[Remedy, ...]
    rows: pd.DataFrame | None = field(default=None, compare=False, repr=False)
    offers: tuple[Remedy, ...] = ()
    reserved: bool = False

    @property
    def detail(self) -> str:
        return " ".join(self.evidence)

    @property
    def title(self) -> str:
        return TOPICS[self.name].title

    @property
    def question(self) -> str:
        return TOPICS[self.name].question

    @property
    def look(self) -> str:
        """Its status, or "reserved" if it is settled but for a reservation."""
        return "reserved" if self.reserved and self.status in ("ok", "unknown") else self.status

    @property
    def label(self) -> str:
        """The status, for a reader."""
        return {"ok": "OK", "reserved": "Reservation"}.get(self.look, self.status.title())

    @property
    def mark(self) -> str:
        """The title behind a sign of the status, as in '✓ Fit' and '! Current: open'."""
        status = "" if self.look == "ok" else f": {self.label.lower()}"
        return f"{_SIGNS[self.look]} {self.title}{status}"


@dataclass(frozen=True)
class Decision:
    """Can you price with the standard fit (MLE)? It is the worst of the checks.

    kind: "not_ready" if a check fails, "qualified" if one is open, and otherwise "ready"
    reasons: the weightiest first
    ceiling: prices that depend on losses above it are extrapolation
    assumptions: what the file cannot show, and the questions that you have accepted
    first_check: the name of the check to settle first
    next_step: what to do now, in a sentence or two
    and_the_verdict: how the verdict, which may seem to say otherwise, goes with it
    reservations: the doubts that remain although nothing is asked, each with its size in money
    """

    kind: Kind
    headline: str
    reasons: tuple[str, ...]
    ceiling: float
    assumptions: tuple[str, ...] = ()
    first_check: str = ""
    next_step: str = ""
    and_the_verdict: str = ""
    reservations: tuple[str, ...] = ()

    @property
    def look(self) -> str:
        """Its kind, or "reserved" if it is ready with reservations."""
        return "reserved" if self.kind == "ready" and self.reservations else self.kind

    @property
    def label(self) -> str:
        return _label(self.kind, bool(self.reservations))


def _label(kind: Kind, reserved: bool = False) -> str:
    label = kind.replace("_", " ").capitalize()
    return f"{label}, with reservations" if reserved and kind == "ready" else label


class Reservation(NamedTuple):
    """`name` is its key in the option `reasons`, and `size` is money for each claim, or NaN."""

    name: str
    check: str
    headline: str
    size: float
    reason: str

    @property
    def sentence(self) -> str:
        size = f"about {roughly(self.size)} a claim" if math.isfinite(self.size) else "not known"
        return f"{self.headline}. Its size is {size}." + (self.reason and f" Reason: {self.reason}")


def check_accepted(settings: Settings) -> None:
    """Refuse an answer to a question that no finding asks."""
    known = sorted(question_names())
    if not set(settings.accepted) <= set(known):
        raise DataError(
            f"accepted must be a list of some of {quoted(known, len(known))}, but it is "
            f"{list(settings.accepted)}."
        )


class Review(CheckContext):
    """The review behind an `Analysis`: every finding, and what they come to."""

    @cached_property
    def findings(self) -> dict[str, list[Finding]]:
        """Those of each check, the weightiest first."""
        return {
            name: sorted(
                (found.answered(self.settings.accepted) for found in topic.findings(self)),
                key=lambda found: found.rank,
            )
            for name, topic in TOPICS.items()
        }

    def lead(self, name: str) -> Finding:
        """The finding that gives a check its status and its headline."""
        return self.findings[name][0]

    @property
    def credible(self) -> Credible | None:
        """The weighing of the rates, if the check `current` has made one."""
        weighings = (one.credible for one in self.findings["current"] if isinstance(one, Untrended))
        return next(weighings, None)

    @property
    def worst(self) -> str:
        """The check that fails, or else the one with the largest open question."""
        return min(TOPICS, key=lambda name: self.lead(name).rank)

    @property
    def first_check(self) -> str:
        """No trend or model should be sought for claims that may be wrong, or may still grow."""
        order = (
            ("complete", "extremes", "mature", "current")
            if self.worst in ("fit", "current")
            else ("complete",)
        )
        return next((name for name in order if self.lead(name).status == "open"), self.worst)

    @property
    def kind(self) -> Kind:
        status = self.lead(self.worst).status
        return "not_ready" if status == "fails" else "qualified" if status == "open" else "ready"

    @cached_property
    def checks(self) -> dict[str, Check]:
        checks = {}
        for name, findings in self.findings.items():
            further = TOPICS[name].further_remedies
            checks[name] = self._check(name, findings, further(self, findings) if further else [])
        return checks

    def questions(self, name: str) -> list[Check]:
        """Each of a check's open questions on its own, with the answers to it."""
        return [self._check(name, [one], []) for one in self.findings[name] if one.status == "open"]

    @cached_property
    def reservations(self) -> list[Reservation]:
        """The largest first. One of unknown size counts as the largest."""
        reasons = self.settings.reasons
        found = [
            Reservation(name, check, one.text(self).headline, one.size(self), reasons.get(name, ""))
            for check, findings in self.findings.items()
            for one in findings
            if one.is_reservation and one.question and (name := one.question.name)
        ]
        return sorted(found, key=lambda one: -one.size if math.isfinite(one.size) else -math.inf)

    def _check(self, name: str, findings: list[Finding], further: list[Remedy]) -> Check:
        texts = [finding.text(self) for finding in findings]
        unsettled = [finding for finding in findings if finding.unsettled]
        remedies: list[Remedy] = []
        for finding in unsettled:
            remedies += [remedy for remedy in finding.remedies(self) if remedy not in remedies]
        keep, lead = self._acceptance(unsettled, remedies), findings[0]
        remedies = [*keep, *remedies] if lead.likely_as_it_is else [*remedies, *keep]
        if remedies and lead.evident:
            remedies[0] = replace(remedies[0], favoured=True)
        if TOPICS[name].counts_claims:
            remedies = [self.with_outcome(remedy) for remedy in remedies]
        return Check(
            name,
            lead.status,
            texts[0].headline,
            tuple(sentence for text in texts for sentence in text.sentences),
            lead.effect,
            (*remedies, *further),
            lead.example(self) if lead.unsettled else None,
            tuple(self.with_outcome(offer) for one in findings for offer in one.offers(self)),
            any(one.is_reservation for one in findings),
        )

    def _acceptance(self, unsettled: list[Finding], own: list[Remedy]) -> list[Remedy]:
        """The remedy that accepts these findings as they stand, unless one of their own does."""
        questions = [one.question for one in unsettled if one.question and one.acceptable]
        if not questions or len(questions) < len(unsettled):
            return []
        answers = {question.name: question.answer for question in questions}
        label, changes = (
            listing(answers.values()),
            {"accepted": [*self.settings.accepted, *answers]},
        )
        if any(
            remedy.changes.keys() <= {"accepted", "cap"}
            and answers.keys() <= set(remedy.changes.get("accepted", ()))
            for remedy in own
        ):
            return []
        if all(question.of_fact for question in questions):
            return [Remedy(label[0].upper() + label[1:], "Nothing changes.", changes)]
        reason = "This price stays the same. The doubt stays beside it, as a reservation."
        return [Remedy(f"Record that you {label}", reason, changes)]

    @cached_property
    def decision(self) -> Decision:
        findings = [finding for found in self.findings.values() for finding in found]
        unsettled = sorted((one for one in findings if one.unsettled), key=lambda one: one.rank)
        of_the_fit = [one for one in self.findings["fit"] if not one.unsettled]
        texts = [finding.text(self) for finding in (*unsettled, *of_the_fit)]
        headline, doubt = texts[0].headline, self.lead("extremes")
        if doubt.unsettled and doubt is not unsettled[0]:  # both prices are always in the headline
            headline += f". {doubt.text(self).headline}"
        if self.kind == "ready" and self.reservations:
            headline = self.reservations[0].headline
        assumptions = (
            f"{one.text(self).headline}." + (" You have accepted that." if one.accepted else "")
            for one in findings
            if one.accepted or one.status == "unknown"
        )
        return Decision(
            self.kind,
            f"{_label(self.kind, bool(self.reservations))}: {headline[0].lower()}{headline[1:]}",
            tuple(sentence for text in texts for sentence in text.sentences),
            self.pricer.check.ceiling,
            tuple(assumptions),
            self.first_check,
            self._next_step(),
            self._and_the_verdict(),
            tuple(one.sentence for one in self.reservations),
        )

    def _and_the_verdict(self) -> str:
        """The verdict is about the shape of the curve, and the decision about the money."""
        verdict, fit = self.verdict, self.lead("fit")
        both = f"The verdict is '{verdict.kind}' and the decision is '{_label(self.kind)}'"
        tolerance = percent(self.settings.tolerance)
        if isinstance(fit, Misfit) and (fit.unsettled or fit.accepted):
            if verdict.rejected:
                return f"{both}: the tests find a misfit, and it is large enough to move the price."
            return (
                f"{both}: the tests look only at the curve's shape, and the money check finds "
                "costs that it misses."
            )
        if not self.diagnosis.has_mle:
            return f"{both}: the robust fits stand, but a price needs the standard one."
        if fit.status in ("fails", "unknown"):
            return f"{both}: the model's costs could not be checked."
        if verdict.kind == "outliers" and self.lead("extremes").unsettled:
            return f"{both}: a few claims distort the fit, and you must say if they are errors."
        money = "the tests and the money check both pass"
        if verdict.rejected:
            money = (
                "the tests detect a misfit in the curve, but the decision goes by the money, and "
                f"no cost that can be checked is clearly out by over {tolerance}"
            )
        elif verdict.kind == "inconclusive":
            money = "the tests show little, but the money check passes"
        if self.kind == "ready":
            return f"{both}: {money}."
        return f"{both}: {money}; a question under '{TOPICS[self.worst].title}' is still open."

    def _next_step(self) -> str:
        if self.kind == "ready":
            return "Price with this model" + (
                ", and pass its reservations on." if self.reservations else "."
            )
        settle = f"Settle the open question under '{TOPICS[self.first_check].title}' first."
        return self.lead(self.first_check).next_step(self) or settle

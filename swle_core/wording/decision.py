"""The checks and the decision as readers get them. Every page, file and command shows these."""

from collections.abc import Callable
from dataclasses import dataclass

from swle_core.checks import fit
from swle_core.checks.record import Finding, Record, Status
from swle_core.checks.review import Kind, Review
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import amount, p_equals, up_to
from swle_core.wording.findings import say
from swle_core.wording.remedies import Remedy, remedy

LABELS = {"ready": "Ready", "qualified": "Qualified", "not_ready": "Not ready"}
_STATUSES = {"ok": "OK", "open": "Open", "fails": "Fails", "unknown": "Unknown"}
_SIGNS = {"ok": "✓", "open": "!", "fails": "✕", "unknown": "?"}
_CHECKS = {
    "complete": ("Complete", "Are these the right amounts, one for each claim?"),
    "current": ("Current", "Are they in today's money?"),
    "mature": ("Mature", "Have they reached their final size?"),
    "fit": ("Fit", "Does the model reproduce what they cost?"),
    "extremes": ("Extreme claims", "Does the figure rest on a few claims that may be wrong?"),
}


@dataclass(frozen=True)
class Check:
    """One of the five things that a price needs.

    status: "ok"; "open" if only you can answer it, and the answer could move the figure by more
        than the tolerance; "fails"; or "unknown" if the file cannot show it
    headline: the answer in one line
    evidence: the sentences behind it, which `detail` joins
    effect: the share by which the figure could move, or NaN
    remedies: the ways to settle an open or failed check, the likeliest first
    """

    name: str
    status: Status
    headline: str
    evidence: tuple[str, ...]
    effect: float
    remedies: tuple[Remedy, ...]

    @property
    def detail(self) -> str:
        return " ".join(self.evidence)

    @property
    def title(self) -> str:
        return _CHECKS[self.name][0]

    @property
    def question(self) -> str:
        return _CHECKS[self.name][1]

    @property
    def label(self) -> str:
        """The status, for a reader."""
        return _STATUSES[self.status]

    @property
    def mark(self) -> str:
        """The title behind a sign of the status, as in '✓ Fit' and '! Current: open'."""
        status = "" if self.status == "ok" else f": {self.status}"
        return f"{_SIGNS[self.status]} {self.title}{status}"


@dataclass(frozen=True)
class Decision:
    """Can you price with the standard fit (MLE)? It is the worst of the checks.

    kind: "not_ready" if a check fails, "qualified" if one is open, and otherwise "ready"
    reasons: the weightiest first
    ceiling: prices that depend on losses above it are extrapolation
    assumptions: what the file cannot show, and the questions that you have accepted
    """

    kind: Kind
    headline: str
    reasons: tuple[str, ...]
    ceiling: float
    assumptions: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return LABELS[self.kind]


def check(review: Review, name: str) -> Check:
    record = review.records[name]
    said = [say(finding, review) for finding in record.findings]
    evidence = tuple(sentence for one in said for sentence in one.sentences)
    remedies = tuple(map(remedy, review.proposals(name)))
    return Check(name, record.status, said[0].headline, evidence, record.lead.effect, remedies)


def questions(review: Review, name: str) -> list[Check]:
    """Each of a check's open questions on its own, with the answers to it."""
    asked = []
    for finding in (one for one in review.records[name].findings if one.status == "open"):
        headline, sentences = say(finding, review)
        answers = tuple(map(remedy, Record.of(name, [finding], review.settings).proposals))
        asked.append(Check(name, "open", headline, tuple(sentences), finding.effect, answers))
    return asked


def decision(review: Review) -> Decision:
    findings = [finding for record in review.records.values() for finding in record.findings]
    unsettled = sorted((one for one in findings if one.unsettled), key=lambda one: one.rank)
    of_the_fit = [one for one in review.records["fit"].findings if not one.unsettled]
    said = [say(finding, review) for finding in (*unsettled, *of_the_fit)]
    headline, doubt = said[0].headline, review.records["extremes"].lead
    if doubt.unsettled and doubt is not unsettled[0]:  # both prices are always in the headline
        headline += f". {say(doubt, review).headline}"
    return Decision(
        review.kind,
        f"{LABELS[review.kind]}: {headline[0].lower()}{headline[1:]}",
        tuple(sentence for one in said for sentence in one.sentences),
        review.pricer.check.ceiling,
        tuple(_assumption(f, review) for f in findings if f.accepted or f.status == "unknown"),
    )


def _assumption(finding: Finding, review: Review) -> str:
    headline = say(finding, review).headline
    return f"{headline}. You have accepted that." if finding.accepted else f"{headline}."


def next_step(review: Review) -> str:
    lead = review.worst.lead
    if review.kind == "ready":
        return "Price with this model."
    if review.first_step == "extremes":
        return "Review the extreme claims. Until you do, any model takes them as real."
    if review.records[review.first_step].status == "open":
        return f"Settle the open question under '{_CHECKS[review.first_step][0]}' first."
    if isinstance(lead, fit.Untested):
        return "Add values of δ below 1, so that the model can be tested."
    if isinstance(lead, fit.NoLayer):
        return "Add claims, from more years or from a similar book."
    if review.settings.searched:
        return (
            "No model tried reproduces the cost. Check the columns, or model parts of the book "
            "apart."
        )
    return (
        "Find a model that reproduces the cost. The search tries the other families, tails and "
        "missing terms."
    )


def tests_explained(review: Review) -> str:
    """Why the statistical tests may seem to say otherwise than the decision."""
    overall, meta = review.diagnosis.overall_p_value, review.diagnosis.grid.meta_test.p_value
    usable = review.kind != "not_ready"
    text = f"The overall test gives {p_equals(overall)}."
    if overall < LEVEL and usable:
        text += (
            " It shows that a misfit exists, not that it matters: the decision rests on the money, "
            "which the model reproduces."
        )
    elif overall >= LEVEL and not usable:
        text += (
            " It looks only at the shape of the curve, and passing it does not show that the "
            "costs are right."
        )
    if meta < LEVEL <= overall:
        text += (
            f" The meta test below gives {p_equals(meta)}. That is no contradiction: it rejects "
            "true models far too often, and decides nothing."
        )
    return text


def changes(before: Review, after: Review) -> list[str]:
    """What moving from one analysis to another would change."""
    cap = min(review.price()["cap"] for review in (before, after))
    figures: dict[str, Callable[[Review], str]] = {
        "Decision": lambda review: LABELS[review.kind],
        "Verdict": lambda review: review.diagnosis.judgement.kind.title(),
        "Layers that miss": lambda review: str(review.pricer.check.layers["miss"].sum()),
        f"Payment per claim, for losses{up_to(cap) or ' of any size'}": lambda review: amount(
            review.price(cap)["estimate"]
        ),
    }
    pairs = {name: (figure(before), figure(after)) for name, figure in figures.items()}
    return [
        f"{name}: {old}, as now" if old == new else f"{name}: {old} → {new}"
        for name, (old, new) in pairs.items()
    ]

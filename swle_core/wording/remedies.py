"""Each remedy's label, and the reason for it."""

from dataclasses import dataclass
from typing import Any

from swle_core.checks.record import Proposal
from swle_core.common.thresholds import THIN
from swle_core.common.words import agree, amount, count, exact, listing, percent, quoted
from swle_core.wording.verdict import term_reason

_TERMS = {
    "curve": "Fit a curve for",
    "interaction": "Add the interaction of",
    "dispersion": "Let the dispersion vary with",
}
_ANSWERS = {
    "excluded": "price without the excluded rows",
    "repeated": "count each row as a claim",
    "threshold": "take the file to hold all losses",
    "capped": "take the marked claims as whole losses",
    "reserve": "leave the reserve out",
    "nil_claims": "price for a paid claim",
    "loss_column": "keep this loss column",
    "open_claims": "keep the open claims as they are",
    "late_claims": "accept the risk of late claims",
    "few_claims": "price on these few claims",
    "below_recorded": "price below the recorded average",
    "beyond_ceiling": "price the largest losses apart",
}
# Those that need no facts
_PLAIN = {
    "search": ("Find a model", "The search tries the other families, tails and missing terms."),
    "two_sided": (
        "Give very small claims less weight too",
        "The model cannot explain its smallest claims, and these weights discount only large ones.",
    ),
    "payments": (
        "The amounts are payments, net of the deductible",
        "A payment may well be smaller than its deductible, so these rows are then used.",
    ),
    "no_deductible": (
        "The file holds all losses, however small",
        "The deductible then hides nothing, and the figure is for the whole loss.",
    ),
    "limit_on_top": (
        "The limit applies on top of the deductible",
        "It then caps the payment, and may be lower than the deductible.",
    ),
    "fit_trend": ("Fit a trend", "Each claim is restated at the rate that the claims show."),
    "no_trend": ("There is no trend", "As when the amounts have been indexed already."),
    "open_as_final": (
        "Take the open claims as final",
        "That is right if their amounts include a reserve for what is still to be paid.",
    ),
    "open_as_bounds": (
        "Take the open claims as lower bounds",
        "That is right if their amounts are only what has been paid so far.",
    ),
    "closed_only": (
        "Leave the open claims out",
        "Large claims settle last, so closed claims alone tend to be too cheap.",
    ),
}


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


def remedy(proposal: Proposal) -> Remedy:
    label, reason = _PLAIN.get(proposal.kind) or _from_facts(proposal)
    return Remedy(label, reason, proposal.changes, proposal.evidence, proposal.kind == "search")


def _from_facts(proposal: Proposal) -> tuple[str, str]:
    facts, changes = proposal.facts, proposal.changes
    match proposal.kind:
        case "term":
            term = facts["term"]
            return f"{_TERMS[term.kind]} {listing(term.columns)}", term_reason(term)
        case "flat_amounts":
            shares = facts["shares"]
            return (
                "Set the flat amounts apart",
                f"{sum(shares.values()):.0%} of the claims sit on {listing(map(exact, shares))}.",
            )
        case "tail":
            by_risk = " for the base risk" if changes.get("tail_by_risk") else ""
            return (
                f"Add a Pareto tail above {amount(changes['pareto_tail'])}{by_risk}",
                f"The {count(facts['claims'], 'claim')} above it get a curve of their own, so that "
                "their cost falls on the layers that bear it.",
            )
        case "rate_by_cover":
            return (
                f"Rate by the {facts['role']}" + (", with a curve" if "splines" in changes else ""),
                f"Claims differ by {facts['role']} beyond what it cuts off, so it marks a class of "
                "risk. Limit and deductible factors are then for a given class.",
            )
        case "valuations":
            return (
                "Use each claim's latest valuation",
                f"The rows of one '{changes['claim_id']}' are then snapshots, in the order of "
                f"'{changes['valued']}'.",
            )
        case "transactions":
            return (
                "Sum each claim's rows",
                f"The rows of one '{changes['claim_id']}' are then payments, and reversals net "
                "out.",
            )
        case "threshold":
            return (
                f"Only losses from {amount(changes['deductible'])} are in the file",
                "That amount becomes the deductible, and the figure is for the excess over it.",
            )
        case "capped":
            return (
                f"'{changes['censored']}' marks the capped claims",
                "Their losses are then at least as large as recorded, and the figure has no limit.",
            )
        case "add_reserve":
            return (
                f"Add {quoted(changes['add'])}",
                "The amount is then an estimate of each claim's whole cost.",
            )
        case "other_loss":
            return f"Use '{changes['loss']}' as the loss", "The rest of the mapping stays."
        case "closed_date":
            return (
                f"Allow for late settlement, by '{changes['closed_date']}'",
                "The figure is then for claims as they will finally settle.",
            )
        case "earlier":
            return (
                f"Keep only the claims before {facts['period']}",
                "They have had longer to settle. Closing dates would let you use them all.",
            )
        case "recent":
            return (
                f"Keep only the claims from {facts['year']} on",
                "No steady trend follows all the periods, and the latest matter most.",
            )
        case "group_levels":
            return (
                f"Group the {count(facts['levels'], 'thin level')}",
                f"With under {THIN} claims, a level's relativity is mostly noise.",
            )
        case "family":
            return (
                f"Try the {facts['rival']} family",
                f"In a quick trial, it explains these claims better than the {facts['own']}.",
            )
        case "tolerance":
            return (
                f"Tolerate a gap of {percent(changes['tolerance'])}",
                "The search found no closer model. The wider tolerance holds for every check, and "
                "the report states it.",
            )
        case "grid":
            return (
                f"Use δ = {listing(f'{delta:g}' for delta in changes['deltas'])}",
                "The test needs a robust fit to compare with the standard one.",
            )
        case "keep_blank":
            return (
                f"Keep the claims with no {facts['column']}",
                "A blank then has an effect of its own.",
            )
        case "no_log":
            return (
                f"Use {facts['column']} as it is, and not its log",
                "Rows where it is 0 or less can then be used.",
            )
        case "give_trend":
            return (
                f"Apply a trend of {percent(changes['trend'])} a year",
                "Change the rate to your own view of inflation.",
            )
        case "all_real":
            return (
                agree(facts["claims"], "It is real", "They are all real"),
                "The figure then carries their cost, as it does now.",
            )
        case "leave_out":
            return (
                f"Leave out the {count(facts['claims'], 'extreme claim')}",
                "That is right only if they are errors. It is better to correct them, since any "
                "real ones among them take their cost with them.",
            )
        case "accept":
            answers = listing(_ANSWERS[question] for question in facts["questions"])
            return (
                answers.capitalize(),
                "No figure changes. Your answer is stated beside the figure as an assumption.",
            )
    raise ValueError(f"A proposal of the kind {proposal.kind!r} has no sentences.")

"""The one decision: can this model be priced with? Its reasons are in plain words and in money."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from swle_core.common.errors import SwleError
from swle_core.common.words import amount, count, listing, p_equals, percent, roughly, rounded
from swle_core.data.audit import MUCH
from swle_core.data.groups import Groups, group_by
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_checks import unseen_share
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.model.build import build_model
from swle_core.model.severity import Severity
from swle_core.model.standard import fit_standard
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import UNCHECKED

LABELS = {"ready": "Ready", "qualified": "Qualified", "not_ready": "Not ready"}
_HEADLINES = {
    "ready": "the model reproduces what the claims cost",
    "qualified": "the model reproduces what the claims cost, with reservations",
    "not_ready": "the model does not reproduce what the claims cost",
    "unchecked": "the model could not be checked",
}
_ROUGH = 0.15  # the precision of the check on all the layers together
_MOSTLY = 0.5
_SHOWN = 3


@dataclass(frozen=True)
class Decision:
    """About the standard fit (MLE), which carries every claim. The weightiest reason is first."""

    kind: str  # a key of LABELS
    headline: str
    reasons: tuple[str, ...]
    ceiling: float  # prices that depend on losses above it are extrapolation

    @property
    def label(self) -> str:
        return LABELS[self.kind]


def decide(
    diagnosis: Diagnosis, pricer: Pricer, open_claims: Callable[[], pd.DataFrame]
) -> Decision:
    check = pricer.check

    def decision(kind: str, reasons: list[str], headline: str | None = None) -> Decision:
        text = f"{LABELS[kind]}: {_HEADLINES[headline or kind]}"
        return Decision(kind, text, tuple(reasons), check.ceiling)

    if check.cuts.size == 0:
        few = (
            f"With {count(len(pricer.claims), 'claim')}, no layer has enough of them to be checked."
        )
        return decision("not_ready", [few, *_exclusions(pricer)], "unchecked")
    moves = [price_move(pricer, term) for term in diagnosis.verdict.missing]
    faults = [*_misses(check), *(text for size, text in moves if size > check.tolerance)]
    reservations = [*_exclusions(pricer), *_open_claims(pricer, open_claims), *_reach(pricer)]
    if faults:
        return decision("not_ready", faults + reservations)
    if diagnosis.verdict.kind == "inconclusive":
        return decision("not_ready", [diagnosis.verdict.text, *reservations], "unchecked")
    reservations += [text for _, text in moves] or _rejection(diagnosis)
    total = check.total
    passed = (
        f"Up to {amount(check.ceiling)} a loss, the claims cost {rounded(total['actual'])} and the "
        f"model expects {rounded(total['expected'])}. No layer or segment is off by more than both "
        f"{percent(check.tolerance)} and what chance explains."
    )
    if (precision := total["upper"] - total["ratio"]) > _ROUGH:
        reservations.append(
            f"The {count(len(pricer.claims), 'claim')} are few for so wide a spread: their total "
            f"cost is checked only to ±{percent(precision)}."
        )
    return decision("qualified" if reservations else "ready", [*reservations, passed])


def gap(actual: float, expected: float) -> str:
    """How the model's figure compares with the claims'."""
    way = "short" if expected < actual else "too much"
    return (
        f"the claims cost {rounded(actual)} and the model expects {rounded(expected)}, which is "
        f"{rounded(abs(actual - expected))} {way}"
    )


def _misses(check: MoneyCheck) -> Iterator[str]:
    """The largest in money first."""
    for table, noun in ((check.layers, "layer"), (check.segments, "segment")):
        if not table["miss"].to_numpy().any():
            continue
        missed = table[table["miss"]]
        order = np.argsort(-(missed["actual"] - missed["expected"]).abs().to_numpy(), kind="stable")
        for key, row in missed.iloc[order[:_SHOWN]].iterrows():
            where = (
                f"In the layer from {amount(row['bottom'])} to {amount(row['top'])}"
                if noun == "layer"
                else f"Where {key[0]} is {key[1]}, up to {amount(check.segment_top)} a loss"
            )
            yield f"{where}, {gap(row['actual'], row['expected'])}."
        if (more := len(missed) - _SHOWN) > 0:
            yield (
                f"{count(more, f'more {noun}').capitalize()} {'misses' if more == 1 else 'miss'} "
                "as well."
            )


def price_move(pricer: Pricer, term: MissingTerm) -> tuple[float, str]:
    """The most that adding the term changes a segment's expected cost, and the sentence for it."""
    claims, design = pricer.claims, pricer.severity.model.design
    try:
        mended = replace(claims, settings=claims.settings.revised(**term.changes))
        after = Pricer(
            Severity(*fit_standard(build_model(mended), pricer.severity.start))
        ).check.segment_costs.expected
    except SwleError:
        return 0.0, f"{term.reason} This model cannot take the term, so its effect is not known."
    groupings = [group_by(claims, design, name) for name in term.columns]
    if term.kind == "interaction":
        groupings = [reduce(Groups.crossed, groupings)]
    moves = [
        (abs(new / old - 1), groups.labels.name, label, old / size, new / size)
        for groups in groupings
        for label, size, old, new in zip(
            groups.labels,
            groups.sums(claims.counts * np.ones(len(claims))),
            groups.sums(pricer.check.segment_costs.expected),
            groups.sums(after),
            strict=True,
        )
    ]
    size, name, label, old, new = max(moves)
    return size, (
        f"{term.reason} Allowing for that moves a price by up to {percent(size)}: from "
        f"{amount(old)} to {amount(new)} a claim, where {name} is {label}."
    )


def _rejection(diagnosis: Diagnosis) -> list[str]:
    verdict, result = diagnosis.verdict, p_equals(diagnosis.overall_p_value)
    if verdict.kind == "outliers":
        return [
            f"{verdict.headline} ({result}). Review {count(len(verdict.rows), 'claim')} before "
            "relying on the tail."
        ]
    return [
        f"The test rejects the exact shape of the curve ({result}), as it does most curves once "
        "there are many claims. The misfit is too small to show in the money, so the model is "
        "usable."
    ] * verdict.rejected


def _exclusions(pricer: Pricer) -> Iterator[str]:
    audit = pricer.claims.audit
    if audit.share_excluded > MUCH:
        reasons = (
            audit.table()["amount"]
            .iloc[1:-1]
            .abs()
            .set_axis(list(audit.excluded))
            .drop(audit.out_of_scope)
        )
        yield (
            f"{percent(audit.share_excluded)} of the recorded money, "
            f"{rounded(audit.amount_excluded)}, is left out, chiefly because the "
            f"{reasons.idxmax()}. The model describes only the rest."
        )
    if audit.rows_without_amount > MUCH * audit.rows_read:
        yield (
            f"{audit.rows_without_amount:,} of the {audit.rows_read:,} rows have no usable amount."
        )


def _open_claims(pricer: Pricer, means: Callable[[], pd.DataFrame]) -> Iterator[str]:
    if not (still_open := int(pricer.claims.seen.still_open.sum())):
        return
    table = means()
    mean, limit = table["mean"], table["limit"].iloc[0]
    if not (mean / mean.iloc[0] - 1).abs().max(skipna=False) <= pricer.check.tolerance:
        capped = f" up to {amount(limit)}" * bool(limit < np.inf)
        ways = listing(f"{amount(value)} with them {how}" for how, value in mean.items())
        yield (
            f"The {count(still_open, 'open claim')} matter{'s' * (still_open == 1)}: the mean "
            f"loss{capped} is {ways}. The prices take them as censored, which means at least as "
            "large as recorded."
        )


def _reach(pricer: Pricer) -> Iterator[str]:
    """What lies beyond the range that was checked."""
    check, severity, claims = pricer.check, pricer.severity, pricer.claims
    rows = claims.order[:: max(1, len(claims) // 2_000)]
    seen, start = (
        claims.seen.take(rows),
        np.minimum(np.maximum(check.ceiling, claims.seen.lower[rows]), claims.cap[rows]),
    )
    expected = severity.claims.take(rows).layer_cost(
        start, claims.cap[rows], (seen.lower, seen.upper)
    ).mean() * len(claims)
    actual = np.maximum(
        np.minimum(claims.seen.least, claims.cap) - np.maximum(check.ceiling, claims.seen.lower), 0
    ).sum()
    if max(actual, expected) > UNCHECKED / (1 - UNCHECKED) * check.layers["actual"].sum():
        model = (
            "sets no upper bound" if expected == np.inf else f"expects about {roughly(expected)}"
        )
        yield (
            f"Much of the cost lies above {amount(check.ceiling)} a loss, where too few claims "
            f"can check it. They show {rounded(actual)} there, and the model {model}."
        )
    if (unseen := unseen_share(severity)) > _MOSTLY:
        yield (
            f"The model puts {percent(min(unseen, 0.99))} {'or more ' * (unseen > 0.99)}of all "
            "losses outside the range that was recorded. Rely on the figures per payment, not on "
            "those per ground-up loss."
        )

"""The verdict, and the terms that a model lacks, in sentences."""

import math
from dataclasses import dataclass

from swle_core.common.thresholds import LEVEL, TRIMMED
from swle_core.common.words import count, listing, p_equals, roughly
from swle_core.data.audit import describe_rows
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.outliers import Misfit, Outliers
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.diagnostics.verdict import Judgement

_ENDS = {"large": "large losses", "small": "tiny payments", "both": "large and tiny claims"}


@dataclass(frozen=True, kw_only=True)
class Verdict(Judgement):
    """Does the model fit, do a few outliers distort it, or is it the wrong model?

    `kind` is "consistent", "outliers", "misspecified" or "inconclusive". For outliers, `rows` are
    their rows in the file, and `delta` is the fit that describes the other claims.
    """

    headline: str
    text: str

    @property
    def label(self) -> str:
        return self.kind.title()


def verdict(diagnosis: Diagnosis) -> Verdict:
    headline, text = _sentences(diagnosis)
    return Verdict(**vars(diagnosis.judgement), headline=headline, text=text)


def _sentences(diagnosis: Diagnosis) -> tuple[str, str]:
    found, family = diagnosis.judgement, diagnosis.model.family.label
    if found.kind == "inconclusive" and not math.isnan(diagnosis.overall_p_value):
        fits, converged = len(diagnosis.grid.fits), len(diagnosis.grid.converged)
        return (
            f"The test of the {family} model is inconclusive",
            f"There is no estimate for {fits - converged} of the {count(fits - 1, 'robust fit')}, "
            f"so passing the test ({p_equals(diagnosis.overall_p_value)}) shows little. Try milder "
            "weights, or a simpler family.",
        )
    if found.kind == "inconclusive":
        return (
            f"The {family} model has not been tested",
            "No robust fit could be compared with the standard one, so nothing shows whether the "
            "model can be trusted. Add values of δ below 1, or see why they failed.",
        )
    moved = _movement(diagnosis)
    if found.missing:
        reasons = " ".join(map(term_reason, found.missing))
        if diagnosis.overall_p_value >= LEVEL:
            moved += ", but that test cannot see a missing term"
        return f"The {family} model is misspecified: a term is missing", f"{reasons} {moved}."
    if found.misfit:
        return (
            f"The {family} model is misspecified",
            f"{moved}. Outliers do not explain it: {_misfit(found.misfit)}.",
        )
    if found.outliers and found.end and found.delta:
        fit = diagnosis.fit(found.delta)
        return (
            f"A few {_ENDS[found.end]} distort the {family} fit",
            f"{moved}. The ordinary claims follow the model, as fitted at {fit.label}. "
            + _outliers(diagnosis, found.outliers),
        )
    text = f"{moved}, and the residuals show no missing term."
    if not diagnosis.settings.is_plain:
        text += " A flexible curve can absorb keying errors, so that does not clear the claims."
    return f"No evidence against the {family} model", text


def _movement(diagnosis: Diagnosis) -> str:
    overall, drifting = diagnosis.overall_p_value, diagnosis.judgement.drifting
    verb = "move" if overall < LEVEL else "hold still"
    text = f"The estimates {verb} when extreme claims are given less weight ({p_equals(overall)})"
    if drifting:
        text += f", most clearly {listing(map(diagnosis.model.parameters.plain_name, drifting), 3)}"
    return text


def _misfit(misfit: Misfit) -> str:
    return {
        "no_robust_fit": "no robust fit has an estimate",
        "too_many_outside": f"{misfit.outside:.0%} of the claims lie where the model puts only "
        f"{2 * TRIMMED:.0%}",
        "no_fit": "the model has no fit once the extreme claims are set aside",
        "still_fails": "the test still fails once the extreme claims are set aside",
        "rival": f"the {misfit.rival} family fits the ordinary claims better",
        "too_few_extremes": "there are fewer extreme claims than the model expects, not more",
    }[misfit.kind]


def _outliers(diagnosis: Diagnosis, found: Outliers) -> str:
    claims, parts = diagnosis.model.claims, []
    if found.large.size:
        parts.append(
            f"It cannot explain {count(found.large.size, 'large loss')}, of up to about "
            f"{roughly(claims.loss[found.large].max())} "
            f"{describe_rows(claims.rows[found.large], False)}. Nothing in the data can tell a "
            "real large loss from an error. Correct any errors; real losses must be paid for, and "
            "a Pareto tail can price them."
        )
    if found.small.size:
        parts.append(
            f"It cannot explain {count(found.small.size, 'tiny payment')}, of as little as "
            f"{roughly(claims.loss[found.small].min())} "
            f"{describe_rows(claims.rows[found.small], False)}. Such amounts are often fees, token "
            "payments or keying errors. They cost next to nothing, but widen the fitted spread "
            "and so its tail: remove them if they are not claims."
        )
        if diagnosis.settings.one_sided:
            parts.append("These weights discount only large losses, so make them two-sided.")
    return " ".join(parts)


def term_reason(term: MissingTerm) -> str:
    names = listing(term.columns)
    return {
        "curve": f"The effect of {names} is curved, and the model takes it as straight.",
        "interaction": f"The effect of {term.columns[0]} differs with {term.columns[-1]}.",
        "dispersion": f"The spread of the losses changes with {names}.",
    }[term.kind]


def disagreement(fits: FitSet, parameter: str | None = None) -> str:
    """What to say when the Wald form and the score form reach different conclusions."""
    if not (pairs := fits.forms_disagree(parameter)):
        return ""
    return (
        "The Wald form and the score form disagree about "
        f"{fits.model.parameters.plain_name(parameter) if parameter else 'all the parameters'}, "
        f"for {count(pairs, 'pair')} with the first fit. Trust the score form, which decides the "
        "verdict: the Wald form rejects true models too often where the estimates are far from "
        "linear in the data."
    )

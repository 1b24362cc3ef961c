"""What can be seen to be wrong only after the fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swle_core.common.words import listing
from swle_core.model.anchor import Anchor
from swle_core.model.boundaries import boundary_notes
from swle_core.model.fits import Fit
from swle_core.model.severity import Severity

MOSTLY_UNSEEN = 0.5  # beyond this share, figures per ground-up loss are mainly extrapolation


def failed_fits(fits: Sequence[Fit]) -> list[str]:
    return [
        f"{fit.label} has no estimate and is left out of the Wald tests: {fit.problem}."
        for fit in fits
        if not fit.converged
    ]


def fit_warnings(severities: Sequence[Severity], anchor: Anchor) -> list[str]:
    """`severities` has every fit of the grid, the failed ones too."""
    model, fits = severities[0].model, [severity.fit for severity in severities]
    warnings = failed_fits(fits)
    if anchor.wild and (rows := anchor.wild_rows(model)):
        warnings.append(
            f"The loss in {rows} is far from all the others and wrecks the standard fit (MLE). "
            "Check it for a keying error or a token payment. Every fit includes it, but δ is "
            "calibrated and the Wald tests are scaled without it."
        )
    warnings += boundary_notes(model, [fit for fit in fits if fit.converged])
    if (
        unseen := next(one for one in severities if one.fit.converged).unseen_share
    ) > MOSTLY_UNSEEN:
        share = f"{unseen:.0%}" if unseen < 0.995 else "Over 99%"
        where = "below the deductible"
        if model.settings.truncated_above is not None:
            where += " or above the upper truncation point"
        warnings.append(
            f"{share} of the fitted distribution lies {where}, where no claim was seen. "
            "Ground-up figures are extrapolation; rely only on figures for the covered range."
        )
    # On copies, so that each fit does not keep every claim's parameters in memory
    index = {s.fit.label: replace(s).smooth.tail_index.min() for s in severities if s.fit.converged}
    if heavy := [label for label, value in index.items() if value <= 1]:
        which = "every fit" if len(heavy) == len(index) > 1 else listing(heavy)
        some = " for some risks" if model.settings.dispersion and not model.tail else ""
        warnings.append(
            f"The fitted mean is infinite{some} (a tail index of 1 or less) under {which}. "
            "Only limited losses can be priced with such a fit."
        )
    return warnings


def infinite_moments(tail_index: float) -> str:
    """What a tail index means for the mean and the variance, in a sentence."""
    if tail_index == np.inf:
        return "The tail is lighter than any power, so the mean and the variance are finite."
    lead = f"The tail index is {tail_index:.2f}, so"
    if tail_index <= 1:
        return f"{lead} the mean is infinite, and the variance too. Price only up to a limit."
    if tail_index <= 2:
        return f"{lead} the mean is finite but the variance is infinite."
    return f"{lead} the mean and the variance are finite."

"""What must be said beside a p-value whose level is known to be off.

docs/validation.md gives the rates at which the tests reject a true model.
"""

from dataclasses import dataclass

from swle_core.model.build import Model

_FEWEST_MEASURED = 250
_CROWDED = 20  # claims per parameter
_FEW_CLUSTERS = 30
_MODEST = 1_000


@dataclass(frozen=True)
class Cautions:
    overall: str | None
    meta: str
    tail_scan: str | None
    scan_meta: str = "These χ² p-values tend to be too small in modest samples."


def cautions_for(model: Model, searched: int) -> Cautions:
    settings, claims = model.settings, len(model.claims)
    modest = claims < _MODEST
    overall = {
        f"This model was chosen among {searched} on the same claims, so its p-value and its money "
        "check flatter it. Cross-validation is the fairer test.": searched > 0,
        "With so few claims for this model, the overall p-value is only a rough guide.": (
            claims < max(_FEWEST_MEASURED, _CROWDED * len(model.parameters.names))
        ),
        "With so few clusters, the p-values and the intervals are only a rough guide.": (
            model.claims.clusters is not None and len(set(model.claims.clusters)) < _FEW_CLUSTERS
        ),
        "Overlapping loss ranges leave only the observed scores to scale the test by. It is then "
        "cautious, and can miss a few outliers.": model.sample.scheme is None,
    }
    meta = (
        "The meta test's χ² p-value is too small: in modest samples it rejects true models far "
        "more often than 5% of the time. It does not decide the verdict; the bootstrap corrects it."
    )
    if settings.bands:
        meta += " On banded losses it can reject nearly all true models, so ignore it."
    scan = "On so few claims, take the scan as a pointer only."
    return Cautions(
        " ".join(text for text, applies in overall.items() if applies) or None,
        meta,
        scan if modest else None,
    )

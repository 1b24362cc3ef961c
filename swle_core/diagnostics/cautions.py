"""What must be said beside a p-value whose level is known to be off.

The rates are those of docs/validation.md: how often a test at the 5% level rejects a true model.
"""

from dataclasses import dataclass

from swle_core.model.build import Model

_FEWEST_MEASURED = 150
_CROWDED = 20  # claims per parameter


@dataclass(frozen=True)
class Cautions:
    overall: str | None
    meta: str
    tail_scan: str
    scan_meta: str = "These χ² p-values tend to be too small in modest samples."


def cautions_for(model: Model) -> Cautions:
    settings, claims = model.settings, len(model.claims)
    overall = []
    if claims < _FEWEST_MEASURED or claims < _CROWDED * len(model.parameters.names):
        overall.append(
            "With so few claims for this model, the overall p-value is only a rough guide."
        )
    if model.sample.scheme is None or settings.covariance == "empirical":
        overall.append(
            "Under the empirical covariance an outlier widens its own error, so the test can miss "
            "a few outliers."
        )
    if settings.family == "inverse_gamma" and claims < 500:
        overall.append(
            "On so few claims, the inverse Gamma's test rejects true models about 7% of the "
            "time, not 5%."
        )
    meta = (
        "The meta test's χ² p-value is too small: in modest samples it rejects true models far "
        "more often than 5% of the time. It does not decide the verdict; the bootstrap corrects it."
    )
    if len(settings.weights or settings.deltas[1:]) > 4:
        meta += " More than five fits make it worse still."
    if settings.bands:
        meta += " On banded losses it rejects most true models, and should be ignored."
    scan = "The tail scan rejects true models more often than 5%, so read it as a pointer."
    return Cautions(" ".join(overall) or None, meta, scan)

"""The choices that shape a download, and change no result."""

from dataclasses import dataclass

from swle_core.options import forms


@dataclass(frozen=True)
class Choices:
    """None leaves a choice to the product.

    delta: the robust fit that is shown beside the MLE
    with_claims: the report, the workbook and the slides list single claims
    identifiers: the columns that say which claim a row is, in a list of claims
    risk_deductible, risk_limit: the columns of a file of risks to score. "" says that it has none.
    """

    delta: float | None = None
    with_claims: bool = False
    identifiers: tuple[str, ...] | None = None
    risk_deductible: str | None = None
    risk_limit: str | None = None

    def __post_init__(self) -> None:
        checks = {
            "delta": forms.POSITIVE,
            "with_claims": forms.SWITCH,
            "identifiers": forms.NAMES,
            "risk_deductible": forms.OPTIONAL_NAME,
            "risk_limit": forms.OPTIONAL_NAME,
        }
        for name, form in checks.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, form.checked(name, value))

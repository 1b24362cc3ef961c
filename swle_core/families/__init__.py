"""The loss distributions. The estimator sees them only through `Family`."""

from swle_core.families.base import Family
from swle_core.families.gamma import Gamma
from swle_core.families.inverse_gamma import InverseGamma
from swle_core.families.inverse_gaussian import InverseGaussian
from swle_core.families.normal import Lognormal, Normal

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (Lognormal(), Gamma(), InverseGaussian(), InverseGamma(), Normal())
}
LOSS_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.positive_losses)

__all__ = ["FAMILIES", "LOSS_FAMILIES", "Family"]

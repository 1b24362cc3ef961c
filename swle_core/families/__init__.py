"""The loss distributions. The estimator sees them only through `Family` and `Law`."""

from swle_core.families.base import TAILS, Family
from swle_core.families.exponential_mixture import ExponentialMixture
from swle_core.families.gamma import Gamma
from swle_core.families.gb2 import GB2, Burr, LogLogistic, Pareto
from swle_core.families.inverse_gamma import InverseGamma
from swle_core.families.inverse_gaussian import InverseGaussian
from swle_core.families.lognormal_mixture import LognormalMixture
from swle_core.families.normal import Lognormal, Normal
from swle_core.families.weibull import Weibull

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Lognormal(),
        Gamma(),
        InverseGaussian(),
        InverseGamma(),
        Normal(),
        Weibull(),
        LogLogistic(),
        Pareto(),
        Burr(),
        GB2(),
        LognormalMixture(),
        ExponentialMixture(),
    )
}
LOSS_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.positive_losses)
# Its location is the log median, and the score of that is bounded, so no claim can pull it far.
YARDSTICK = LogLogistic.name
TAIL_FAMILY = Pareto.name  # of the excess over a threshold

__all__ = ["FAMILIES", "LOSS_FAMILIES", "TAILS", "TAIL_FAMILY", "YARDSTICK", "Family"]

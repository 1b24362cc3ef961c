"""Which single family describes the ordinary claims, whatever the largest are?"""

from dataclasses import replace

from swle_core.data.claims import Claims
from swle_core.diagnostics.ranking import Contender, families_for, rank_families
from swle_core.estimation.solver import Solution, solve
from swle_core.estimation.weights import FLAT
from swle_core.families import Family
from swle_core.model.anchor import WINDOW_TOP, Anchor
from swle_core.model.fits import calibrate

# The family is chosen on the claims up to WINDOW_TOP. The smallest are left out too, since token
# payments say nothing of the tail.
WINDOW_BOTTOM = 0.005
AS_PLAUSIBLE = 6.0  # in BIC or AIC: a family this close to the best may explain the largest claims
_MOST_PARAMETERS = 3  # a fourth lets a family bend towards a group of errors
# The δ of the ordinary model. The first would leave a tail shape too little to go on.
_DELTA, _DELTA_WITH_SHAPES = 0.01, 0.1


def ordinary_delta(family: Family) -> float:
    return _DELTA_WITH_SHAPES if family.shape_names else _DELTA


def ranked_in_window(relative: Claims, *, flexible: bool = False) -> list[Contender]:
    """The single families, the best first.

    The `flexible` ones have too many parameters to be the ordinary model, but may explain a tail.
    """
    single = (family for family in families_for(relative) if family.components is None)
    chosen = (family for family in single if (family.size > _MOST_PARAMETERS) == flexible)
    return rank_families(relative, chosen, (WINDOW_BOTTOM, WINDOW_TOP))


def plausible(contenders: list[Contender], beside: list[Contender]) -> list[Contender]:
    """Those that fit the window about as well as the best of `beside`."""
    best = [one.criteria for one in beside]
    return [
        one for one in contenders if one.criteria.close_to(best, bic=AS_PLAUSIBLE, aic=AS_PLAUSIBLE)
    ]


def stretched(contender: Contender) -> Contender:
    """With the MLE on all the claims, which reaches as far as it can for the largest."""
    return _moved(contender, solve(contender.whole.sample, FLAT, contender.theta))


def made_robust(contender: Contender) -> Contender:
    """With the SWLE's estimate on all the claims, if that has a root."""
    model, start = contender.whole, contender.theta
    weight = calibrate(model, Anchor(start), two_sided=True).weight(ordinary_delta(model.family))
    if weight is None:
        return contender
    return _moved(contender, solve(model.sample, weight, start, model.predictors.free(start)))


def _moved(contender: Contender, found: Solution) -> Contender:
    if found.failure:
        return contender
    return replace(contender, theta=found.theta, criteria=contender.window.criteria(found.theta))

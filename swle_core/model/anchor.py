"""The estimate at which δ is calibrated and the tests are scaled: the MLE, unless it is wrecked.

One mis-keyed claim can carry the MLE so far that weights calibrated on it discount nothing, and
tests scaled by it see nothing. The MLE of the other claims then takes its place in those two
jobs. Every fit still uses every claim.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.data.audit import describe_rows
from swle_core.data.claims import Claims
from swle_core.data.trend import restated
from swle_core.estimation.score import score
from swle_core.estimation.starts import maximise
from swle_core.estimation.weights import FLAT
from swle_core.model.build import Model, build_model, with_guard
from swle_core.model.parts import body_claims
from swle_core.numerics.arrays import Array, Mask

WILD_GAP = 20  # no smooth tail leaves a factor this wide empty; a slipped unit does
WILD_SHARE = 0.05  # a larger group is a kind of claim, and no accident
# Wild claims wreck the MLE if they lower the other claims' log-likelihood by this much: in all,
# which is far beyond chance, and for each claim, so that a large book is not judged by its size.
WRECKED, WRECKED_EACH = 20.0, 0.02
# Errors are sought above this quantile, which leaves room for twice the 3% of them that the method
# is meant to bear.
WINDOW_TOP = 0.94


@dataclass(frozen=True)
class Anchor:
    theta: Array
    kept: Mask | None = None  # marks the claims that it rests on, if not all of them
    wild: bool = True  # were the others left out because they wreck the MLE?

    def ordinary(self, values: Array) -> Array:
        return values if self.kept is None else values[self.kept]

    def wild_rows(self, model: Model) -> str | None:
        """'2 rows (rows 4 and 9)'."""
        if self.kept is None:
            return None
        return describe_rows(model.claims.rows[model.rows[~self.kept]])


def choose_anchor(model: Model, mle: Array) -> Anchor:
    if tame := without_wild_claims(model):
        own, wrecked = (score(model.sample, t, FLAT).log_fit for t in (tame.theta, mle))
        cost = tame.ordinary(own - wrecked)
        if cost.sum() > max(WRECKED, WRECKED_EACH * cost.size):
            return tame
    return Anchor(mle)


def without_wild_claims(model: Model) -> Anchor | None:
    """The MLE of the ordinary claims, if there are wild ones and it exists."""
    kept = before_the_gaps(model.scale.to_loss(model.sample.y), model.family.positive_losses)
    if kept.all():
        return None
    solution = maximise(model.sample.take(np.flatnonzero(kept)))
    usable = not solution.failure and model.sample.predictors.allows(solution.theta)
    return Anchor(solution.theta, kept) if usable else None


def anchor_below_the_top(claims: Claims) -> tuple[Model, Anchor] | None:
    """For a model with no MLE: the fit to all but the largest claims, as a truncated sample.

    None if that has no estimate either, or if a Pareto tail takes the largest claims already.
    """
    if claims.settings.pareto_tail is not None:
        return None
    found = _below_the_top(claims)
    if found and claims.settings.trend == "fit":  # the claims, too, are restated at that rate
        model, anchor = found
        return _below_the_top(restated(model.claims, model.parameters.report(anchor.theta)[1]))
    return found


def _below_the_top(claims: Claims) -> tuple[Model, Anchor] | None:
    model = with_guard(build_model(claims))
    body = body_claims(model.claims)[1]
    top = float(np.quantile(body.loss, WINDOW_TOP, method="lower"))
    rows, seen = body.seen.within(-np.inf, top)
    solution = maximise(model.robust.observing(model.rows[rows], seen))
    if solution.failure or not model.robust.predictors.allows(solution.theta):
        return None
    return model, Anchor(solution.theta, np.isin(np.arange(len(body)), rows), wild=False)


def before_the_gaps(losses: Array, positive: bool) -> Mask:
    """False for the few claims at either end that a wide gap parts from the rest."""
    size = losses if positive else np.abs(losses - np.median(losses))
    ordered, few = np.sort(size), max(1, int(WILD_SHARE * size.size))
    gaps = np.flatnonzero(ordered[1:] > WILD_GAP * ordered[:-1])
    first = gaps[gaps < few].max(initial=-1) + 1 if positive else 0
    last = gaps[gaps >= size.size - 1 - few].min(initial=size.size - 1)
    return np.asarray((size >= ordered[first]) & (size <= ordered[last]))

"""The shares of the flat amounts, given the distribution of the other claims.

With odds o_j against the body, a claim that is seen within T is on amount j with probability
o_j / (P(T) + Σ o within T). A censored claim may be on any amount within its interval.
"""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.data.claims import Claims
from swle_core.distributions.base import Distribution
from swle_core.distributions.wrappers import FlatAmounts
from swle_core.model.parts import flat_amounts
from swle_core.numerics.arrays import Array, Pair


@dataclass(frozen=True)
class Shares:
    """`before` and `after` are amounts × claims: the chance of each, given T and given the loss."""

    claims: Claims
    fitted: FlatAmounts
    before: Array
    after: Array

    @classmethod
    def fit(cls, claims: Claims, body: Distribution) -> "Shares":
        amounts, kinds = flat_amounts(claims)
        seen, known = claims.seen, kinds == np.arange(amounts.size)[:, None]
        fitted = FlatAmounts(body, amounts, np.zeros(amounts.size), claims.factor)
        intervals = (seen.lower, seen.upper), (seen.least, seen.most)
        held = [fitted.held(*interval) for interval in intervals]
        smooth = [np.exp(body.log_mass(*interval)) + 1e-300 for interval in intervals]
        odds = known.sum(axis=1) * smooth[0].mean() / np.sum(kinds < 0)
        for _ in range(2_000):  # a fixed point that raises the likelihood at every step
            before, after = (
                odds[:, None] * within / (mass + odds @ within)
                for within, mass in zip(held, smooth, strict=True)
            )
            after += known
            change = after.sum(axis=1) / before.sum(axis=1)
            odds = odds * change
            if np.abs(change - 1).max() < 1e-11:
                break
        return cls(claims, replace(fitted, log_odds=np.log(odds)), before, after)

    @cached_property
    def covariance(self) -> Array:
        """Of the log odds, were the body known."""
        information = self.after @ self.after.T - self.before @ self.before.T
        information += np.diag(self.before.sum(axis=1) - self.after.sum(axis=1))
        return np.asarray(np.linalg.inv(information))

    @cached_property
    def moves(self) -> Array:
        return np.asarray(self.covariance @ (self.after - self.before))

    @cached_property
    def response(self) -> Array:
        """∂(log odds)/∂(the body's parameters), which act through P(T) and P(interval)."""
        seen, body = self.claims.seen, self.fitted.body

        def pull(chances: Array, interval: Pair) -> Array:
            slopes = body.derivative(lambda b: b.log_mass(*interval), body.log_mass(*interval))
            return np.asarray(chances * (1 - chances.sum(axis=0)) @ np.nan_to_num(slopes).T)

        seen_pull = pull(self.before, (seen.lower, seen.upper))
        return np.asarray(self.covariance @ (seen_pull - pull(self.after, (seen.least, seen.most))))

"""From a fit of size given the lag to settlement, to claims as they will finally settle."""

from dataclasses import dataclass

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.data.claims import LAG
from swle_core.data.lags import Lags
from swle_core.data.terms import LagCurve
from swle_core.distributions.base import Distribution
from swle_core.distributions.settled import Settled
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array
from swle_core.numerics.ranks import ascending

# The curve is followed to this multiple of the longest lag seen, and is level from there. A claim
# that waits ten years is dearer than one that waits three, but no file of three can say by how
# much.
_REACH = 1.5
_RISKS = 300  # which are enough for the chance of passing a deductible
_GROUPS = 10  # of the jackknife


@dataclass(frozen=True)
class FinalSize:
    """`fitted` is each closed claim's distribution, at its own lag."""

    model: Model
    theta: Array
    fitted: Distribution
    lags: Lags

    @cached_property
    def _curve(self) -> tuple[LagCurve, Array]:
        """The curve's term, and ∂(its coefficients)/∂θ. A redundant column has no coefficient."""
        basis = self.model.design.mean
        term = basis.terms[-1]
        assert isinstance(term, LagCurve)
        columns = sum(len(one.names) for one in basis.terms)
        to_raw = np.zeros((columns, len(basis.kept) + 1))
        to_raw[list(basis.kept)] = basis.to_user[1:]
        return term, to_raw[-len(term.names) :]

    def _directions(self, lags: Array) -> Array:
        term, lags = self._curve[0], np.minimum(lags, self.lags.longest + np.log(_REACH))
        return np.array(list(term.columns({LAG: lags})), dtype=float) - list(term.columns({}))

    def shifts(self, lags: Array) -> Array:
        """What each lag adds to the linear predictor, beside the typical lag."""
        loadings = self._curve[1]
        return np.asarray(loadings @ self.theta[: loadings.shape[1]] @ self._directions(lags))

    def _passing(self, lags: Array) -> Array:
        """At each lag, the share of the losses that pass their deductibles, up to a factor."""
        claims = self.model.claims
        rows = claims.sample(_RISKS)
        risks, bounds = self.fitted.take(rows), (claims.seen.lower[rows], claims.seen.upper[rows])
        own, as_seen = self.shifts(np.asarray(claims.variables[LAG])[rows]), risks.log_mass(*bounds)
        moved = (risks.moved(shift - own).log_mass(*bounds) for shift in self.shifts(lags))
        return np.array([np.exp(mass - as_seen).mean() for mass in moved]) + 1e-12

    @cached_property
    def shares(self) -> Array:
        """Of the ground-up losses. Quick claims are small, so more of them stay out of the file."""
        shares = self.lags.final.shares / self._passing(self.lags.final.lags)
        return np.asarray(shares / shares.sum())

    def of(self, at_typical_lag: Distribution) -> Settled:
        lags = self.lags.final.lags
        return Settled(
            at_typical_lag, self.shifts(lags), self.shares, self._directions(lags), self._curve[1]
        )

    @cached_property
    def covariance(self) -> Array:
        """What not knowing the lags adds to the covariance of the coefficients of the mean.

        The intercept gets the jackknife variance of the average effect of the lag. Each covariate
        gets that of its own effect on the lag, as a regression on orthonormal columns has it.
        """
        unit = self.model.scale.predictor(self.model.predictors.link)[1]
        # The groups are dealt at random, from an order that is the claims' own and not the file's.
        order = ascending(self.lags.until, self.lags.end, self.lags.history.paid)
        order, levels = np.random.default_rng(0).permutation(order), []
        for group in range(_GROUPS):
            mix = self.lags.take(np.delete(order, slice(group, None, _GROUPS))).final
            levels.append(np.log(mix.shares @ np.exp(unit * self.shifts(mix.lags))) / unit)
        own = self.shifts(self.lags.of_paid_claims)
        variances = np.full(self.model.predictors.n_mean, own.var() / own.size)
        variances[0] = (_GROUPS - 1) * np.var(levels)
        claims, lags = self.model.claims, self.lags.of_paid_claims
        if isinstance(claims.settings.trend, str) and claims.years is not None and self.lags.pace:
            # An error in the pace of settlement goes into an estimated trend.
            slope = own.std() / lags.std()
            variances[0] += (slope * self.lags.pace_error * claims.years.mean()) ** 2
        variances[-np.count_nonzero(self._curve[1].any(axis=1)) or variances.size :] = 0.0
        return np.diag(variances)

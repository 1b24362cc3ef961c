"""What the mixtures share: U is one of several shifted and stretched copies of a kernel.

    f(z) = Σ_k share_k · rate_k · exp(κ(rate_k · (z − mean_k)))

The shapes are each later component's log ratio of medians to the first, then its log odds against
the first, then any log SDs. The means are centred, so that U has mean 0.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from swle_core.families.base import MIXTURES, Family, Law, Shape
from swle_core.families.location_scale import LogLocationScale, NoiseLaw
from swle_core.numerics import jets
from swle_core.numerics.arrays import Array, Mask
from swle_core.numerics.jets import Jet, Number, as_array, as_jet, both_ways
from swle_core.numerics.noise import LogDensity

_FARTHEST, _RAREST = 60.0, 20.0


class Parts(NamedTuple):
    """One entry per component."""

    log_share: Array
    mean: Array
    log_sd: Array


class Mixture(LogLocationScale):
    tail = MIXTURES
    reported = "The coefficients give the mean of the log loss. Ratios are to the first component."
    has_phi = False
    components: int
    kernel_variance: float
    stretches: bool  # has each component its own SD?

    def __init__(self, components: int = 2) -> None:
        self.components = components
        self.shape_names = tuple(shape.name for shape in self.box(1.0))
        self.block = 2_000_000 // (2 + len(self.shape_names)) ** 2

    @abstractmethod
    def kernel(self, w: Array) -> tuple[Array, Array, Array]:
        """κ, κ′ and κ″, for a kernel with mean 0."""

    @abstractmethod
    def kernel_survival(self, w: Array) -> tuple[Array, Array, Array]:
        """The same for the kernel's log P(W > w)."""

    @abstractmethod
    def kernel_tail(self, w: Array, *, upper: bool) -> Array: ...

    @abstractmethod
    def draw_kernel(self, rng: np.random.Generator, size: int) -> Array: ...

    def sized(self, components: int) -> Family:
        return _sized(type(self), components)

    def box(self, residual_sd: float) -> tuple[Shape, ...]:
        later = range(2, self.components + 1)
        # A narrow component gains any amount of likelihood on round amounts, and prices nothing.
        sds = np.log(residual_sd / 4), np.log(residual_sd * 100)
        return (
            *(Shape(f"size_ratio[{k}]", -_FARTHEST, _FARTHEST) for k in later),
            *(Shape(f"odds[{k}]", -_RAREST, _RAREST) for k in later),
            *(Shape(f"sigma[{k}]", *sds) for k in (1, *later) if self.stretches),
        )

    def _numbers(self, shapes: Sequence[Number]) -> tuple[Number, Number, Number]:
        """The fields of `Parts`, as jets if the shapes are."""
        later = self.components - 1
        zero = 0.0 * shapes[0] if len(shapes) else 0.0
        gaps = jets.join([zero, *shapes[:later]])
        odds = jets.join([zero, *shapes[later : 2 * later]])
        log_share = odds - jets.log(jets.total(jets.exp(odds)))
        mean = gaps - jets.total(jets.exp(log_share) * gaps)
        return log_share, mean, jets.join(shapes[2 * later :] or [zero] * self.components)

    def parts(self, shapes: tuple[float, ...]) -> Parts:
        return Parts(*map(as_array, self._numbers(shapes)))

    def shapes_of(self, parts: Parts) -> tuple[float, ...]:
        """The inverse of `parts`, with the components in order of size."""
        log_share, mean, log_sd = (np.asarray(part)[np.argsort(parts.mean)] for part in parts)
        sds = log_sd if self.stretches else ()
        return (*(mean[1:] - mean[0]), *(log_share[1:] - log_share[0]), *sds)

    def tidy(self, shapes: Array) -> Array:
        return np.array(self.shapes_of(self.parts(tuple(shapes))))

    def density(self, *shapes: Number) -> LogDensity:
        log_share, mean, log_sd = self._numbers(shapes)
        rate, level = jets.exp(-log_sd), log_share - log_sd
        if isinstance(rate, Jet):
            return _MixedJet(self.kernel, as_jet(level), rate, as_jet(mean))
        levels, rates, means = (as_array(part)[:, None] for part in (level, rate, mean))

        def log_density(z: Number) -> Number:
            if isinstance(z, Jet):  # one component with no shapes
                return z.through(*self.kernel(z.value))
            terms = levels + self.kernel(rates * (z - means))[0]
            top = terms.max(axis=0)
            return top + np.log(np.exp(terms - top).sum(axis=0))

        return log_density

    def survival(self, *shapes: Number) -> LogDensity:
        if not shapes:  # one component
            return lambda z: as_jet(z).through(*self.kernel_survival(as_jet(z).value))
        log_share, mean, log_sd = map(as_jet, self._numbers(shapes))
        return _MixedJet(self.kernel_survival, log_share, jets.exp(-log_sd), mean)

    def log_tail(self, z: Array, shapes: tuple[float, ...], *, upper: bool) -> Array:
        log_share, mean, log_sd = (part[:, None] for part in self.parts(shapes))
        terms = log_share + self.kernel_tail((z - mean) * np.exp(-log_sd), upper=upper)
        top = np.maximum(terms.max(axis=0), -1e300)
        return np.asarray(top + np.log(np.exp(terms - top).sum(axis=0)))

    def landmarks(self, shapes: tuple[float, ...]) -> Array:
        _, mean, log_sd = self.parts(shapes)
        return np.unique(mean + np.exp(log_sd) * np.array([[-1.0], [0.0], [1.0]]))

    def noise_variance(self, shapes: tuple[float, ...]) -> float:
        log_share, mean, log_sd = self.parts(shapes)
        return float(np.exp(log_share) @ (mean**2 + self.kernel_variance * np.exp(2 * log_sd)))

    def draw_noise(self, rng: np.random.Generator, size: int, shapes: tuple[float, ...]) -> Array:
        log_share, mean, log_sd = self.parts(shapes)
        which = rng.choice(self.components, size, p=softmax(log_share))
        return np.asarray(mean[which] + np.exp(log_sd[which]) * self.draw_kernel(rng, size))

    def shape_starts(self, residuals: Array) -> list[tuple[float, ...]]:
        """The sorted claims cut into groups, evenly, towards the tail and at seeded places."""
        count, ordered = self.components, np.sort(residuals)
        steps = np.arange(1, count)
        cuts = [steps / count, 1 - 0.12 ** (steps * 2 / count), (steps / count) ** 3]
        cuts += (
            list(np.sort(np.random.default_rng(0).random((2 * count - 4, count - 1))))
            if count > 2
            else []
        )
        starts = []
        for shares in cuts[: 1 if count == 1 else None]:
            ends = np.clip(shares * ordered.size, steps, ordered.size - count + steps).astype(int)
            groups = np.split(ordered, np.maximum.accumulate(ends - steps) + steps)
            sizes, means, sds = np.array([(g.size, g.mean(), g.std()) for g in groups]).T
            starts.append(Parts(np.log(sizes), means, np.log(np.maximum(sds, 0.5 * ordered.std()))))
        if self.stretches and count > 1:  # and components that differ in their spread
            sds = np.log(ordered.std() * np.geomspace(0.45, 1.5, count))
            starts.append(Parts(np.zeros(count), 0.1 * ordered.std() * np.arange(count), sds))
        return [self.shapes_of(parts) for parts in starts]

    def limit(self, low: Mask, high: Mask) -> str | None:
        return "a mixture whose narrowest component is held at a quarter of the residual SD"

    def collapsed(self, law: Law, y: Array, low: Mask, high: Mask) -> bool:
        assert isinstance(law, NoiseLaw)
        log_share, mean, log_sd = (part[:, None] for part in self.parts(law.shapes))
        w = (law.standardised(y) - mean) * np.exp(-log_sd)
        claims = softmax(log_share - log_sd + self.kernel(w)[0], axis=0).sum(axis=1)
        sds = 2 * (self.components - 1)
        if high.any() or low[:sds].any() or claims.min() < 0.5:
            return True
        return bool(self.stretches and (claims[low[sds:]] < 10).any())


@cache
def _sized(kind: type[Mixture], components: int) -> Mixture:
    return kind(components)


class _MixedJet:
    """The log density with its derivatives, by far fewer operations than general jets take.

    A component's log density is c = level + κ(w), with w = rate·z + shift. Its gradient, and the
    Hessian of exp(c) over exp(c), are constants times a few functions of z.
    """

    def __init__(
        self, kernel: Callable[[Array], tuple[Array, ...]], level: Jet, rate: Jet, mean: Jet
    ) -> None:
        self._kernel = kernel
        w = rate * (Jet.variable(0.0, 0, len(rate.first)) - mean)
        self._constants = [part.value[:, None] for part in (level, rate, w)]
        self._first = np.hstack([level.first, w.first, rate.first])
        matrices = [level.hessian + both_ways(level, level) / 2, w.hessian + both_ways(level, w)]
        matrices += [rate.hessian + both_ways(level, rate), both_ways(w, w) / 2]
        matrices += [both_ways(w, rate), both_ways(rate, rate) / 2]
        self._second = np.concatenate(matrices, axis=2)

    def __call__(self, variable: Number) -> Jet:
        variable = as_jet(variable)
        z, (level, rate, shift) = variable.value, self._constants
        kappa, slope, bend = self._kernel(rate * z + shift)
        terms = level + kappa
        top = terms.max(axis=0)
        share = np.exp(terms - top)
        whole = share.sum(axis=0)
        share /= whole
        rise = share * slope
        functions = [share, rise, rise * z]
        first = self._first @ np.vstack(functions)
        second = None
        if variable.second is not None:
            curve = share * bend + rise * slope
            stacked = np.vstack([*functions, curve, curve * z, curve * z * z])
            second = np.tensordot(self._second, stacked, 1)
            second -= first[:, None] * first
        return Jet(top + np.log(whole), first, second)

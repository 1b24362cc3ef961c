"""The interface of a fitted distribution, and the figures that follow from it alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from swle_core.distributions.cells import FINE, Cells
from swle_core.distributions.scale import Scale
from swle_core.numerics.arrays import Array, Pair, Rows, Values, pick, pick_pair

Figure = Callable[["Distribution"], Array]
EVERYWHERE: Pair = (-np.inf, np.inf)


class Distribution(ABC):
    """The ground-up loss of each of some risks. Amounts are one per risk, or one for all.

    An interval holds its lower end and not its upper one, which matters at a point mass.
    """

    scale: Scale

    @property
    @abstractmethod
    def centre(self) -> Array:
        """A typical loss of each risk. It is proportional to the mean under a constant shape."""

    @property
    @abstractmethod
    def tail_index(self) -> Array:
        """The order of the first moment that is infinite."""

    @abstractmethod
    def log_mass(self, lower: Values, upper: Values) -> Array:
        """log P(lower ≤ loss < upper), and −∞ where that interval is empty."""

    @abstractmethod
    def log_density(self, loss: Values) -> Array:
        """Apart from any point masses."""

    @abstractmethod
    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        """E[loss | lower ≤ loss < upper], given the `log_mass` of that interval, which is not 0."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def take(self, rows: Rows) -> "Distribution": ...

    @abstractmethod
    def moved(self, shift: Values) -> "Distribution":
        """With this added to each risk's linear predictor."""

    @abstractmethod
    def cells(self, *bounds: Values, weights: Values = 1.0, step: float = FINE) -> Cells:
        """Groups of risks that are nearly alike, in these amounts too."""

    @abstractmethod
    def merged(self, cells: Cells) -> "Distribution":
        """One average risk for each cell."""

    @abstractmethod
    def tabulated(
        self, figure: Callable[..., Array], amounts: Sequence[Values], error: Array
    ) -> Array:
        """`figure(self, *amounts)` as lines × risks, from a table with each line's `error`."""

    @abstractmethod
    def derivative(self, figure: Figure, value: Array) -> Array:
        """∂figure/∂θ as parameters × risks, by differences from the figure's own `value`."""

    @abstractmethod
    def textbook(self) -> dict[str, float]:
        """The first risk's parameters, as another system would take them."""

    @property
    def atoms(self) -> Array:
        """The amounts that have a point mass."""
        return np.empty(0)

    def log_atom(self, loss: Values) -> Values:
        """log P(loss is exactly this)."""
        return -np.inf

    @property
    def size(self) -> int:
        return self.centre.size

    @property
    def place(self) -> Array:
        """Each risk's centre as a key to sort by, in which rounding cannot part equal risks."""
        return np.asarray(self.scale.position(self.centre).round(9))

    @property
    def positive(self) -> bool:
        return self.scale.family.positive_losses

    def survival(self, loss: Values) -> Array:
        """P(the loss exceeds this)."""
        return np.exp(self.log_mass(just_above(loss), np.inf))

    def log_likelihood(self, least: Array, most: Array, lower: Values, upper: Values) -> Array:
        """Of a loss known to lie from `least` to `most`, which is seen only within the bounds."""
        with np.errstate(all="ignore"):
            atom = self.log_atom(least)
            out = np.where(np.isfinite(atom), atom, self.log_density(least))
        if (rows := np.flatnonzero(least < most)).size:
            out[rows] = self.take(rows).log_mass(least[rows], most[rows])
        return np.asarray(out - self.log_mass(lower, upper))

    def layer_cost(self, start: Values, end: Values, given: Pair = EVERYWHERE) -> Array:
        """E[min(loss, end) − start; loss > start | the loss lies in `given`].

        A start of −∞ asks for E[min(loss, end)] itself.
        """
        total = self.log_mass(*given)
        origin = np.where(np.isfinite(start), start, 0.0)
        full = np.exp(self.log_mass(np.maximum(end, given[0]), given[1]) - total)
        cost = full * np.where(np.isfinite(end), end - origin, 0.0)
        bounds = np.maximum(start, given[0]), np.minimum(end, given[1])
        inside = self.log_mass(*bounds)
        if (rows := np.flatnonzero(inside > -np.inf)).size:
            part = self if rows.size == self.size else self.take(rows)
            with np.errstate(over="ignore", invalid="ignore"):
                mean = part.mean_between(*pick_pair(bounds, rows), inside[rows])
                share = np.exp(inside[rows] - total[rows])
                cost[rows] += np.where(np.isinf(mean), mean, share * (mean - pick(origin, rows)))
        return np.asarray(cost)


def just_above(loss: Values) -> Values:
    return np.nextafter(np.asarray(loss, dtype=np.float64), np.inf)

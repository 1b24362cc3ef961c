"""The amounts at which prices are quoted."""

from dataclasses import dataclass

import numpy as np

from swle_core.errors import DataError
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.tables import checked_amounts, checked_levels

_MOST = 12


@dataclass(frozen=True)
class Terms:
    """`cap` limits each loss in the recommended figure, and None leaves the choice to it."""

    limits: tuple[float, ...]
    base: float
    deductibles: tuple[float, ...]
    attachment: float
    width: float
    levels: tuple[float, ...] = (0.95, 0.99)
    cap: float | None = None

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if name == "cap" and given is None:
                continue
            numbers = sorted(set(checked_amounts(name, given, True)))
            if name not in ("width", "cap") and np.inf in numbers:
                raise DataError(f"The {name} must be finite. The unlimited mean is always shown.")
            several = name in ("limits", "deductibles", "levels")
            if len(numbers) > (_MOST if several else 1):
                raise DataError(
                    f"The {name} may have {_MOST if several else 1} at most, not {len(numbers)}."
                )
            object.__setattr__(self, name, tuple(numbers) if several else numbers[0])
        checked_levels(self.levels)

    @classmethod
    def suited_to(cls, pricer: Pricer) -> "Terms":
        """Round amounts that span the claims."""

        def at(*shares: float) -> tuple[float, ...]:
            points = np.quantile(np.abs(pricer.claims.loss), shares)
            return tuple(sorted({float(f"{point:.1g}") for point in points}))

        limits = at(0.5, 0.75, 0.9, 0.95, 0.99, 0.999)
        (base,), (top,) = at(0.9), at(0.99)
        return cls(limits, base, at(0.05, 0.1, 0.25, 0.5), base, max(top - base, base))

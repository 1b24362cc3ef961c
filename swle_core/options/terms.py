"""The amounts at which prices are quoted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swle_core.common.errors import DataError
from swle_core.numerics.arrays import Array

_MOST = 12


class _Losses(Protocol):
    @property
    def loss(self) -> Array: ...


class _Priced(Protocol):
    """Whatever holds claims with losses, as `Analysis.pricer()` does."""

    @property
    def claims(self) -> _Losses: ...


def checked_amounts(name: str, values: Sequence[float] | float, positive: bool) -> list[float]:
    try:
        amounts = np.atleast_1d(np.array(values, dtype=float))
    except (TypeError, ValueError):
        amounts = np.array([np.nan])
    if amounts.size == 0 or np.isnan(amounts).any() or (positive and (amounts < 0).any()):
        raise DataError(f"The {name} must be an amount from 0 upwards, but it is {values!r}.")
    return list(amounts.tolist())


def checked_levels(levels: Sequence[float]) -> list[float]:
    checked = checked_amounts("level", levels, True)
    if not all(0 < level < 1 for level in checked):
        raise DataError(f"A VaR level must lie between 0 and 1, such as 0.99, not {levels!r}.")
    return checked


@dataclass(frozen=True)
class Terms:
    """`cap` is where older settings files keep the option of that name."""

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
    def suited_to(cls, pricer: _Priced) -> "Terms":
        """Round amounts that span the claims."""

        def at(*shares: float) -> tuple[float, ...]:
            points = np.quantile(np.abs(pricer.claims.loss), shares)
            return tuple(sorted({float(f"{point:.1g}") for point in points}))

        limits = at(0.5, 0.75, 0.9, 0.95, 0.99, 0.999)
        (base,), (top,) = at(0.9), at(0.99)
        return cls(limits, base, at(0.05, 0.1, 0.25, 0.5), base, max(top - base, base))

"""Every choice that defines an analysis, checked once and in one place."""

import difflib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

from swle_core.errors import DataError
from swle_core.families import FAMILIES
from swle_core.families.links import Link
from swle_core.limits import MAX_DELTAS
from swle_core.words import quoted

Amount = str | float | None  # a column, one number for all rows, or nothing

DEFAULT_DELTAS = (1.0, 0.5, 0.1, 0.01, 0.001)
SPLINE_DF = 3
OBSERVATION_OPTIONS = ["loss", "deductible", "limit", "amounts", "limit_caps", "censored"]
OBSERVATION_OPTIONS += ["truncated_above", "censored_below", "loss_upper", "bands"]
REGRESSION_OPTIONS = ["link", "covariates", "categorical", "log", "min_level_count", "merge"]
REGRESSION_OPTIONS += ["base_levels", "splines", "interactions", "dispersion", "offset"]
CHOICES: dict[str, tuple[str | None, ...]] = {
    "family": tuple(FAMILIES),
    "amounts": ("ground_up", "payment"),
    "limit_caps": (None, "loss", "payment"),
    "centre": ("portfolio", "claim"),
    "calibration": ("portfolio", "row_average"),
    "covariance": (None, "model", "empirical"),
}


@dataclass(frozen=True)
class Settings:
    """The options of `analyze`; docs/api.md describes each. They hold no claims."""

    loss: str
    family: str = "lognormal"
    link: str | None = None
    # What the amounts mean, and how the claims were observed
    deductible: Amount = None
    limit: Amount = None
    amounts: str = "ground_up"
    limit_caps: str | None = None
    censored: str | None = None
    truncated_above: Amount = None
    censored_below: Amount = None
    loss_upper: str | None = None
    bands: tuple[float, ...] = ()
    # The regression
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    base_levels: Mapping[str, str] = field(default_factory=dict)
    min_level_count: int = 0
    merge: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    splines: Mapping[str, int] = field(default_factory=dict)
    interactions: tuple[tuple[str, str], ...] = ()
    dispersion: tuple[str, ...] = ()
    offset: str | None = None
    # The weights
    deltas: tuple[float, ...] = DEFAULT_DELTAS
    alpha: float = 0.99
    two_sided: bool = False
    centre: str = "portfolio"
    calibration: str = "portfolio"
    weights: tuple[tuple[float, float], ...] = ()
    # The tests
    covariance: str | None = None
    tail_scan: bool = False
    bootstrap: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, (tidy, expected) in _FORMS.items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, tidy(value))
            except (TypeError, ValueError, OverflowError):
                raise DataError(f"{name} must be {expected}, but it is {value!r}.") from None
        for name, allowed in CHOICES.items():
            if not isinstance(value := getattr(self, name), str | None) or value not in allowed:
                raise DataError(
                    f"{name} cannot be {value!r}. Choose from {quoted(filter(None, allowed))}."
                )
        self.link_function()
        if (fits := 1 + len(self.weights or self.deltas[1:])) > MAX_DELTAS:
            raise DataError(
                f"The grid has {fits} values of δ, counting δ = 1, and the limit is {MAX_DELTAS}. "
                "Five are usually enough."
            )
        if self.weights and (self.centre == "claim" or self.two_sided):
            raise DataError(
                "Weights given by their hyperparameters have their own shape and centre. "
                "Turn off two-sided weights and per-claim centres, or use a δ grid."
            )

    @classmethod
    def of(cls, base: "Settings | None" = None, /, **options: Any) -> "Settings":
        """New settings, or a changed copy of `base`. A misspelt option is a `DataError`."""
        known = [item.name for item in fields(cls)]
        for name in sorted(options.keys() - set(known)):
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean '{close[0]}'?" if close else "docs/api.md lists the options."
            raise DataError(f"There is no option '{name}'. {hint}")
        if base is not None:
            return replace(base, **options)
        if options.get("loss") is None:
            raise DataError("No loss column is chosen. Name the column that holds the amounts.")
        return cls(**options)

    def revised(self, **options: Any) -> "Settings":
        """A changed copy, without the options that the change leaves with nothing to act on."""
        if options.get("family", self.family) != self.family:
            options = {"link": None, "weights": ()} | options
        new = Settings.of(self, **options)
        used = {*new.covariates, *new.dispersion}
        removed = set(self.covariates) - set(new.covariates)
        as_number = {*options.get("log", ()), *options.get("splines", ())}
        uncoded = as_number | (set(self.categorical) - set(new.categorical))
        coded = set(options.get("categorical", ()))
        return replace(
            new,
            categorical=tuple(c for c in new.categorical if c in used - as_number),
            log=tuple(c for c in new.log if c in (used | {new.offset}) - coded),
            base_levels={c: v for c, v in new.base_levels.items() if c in used - uncoded},
            merge={c: v for c, v in new.merge.items() if c in used - uncoded and v},
            splines={c: v for c, v in new.splines.items() if c not in removed | coded},
            interactions=tuple(pair for pair in new.interactions if not removed & set(pair)),
        )

    def link_function(self) -> Link:
        family = FAMILIES[self.family]
        for link in family.links:
            if self.link in (None, link.name):
                return link
        raise DataError(
            f"The {self.family} family has no link {self.link!r}. "
            f"Choose from {quoted(link.name for link in family.links)}."
        )

    @property
    def caps(self) -> str:
        """What the limit caps: unless said otherwise, whatever the loss column holds."""
        return self.limit_caps or ("payment" if self.amounts == "payment" else "loss")

    @property
    def one_sided(self) -> bool:
        """The standard Gamma weight leaves tiny losses their full pull on φ."""
        return self.family == "gamma" and not (self.two_sided or self.weights)

    def changes(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        plain = vars(Settings(""))
        return {name: value for name, value in vars(self).items() if value != plain[name]}


def _name(value: object) -> str:
    if isinstance(value, str | int) and not isinstance(value, bool):
        return str(value)
    raise TypeError


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str) or math.isnan(float(value)):
        raise TypeError
    return float(value)


def _whole(value: object, least: int = 0, most: float = 2**53) -> int:
    if (number := _number(value)) != int(number) or not least <= number <= most:
        raise ValueError
    return int(number)


def _items(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_name, _items(value))))


def _pairs(value: object, tidy: Callable[[object], Any]) -> tuple[tuple[Any, Any], ...]:
    return tuple(dict.fromkeys((tidy(a), tidy(b)) for a, b in map(_items, _items(value))))


def _by_column(value: Any, tidy: Callable[[Any], Any]) -> dict[str, Any]:
    return {_name(column): tidy(item) for column, item in dict(value or {}).items()}


def _splines(value: object) -> dict[str, int]:
    given = value if isinstance(value, Mapping) else dict.fromkeys(_names(value), SPLINE_DF)
    return _by_column(given, lambda df: _whole(df, 2, 10))


def _deltas(value: object) -> tuple[float, ...]:
    deltas = {1.0, *map(_number, _items(value))}
    if not all(0 < delta <= 1 for delta in deltas):
        raise ValueError
    return tuple(sorted(deltas, reverse=True))


def _alpha(value: object) -> float:
    if not 0 < (alpha := _number(value)) < 1:
        raise ValueError
    return alpha


def _bands(value: object) -> tuple[float, ...]:
    if len(edges := sorted(set(map(_number, _items(value))))) == 1:
        raise ValueError
    return tuple(edges)


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise TypeError
    return bool(value)


_Form = tuple[Callable[[Any], Any], str]
_COLUMN: _Form = (lambda value: None if value is None else _name(value), "a column name")
_COLUMNS: _Form = (_names, "a list of column names")
_AMOUNT: _Form = (
    lambda value: value if isinstance(value, str | None) else _number(value),
    "a column name or one number",
)
_FORMS: dict[str, _Form] = {
    "loss": (_name, "a column name"),
    **dict.fromkeys(("censored", "loss_upper", "offset"), _COLUMN),
    **dict.fromkeys(("deductible", "limit", "truncated_above", "censored_below"), _AMOUNT),
    **dict.fromkeys(("covariates", "categorical", "log", "dispersion"), _COLUMNS),
    **dict.fromkeys(("min_level_count", "seed"), (_whole, "a whole number from 0")),
    **dict.fromkeys(("two_sided", "tail_scan"), (_switch, "true or false")),
    "bootstrap": (lambda value: _whole(value, 0, 100_000), "a whole number from 0 to 100,000"),
    "bands": (_bands, "at least two band edges"),
    "base_levels": (lambda value: _by_column(value, str), "one level for each column"),
    "merge": (
        lambda value: _by_column(value, lambda levels: tuple(map(str, _items(levels)))),
        "a list of levels for each column",
    ),
    "splines": (_splines, "columns, or columns with 2 to 10 degrees of freedom"),
    "interactions": (lambda value: _pairs(value, _name), "a list of pairs of columns"),
    "weights": (lambda value: _pairs(value, _number), "a list of pairs (θ̃, φ̃)"),
    "deltas": (_deltas, "a list of δ values, each above 0 and at most 1"),
    "alpha": (_alpha, "a number between 0 and 1, such as 0.99"),
}

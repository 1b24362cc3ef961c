"""Every choice that defines an analysis, checked once and in one place."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from swle_core.errors import DataError
from swle_core.families import FAMILIES, Family
from swle_core.families.links import Link
from swle_core.limits import MAX_DELTAS
from swle_core.option_forms import FORMS
from swle_core.words import quoted

Amount = str | float | None  # a column, one number for all rows, or nothing

DEFAULT_DELTAS = (1.0, 0.5, 0.1, 0.01, 0.001)  # stands for the family's own default grid
OBSERVATION_OPTIONS = ["loss", "deductible", "limit", "amounts", "limit_caps", "censored"]
OBSERVATION_OPTIONS += ["truncated_above", "censored_below", "loss_upper", "bands", "flat_amounts"]
REGRESSION_OPTIONS = ["link", "covariates", "categorical", "log", "min_level_count", "merge"]
REGRESSION_OPTIONS += ["base_levels", "splines", "interactions", "dispersion", "offset"]
REGRESSION_OPTIONS += ["components", "pareto_tail"]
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
    # The curve
    components: int | None = None
    pareto_tail: float | None = None
    flat_amounts: tuple[float, ...] = ()
    # The money check
    tolerance: float = 0.05
    searched: int = 0  # the number of models among which a search chose this one

    def __post_init__(self) -> None:
        if self.deltas is DEFAULT_DELTAS and self.family in CHOICES["family"]:
            object.__setattr__(self, "deltas", FAMILIES[self.family].deltas)
        for name, (tidy, expected) in FORMS.items():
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
        self._check_curve()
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

    def _check_curve(self) -> None:
        family = FAMILIES[self.family]

        def others(able: Callable[[Family], object]) -> str:
            return quoted(name for name, other in FAMILIES.items() if able(other))

        fewest, most = family.component_range or (0, 0)
        if self.components is not None and not fewest <= self.components <= most:
            mixtures = others(lambda other: other.component_range)
            raise DataError(
                f"The {family.label} family takes {fewest} to {most} components, not {self.components}."
                if most
                else f"The {family.label} family has no components. Leave them out, or choose from {mixtures}."
            )
        if self.dispersion and not family.takes_dispersion:
            raise DataError(
                f"The {family.label} family has no dispersion that could vary. Remove the "
                f"dispersion terms, or choose from {others(lambda other: other.takes_dispersion and other.tail == family.tail)}."
            )
        if (self.pareto_tail is not None or self.flat_amounts) and not family.positive_losses:
            raise DataError(
                f"A Pareto tail and flat amounts need a loss family, which the {family.label} is "
                "not. Remove them, or choose another family."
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
            if "family" in options and base.deltas == FAMILIES[base.family].deltas:
                options = {"deltas": DEFAULT_DELTAS} | options
            return replace(base, **options)
        if options.get("loss") is None:
            raise DataError("No loss column is chosen. Name the column that holds the amounts.")
        return cls(**options)

    def revised(self, **options: Any) -> "Settings":
        """A changed copy, without the options that the change leaves with nothing to act on."""
        if options.get("family", self.family) != self.family:
            options = self.unsuited_to(options["family"]) | options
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

    def unsuited_to(self, name: str) -> dict[str, Any]:
        """The changes that let another family take these settings."""
        dropped: dict[str, Any] = {"link": None, "weights": ()}
        family = FAMILIES[name] if name in CHOICES["family"] else FAMILIES[self.family]
        if self.components is not None:
            dropped["components"] = None
        if self.dispersion and not family.takes_dispersion:
            dropped["dispersion"] = ()
        if not family.positive_losses:
            dropped |= {"pareto_tail": None, "flat_amounts": ()}
        return dropped

    def chosen_family(self) -> Family:
        family = FAMILIES[self.family]
        return family if self.components is None else family.sized(self.components)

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
        """Do the weights leave tiny losses their full pull?"""
        return FAMILIES[self.family].one_sided and not (self.two_sided or self.weights)

    def changes(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        plain = vars(Settings("")) | {"deltas": FAMILIES[self.family].deltas}
        return {name: value for name, value in vars(self).items() if value != plain[name]}

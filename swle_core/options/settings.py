"""Every choice that defines an analysis, checked once and in one place."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from swle_core.common.errors import DataError
from swle_core.common.limits import MAX_DELTAS
from swle_core.common.words import quoted
from swle_core.families import FAMILIES, Family
from swle_core.families.links import Link
from swle_core.options.forms import FORMS, Span

Amount = str | float | None  # a column, one number for all rows, or nothing

DEFAULT_DELTAS = (1.0, 0.5, 0.1, 0.01, 0.001)  # stands for the family's own default grid
_COVER = ["deductible", "limit", "censored", "truncated_above", "censored_below", "loss_upper"]
_COVER += ["bands", "pareto_tail", "flat_amounts"]
# Each option on the left means nothing without the one on the right.
_NEEDS = {"deductible_of": "deductible", "open_levels": "censored", "totals": "counts"}
_NEEDS |= {"trend": "date", "trend_to": "trend"}
REGRESSION_OPTIONS = ["link", "covariates", "categorical", "log", "min_level_count", "merge"]
REGRESSION_OPTIONS += ["base_levels", "splines", "interactions", "dispersion", "offset"]
REGRESSION_OPTIONS += ["components", "pareto_tail", "keep_blank", "origins"]
TEST_OPTIONS = ["deltas", "alpha", "two_sided", "centre", "calibration", "weights", "covariance"]
TEST_OPTIONS += ["tail_scan", "bootstrap", "seed", "searched"]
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
    # Which claims, and more on what their columns mean
    keep: Mapping[str, Span | list[str]] = field(default_factory=dict)
    drop_rows: tuple[int, ...] = ()
    deductible_of: str | None = None
    open_levels: tuple[str, ...] = ()
    keep_blank: tuple[str, ...] = ()
    origins: Mapping[str, float] = field(default_factory=dict)
    counts: str | None = None
    totals: bool = False
    # Dates
    date: str | None = None
    day_first: bool | None = None
    trend: float | str | None = None
    trend_to: str | None = None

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
        self._check_claims()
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
                f"The {family.label} family takes {fewest} to {most} components, not "
                f"{self.components}."
                if most
                else f"The {family.label} family has no components. Leave them out, or choose from "
                f"{mixtures}."
            )
        if self.dispersion and not family.takes_dispersion:
            raise DataError(
                f"The {family.label} family has no dispersion that could vary. Remove the "
                "dispersion terms, or choose from "
                f"{others(lambda other: other.takes_dispersion and other.tail == family.tail)}."
            )
        if (self.pareto_tail is not None or self.flat_amounts) and not family.positive_losses:
            raise DataError(
                f"A Pareto tail and flat amounts need a loss family, which the {family.label} is "
                "not. Remove them, or choose another family."
            )

    def _is_set(self, name: str) -> bool:
        return (value := getattr(self, name)) is not None and value is not False and value != ()

    def _check_claims(self) -> None:
        family = FAMILIES[self.family]
        for name, needed in _NEEDS.items():
            if self._is_set(name) and not self._is_set(needed):
                raise DataError(f"{name} needs {needed}. Give that too, or leave {name} out.")
        if self.trend == "fit" and not (
            family.positive_losses and (family.link_scale or self.link_function().power == 0)
        ):
            raise DataError(
                "A fitted trend multiplies the loss, so it needs a loss family with its default "
                "link. Change that, or give the trend as a rate."
            )
        if self.counts is None:
            return
        if not family.averages:
            able = quoted(name for name, other in FAMILIES.items() if other.averages)
            raise DataError(
                f"An average of {family.label} claims is not {family.label}, so that family cannot "
                f"take counts. Choose from {able}, or use one row per claim."
            )
        if cut := [name for name in _COVER if self._is_set(name)]:
            raise DataError(
                f"counts cannot go with {quoted(cut)}, which acts on each claim: an average does "
                "not show which of its claims were affected. Leave that out, or use one row per "
                "claim."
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
        for name, needed in _NEEDS.items():
            moved = needed == "censored" and options.get(needed, self.censored) != self.censored
            if moved or options.get(needed, True) is None:
                options = {name: getattr(Settings, name)} | options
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
            keep_blank=tuple(c for c in new.keep_blank if c in used - coded),
            origins={c: v for c, v in new.origins.items() if c in used - coded - set(new.log)},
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

"""The choices that define an analysis, and the rules on which of them go together."""

import difflib
import inspect
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from swle_core.common.errors import DataError
from swle_core.common.limits import MAX_DELTAS
from swle_core.common.words import quoted
from swle_core.families import FAMILIES, Family
from swle_core.families.links import Link
from swle_core.options.declarations import DEFAULT_DELTAS, OPTIONS, Declared, options_on
from swle_core.options.forms import SPLINE_DF
from swle_core.options.option import Topic

Ruled = Literal["real", "left out", "corrected"]

# What a search found holds only for as long as these stay as they were.
_SEARCHED = (
    *options_on(Topic.MODEL),
    *("loss", "add", "subtract", "claim_id", "valued", "transactions", "counts", "totals"),
    *("deductible", "deductible_of", "limit", "amounts", "limit_caps", "censored", "closed_date"),
    *("truncated_above", "censored_below", "loss_upper", "bands"),
    *("repeated", "drop_copies", "open_top", "thresholds", "develop"),
)
_NEEDS = {name: option.needs for name, option in OPTIONS.items() if option.needs}


@dataclass(frozen=True)
class Settings(Declared):
    """The options of `analyze`, checked and in their standard form. They hold no claims.

    A value that cannot be used raises `DataError`. To change some options, use `Settings.of`.

    >>> settings = Settings("paid", "gamma", covariates=["region"], deltas=[0.1])
    >>> settings.covariates, settings.deltas
    (('region',), (1.0, 0.1))
    >>> Settings.of(settings, limit=50_000).limit
    50000.0
    """

    def __post_init__(self) -> None:
        family_default = self.deltas is DEFAULT_DELTAS
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.form.checked(name, getattr(self, name)))
        if family_default:
            object.__setattr__(self, "deltas", FAMILIES[self.family].deltas)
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
        return (
            (value := getattr(self, name)) is not None
            and value is not False
            and value not in ((), {})
        )

    def _check_claims(self) -> None:
        family = FAMILIES[self.family]
        for name, needed in _NEEDS.items():
            if self._is_set(name) and not self._is_set(needed):
                raise DataError(f"{name} needs {needed}. Give that too, or leave {name} out.")
        if isinstance(self.trend, str) and not self.can_fit_trend:
            raise DataError(
                "An estimated trend multiplies the loss, so it needs a loss family with its "
                "default "
                "link. Change that, or give the trend as a rate."
            )
        if self.closed_date is not None and not self.can_fit_trend:
            raise DataError(
                "The lag to settlement multiplies the loss, so closed_date needs a loss family "
                "with "
                "its default link. Change that, or leave closed_date out."
            )
        if self.as_of is not None and self.date is None and self.valued is None:
            raise DataError("as_of needs date or valued. Give one of them too, or leave as_of out.")
        if repeated := [name for name in self.add if name in (self.loss, *self.subtract)] + [
            name for name in self.subtract if name == self.loss
        ]:
            raise DataError(f"{quoted(repeated)} would enter the amount twice. Name it only once.")
        if self.develop and (self.closed_date or self.censored or self.transactions):
            raise DataError(
                "develop allows for open claims by the growth between valuations, so it cannot go "
                "with closed_date, censored or transactions. Leave one of them out."
            )
        if self.thresholds and (self.deductible is not None or self.amounts == "payment"):
            raise DataError(
                "thresholds are the deductibles of whole losses, so they cannot go with deductible "
                "or with amounts that are payments. Leave one of them out."
            )
        if self.mix == "latest" and self.date is None:
            raise DataError("The latest mix needs date. Give that too, or leave mix out.")
        if self.repeated and self.transactions:
            raise DataError(
                "A claim's rows cannot both repeat its amount and be its payments. Leave out "
                "repeated or transactions."
            )
        if self.cluster is not None and self.covariance == "model":
            raise DataError(
                "The model covariance takes all claims as independent, so it cannot go with "
                "cluster. Leave one of them out."
            )
        if self.counts is None:
            return
        if not family.averages:
            able = quoted(name for name, other in FAMILIES.items() if other.averages)
            raise DataError(
                f"An average of {family.label} claims is not {family.label}, so that family cannot "
                f"take counts. Choose from {able}, or use one row per claim."
            )
        if cut := [n for n, option in OPTIONS.items() if option.each_claim and self._is_set(n)]:
            raise DataError(
                f"counts cannot go with {quoted(cut)}, which acts on each claim: an average does "
                "not show which of its claims were affected. Leave that out, or use one row per "
                "claim."
            )

    @classmethod
    def of(cls, base: "Settings | None" = None, /, **options: Any) -> "Settings":
        """New settings, or a changed copy of `base`. A misspelt option is a `DataError`."""
        for name in sorted(options.keys() - OPTIONS.keys()):
            close = difflib.get_close_matches(name, OPTIONS, n=1)
            hint = f"Did you mean '{close[0]}'?" if close else "docs/api.md lists the options."
            raise DataError(f"There is no option '{name}'. {hint}")
        if base is not None:
            if "family" in options and base.deltas == FAMILIES[base.family].deltas:
                options = {"deltas": DEFAULT_DELTAS} | options
            new = replace(base, **options)
            if base.searched and any(getattr(new, n) != getattr(base, n) for n in _SEARCHED):
                new = replace(
                    new, **{n: options.get(n, getattr(cls, n)) for n in ("searched", "rivals")}
                )
            return new
        if options.get("loss") is None:
            raise DataError("No loss column is chosen. Name the column that holds the amounts.")
        return cls(**options)

    def revised(self, **options: Any) -> "Settings":
        """A changed copy, without the options that the change leaves with nothing to act on."""
        if options.get("family", self.family) != self.family:
            options = self.unsuited_to(options["family"]) | options
        for name, needed in _NEEDS.items():  # in their order, so that one loss leads to the next
            moved = needed == "censored" and options.get(needed, self.censored) != self.censored
            if moved or options.get(needed, True) is None:
                options = {name: getattr(Settings(""), name)} | options
        if options.get("date", self.date) is None:
            options = {"mix": "file"} | options
        if all(options.get(name, getattr(self, name)) is None for name in ("date", "valued")):
            options = {"as_of": None} | options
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
        family = FAMILIES.get(name, FAMILIES[self.family])
        if self.components is not None:
            dropped["components"] = None
        if self.dispersion and not family.takes_dispersion:
            dropped["dispersion"] = ()
        if not family.positive_losses:
            dropped |= {"pareto_tail": None, "flat_amounts": ()}
        return dropped

    def ruling(
        self, rows: Iterable[int], kind: Ruled | None, amounts: Iterable[float] = ()
    ) -> dict[str, Any]:
        """The changes that rule on these rows, in place of any earlier ruling on them.

        A `kind` of None takes the rulings back. `amounts` are those of "corrected" rows.
        """
        rows = [int(row) for row in rows]
        changed = set(rows)
        real, dropped = (set(old) - changed for old in (self.real_rows, self.drop_rows))
        corrections = {row: new for row, new in self.corrections.items() if row not in changed}
        if kind == "corrected":
            corrections |= dict(zip(rows, map(float, amounts), strict=True))
        wanted = {
            "real_rows": tuple(sorted(real | changed if kind == "real" else real)),
            "drop_rows": tuple(sorted(dropped | changed if kind == "left out" else dropped)),
            "corrections": corrections,
        }
        return {name: value for name, value in wanted.items() if value != getattr(self, name)}

    @property
    def ruled_rows(self) -> list[int]:
        """The rows that are marked as real, left out or corrected."""
        return sorted({*self.real_rows, *self.drop_rows, *self.corrections})

    def chosen_family(self) -> Family:
        """The family, with the number of components that was asked for."""
        family = FAMILIES[self.family]
        return family if self.components is None else family.sized(self.components)

    def link_function(self) -> Link:
        """The chosen link, or the family's default."""
        family = FAMILIES[self.family]
        for link in family.links:
            if self.link in (None, link.name):
                return link
        raise DataError(
            f"The {self.family} family has no link {self.link!r}. "
            f"Choose from {quoted(link.name for link in family.links)}."
        )

    @property
    def can_fit_trend(self) -> bool:
        """Do the coefficients multiply the loss, as a trend does?"""
        family = FAMILIES[self.family]
        return family.positive_losses and bool(family.link_scale or self.link_function().power == 0)

    @property
    def caps(self) -> str:
        """What the limit caps: unless said otherwise, whatever the loss column holds."""
        return self.limit_caps or ("payment" if self.amounts == "payment" else "loss")

    def cover_in(self, column: str) -> str | None:
        """ "deductible" or "limit", if the claims are rated by their cover in this column."""
        roles = (role for role in ("deductible", "limit") if getattr(self, role) == column)
        return next(roles, None) if column in self.keep_blank and column in self.log else None

    def rated_by(self, role: str) -> dict[str, Any]:
        """The changes that make the deductible or the limit a rating factor, if it can be one.

        It enters as a log, and having none has an effect of its own. After that comes a curve.
        """
        name = getattr(self, role)
        if not isinstance(name, str) or (role == "deductible" and self.deductible_of):
            return {}
        if name not in self.covariates:
            return {key: [*getattr(self, key), name] for key in ("covariates", "log", "keep_blank")}
        straight = self.cover_in(name) and name not in self.splines
        return {"splines": {**self.splines, name: SPLINE_DF}} if straight else {}

    @property
    def is_plain(self) -> bool:
        """Is the curve that of one population, and no mixture or splice?"""
        return self.chosen_family().components is None and self.pareto_tail is None

    @property
    def one_sided(self) -> bool:
        """Do the weights leave tiny losses their full pull?"""
        return FAMILIES[self.family].one_sided and not (self.two_sided or self.weights)

    def changes(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        plain = vars(Settings("")) | {"deltas": FAMILIES[self.family].deltas}
        return {name: value for name, value in vars(self).items() if value != plain[name]}


def _described_options() -> str:
    entries = (
        f"{name}\n{textwrap.indent(textwrap.fill(o.help, 80), '    ')}"
        for name, o in OPTIONS.items()
    )
    return "\n\nOptions\n-------\n" + "\n".join(entries)


Settings.__doc__ = inspect.cleandoc(Settings.__doc__ or "") + _described_options()

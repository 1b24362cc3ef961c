"""Models side by side: the current one, those pinned and those that a search tried."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from swle_core.charts import money
from swle_core.common import words
from swle_core.common.parallel import Progress
from swle_core.common.words import amount, percent
from swle_core.options.settings import Settings
from swle_core.pricing.cross_validation import CrossValidation
from swle_core.result.analysis import Analysis
from swle_core.search import candidates
from swle_core.search.candidates import Candidate
from swle_core.search.comparison import comparable, ordinary_row, try_beside
from swle_core.search.find import Search
from swle_core.views.prices import layer_table
from swle_core.views.view import View, finite, kept, whole

describe, same_model = candidates.describe, candidates.same_model


def ranked_models(table: pd.DataFrame, title: str = "Models tried") -> View:
    def check(row: pd.Series) -> str:
        if np.isnan(row["bic"]):
            return "no fit"
        missed = {"layer": row["layers_missed"], "segment": row["segments_missed"]}
        parts = [words.count(int(number), noun) for noun, number in missed.items() if number]
        if not (row["passes"] or parts or np.isfinite(row["holds_to"])):
            return "not checked"
        if row["passes"]:
            return "passes"
        return f"misses {words.listing(parts)}" if parts else "misses in total, or lacks a term"

    text = pd.DataFrame({"money check": table.apply(check, axis=1)})
    text["parameters"] = table["parameters"].map(whole)
    text["BIC above the first"] = (table["bic"] - table["bic"].iloc[0]).map(finite("z,.1f"))
    note = (
        "Models that pass the money check come first. Among them the lowest BIC is best: it weighs "
        "the fit against the number of parameters, and a gap of 10 is decisive."
    )
    return View(title, table, text, note)


@kept
def current(result: Analysis) -> Candidate:
    return candidates.judged(candidates.assess(result.pricer()), result.review.findings["fit"])


@kept
def _pinned(result: Analysis, settings: Settings) -> Candidate:
    return try_beside(result, settings)


@kept
def _observed(result: Analysis) -> pd.Series:
    return candidates.observed_exceedance(result.model.claims)


class ModelsCompared:
    """`table` ranks the models by name. `own` names the current one, and `fitted` have a curve."""

    def __init__(self, result: Analysis, pins: Sequence[Settings], search: Search | None) -> None:
        own, pinned = current(result), [_pinned(result, pin) for pin in pins]
        others = list(pinned)
        if search and comparable(search.best, result):
            others += search.candidates
        ranked = candidates.merge_ranked([own, *others])
        self.table = candidates.ranking(ranked, result.settings)
        self._result, self._named = result, dict(zip(self.table.index, ranked, strict=True))
        self.own = next(name for name, one in self._named.items() if one is own)
        self.fitted = [name for name, one in self._named.items() if one.curve is not None]
        self._pins = [
            name
            for name, one in self._named.items()
            if any(same_model(one.settings, pin.settings) for pin in pinned)
        ]

    @property
    def yours(self) -> list[str]:
        """The current model, and then those that are pinned."""
        return list(dict.fromkeys([self.own, *self._pins]))

    @property
    def ranking(self) -> View:
        marks = {
            name: ["current"] * (name == self.own) + ["pinned"] * (name in self._pins)
            for name in self.yours
        }
        names = {name: f"{name} ({', '.join(mark)})" for name, mark in marks.items()}
        listed = ranked_models(self.table.rename(index=names))
        return replace(listed, sentence=lead_sentence(self.table, self.own))

    def curves(self, names: Sequence[str]) -> View:
        fitted = {name: self._named[name].curve for name in names}
        observed, ceiling = _observed(self._result), self._result.decision.ceiling
        return View(
            "Survival curves",
            pd.DataFrame({"observed": observed} | fitted),
            note="The observed survival curve, and each model's under the same deductibles and "
            "limits. Models that agree up to the ceiling can part beyond it.",
            draw=partial(money.exceedance, observed, fitted, ceiling),
            name="exceedance",
        )

    def options_of(self, name: str) -> dict[str, Any]:
        """The changes that switch to this model."""
        return candidates.model_options(self._named[name].settings)


def held_out(result: Analysis, progress: Progress) -> tuple[CrossValidation, View, View]:
    """The cross-validation, with its layers and its lift."""
    found = result.memo.get(held_out, lambda: result.cross_validate(progress=progress))
    note = (
        f"Each of {found.claims:,} claims is priced by a fit to the other {found.folds - 1} folds."
    )
    draw = partial(money.lift, found.lift) if len(found.lift) > 1 else None
    lift = View("Lift", found.lift, note=note, draw=draw, name="lift")
    return found, layer_table(found.layers, result.settings.tolerance), lift


def lead_sentence(table: pd.DataFrame, current: str) -> str:
    best, own = table.iloc[0], table.loc[current]
    state = "passes the money check" if own["passes"] else "misses the money check"
    if len(table) == 1:
        return f"The current model {state}. Find a model, or pin this one and try another."
    if best.name == current:
        return f"The current model, {current}, ranks first of {len(table)} and {state}."
    return (
        f"{best.name} ranks first, and {'passes' if best['passes'] else 'misses'} the money check. "
        f"The current model {state}, and its BIC is {abs(own['bic'] - best['bic']):,.1f} "
        f"{'higher' if own['bic'] > best['bic'] else 'lower'}."
    )


@kept
def plain_glm(result: Analysis) -> str:
    name, figures = ordinary_row(result.audit.source, result.settings, np.inf)
    if "problem" in figures:
        return str(figures["problem"])
    return (
        f"{name} takes the recorded losses as they stand, and puts the mean loss at "
        f"{amount(figures['mean'])}. On this same cover, the claims cost "
        f"{percent(figures['actual_to_expected'], 1)} of what its means expect. Allowing for what "
        "the deductibles and limits cut off, the current model's mean ground-up loss is "
        f"{amount(result.limited_mean(np.inf))}."
    )

"""The search for the simplest model that reproduces what the claims cost.

Flat amounts are set apart for all candidates alike. Then come every loss family, each with a Pareto
tail, larger mixtures, and the terms that the residuals ask for on the leaders. Only if none passes the money check
are those terms tried on the rest, with other thresholds. The lowest BIC among those that pass wins.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from swle_core.analysis import chosen_settings, complete
from swle_core.data.checks import check_losses, flat_candidates
from swle_core.data.claims import Claims, read_claims
from swle_core.diagnostics.thresholds import round_threshold
from swle_core.errors import FitError, SwleError
from swle_core.families import FAMILIES, LOSS_FAMILIES, Family
from swle_core.model.build import build_model
from swle_core.model.standard import fit_standard
from swle_core.parallel import Progress, run_tasks
from swle_core.result import Analysis
from swle_core.selection.candidates import Candidate, describe, model_key, ranking, try_model
from swle_core.settings import Settings
from swle_core.words import amount, count

Watch = Callable[[Candidate], None]  # is told of the best so far

_CLAIMS_PER_PARAMETER = 30  # of the curve, for any with more than two
_FOR_A_TAIL, _IN_A_TAIL = 1_000, 40
_LEADERS = 3
_ROUNDS = 3
_AS_GOOD = 10.0  # in BIC
_PROMISING = 0.01  # the BIC per claim that one more component might make up
_RIVALS = 2, 5  # the fewest and the most that show the range of a price


@dataclass(frozen=True)
class Search:
    """`candidates` and `table` are ranked, and `best` is the analysis of the first."""

    best: Analysis
    candidates: tuple[Candidate, ...]

    @property
    def table(self) -> pd.DataFrame:
        return ranking(self.candidates)

    @property
    def passed(self) -> bool:
        return self.candidates[0].passes

    @property
    def text(self) -> str:
        first, tried = self.candidates[0], count(len(self.candidates), "model")
        if self.passed:
            passing = sum(candidate.passes for candidate in self.candidates)
            return (
                f"Of {tried} tried, {passing} reproduce{'s' * (passing == 1)} what the claims cost. "
                f"The simplest that the claims support is: {first.name}."
            )
        low, high = first.holds
        holds = (
            f"It holds for losses from {amount(low)} to {amount(high)}"
            if low < high
            else "It holds in no layer"
        )
        segments = f", and misses {count(int(first.segments_missed), 'segment')}" * bool(
            first.segments_missed
        )
        return f"None of the {tried} tried passes the money check. The nearest is: {first.name}. {holds}{segments}. {first.problem or ''}".strip()


def find_model(
    claims: pd.DataFrame,
    loss: str | None = None,
    family: str | None = None,
    covariates: Sequence[str] | None = None,
    *,
    settings: Settings | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    watch: Watch | None = None,
    **options: Any,
) -> Search:
    """Try the families, tails and terms on these claims, and analyse the winner.

    It takes the options of `analyze`, and keeps the data choices and the covariates. The same claims
    give the same winner. An exception raised by `progress` or `watch` cancels the search.
    """
    given = chosen_settings(settings, loss, family, covariates, options)
    plain = given.revised(
        family=LOSS_FAMILIES[0], link=None, weights=(), components=None, pareto_tail=None
    )
    audited = read_claims(claims, plain)
    check_losses(audited)
    trial = _Trial(audited, jobs, progress, watch)
    trial.explore(given.pareto_tail)
    best = trial.analyse_winner()
    best.add_tests(jobs=jobs)
    ranked = trial.ranked
    others = [c for c in ranked[1:] if c.passes and c.log_likelihood != ranked[0].log_likelihood]
    rivals = [
        c for k, c in enumerate(others) if k < _RIVALS[0] or c.bic <= ranked[0].bic + _AS_GOOD
    ]
    best.follow_search(
        ranking(ranked), [trial.analysis(c, deltas=(1,)) for c in rivals[: _RIVALS[1]]]
    )
    return Search(best, tuple(ranked))


class _Trial:
    def __init__(
        self, claims: Claims, jobs: int | None, progress: Progress | None, watch: Watch | None
    ) -> None:
        own = claims.settings
        # A column that serves only the dispersion decides which rows are used, so it stays.
        kept = () if set(own.dispersion) <= set(own.covariates) else own.dispersion
        flat = own.flat_amounts or tuple(flat_candidates(claims, together=1.0))
        self._base, self._asked = replace(own, dispersion=kept, flat_amounts=flat), own.dispersion
        self._audited, self._claims = claims, replace(claims, audit=claims.audit.without_table())
        self._jobs, self._progress, self._watch = jobs, progress, watch
        self._tried: dict[str, Candidate] = {}

    @property
    def ranked(self) -> list[Candidate]:
        return sorted(self._tried.values(), key=lambda candidate: candidate.rank)

    def explore(self, threshold: float | None) -> None:
        size, curves = len(self._claims), list(self._curves())
        usual = [threshold] if threshold else self._thresholds([0.05] * (size >= _FOR_A_TAIL))
        self._run(
            [
                *curves,
                *(
                    replace(s, pareto_tail=u)
                    for u in usual
                    for s in curves
                    if s.chosen_family().size <= 4
                ),
            ],
            later=10,
        )
        self._grow_mixtures(_AS_GOOD + _PROMISING * size)
        self._add_terms(_LEADERS)
        if not self.ranked[0].passes:
            self._grow_mixtures(math.inf)
            leaders = [c.settings for c in self._leaders(2 * _LEADERS)]
            thresholds = self._thresholds([0.2, 0.1, 0.05, 0.01])
            self._run(replace(s, pareto_tail=u) for u in thresholds for s in leaders)
            self._add_terms(4 * _LEADERS)

    def _curves(self) -> Iterator[Settings]:
        for name in LOSS_FAMILIES:
            family = FAMILIES[name]
            if self._supports(family) and (family.takes_dispersion or not self._base.dispersion):
                yield Settings.of(self._base, family=name, components=family.components)

    def _supports(self, family: Family) -> bool:
        return family.size == 2 or len(self._claims) >= _CLAIMS_PER_PARAMETER * family.size

    def _grow_mixtures(self, behind: float) -> None:
        """Add components for as long as each pays its way, and the mixture is not too far behind."""
        for settings in self._curves():
            family, last = settings.chosen_family(), self._tried[model_key(settings)]
            for components in range(3, (family.component_range or (0, 0))[1] + 1):
                best = (
                    min(c.bic for c in self._tried.values() if c.curve is not None)
                    if last.curve is not None
                    else 0
                )
                if not (last.bic <= best + behind and self._supports(family.sized(components))):
                    break
                self._run([larger := replace(settings, components=components)], later=5)
                last, before = self._tried[model_key(larger)], last
                if not last.bic < before.bic:
                    break

    def _thresholds(self, shares: list[float]) -> list[float]:
        enough = [share for share in shares if share * len(self._claims) >= _IN_A_TAIL]
        return [round_threshold(self._claims, share) for share in enough]

    def _leaders(self, number: int) -> list[Candidate]:
        """The best by the ranking, and the best by BIC alone, which a term might mend."""
        fitted = [candidate for candidate in self.ranked if candidate.curve is not None]
        by_bic = sorted(fitted, key=lambda candidate: candidate.bic)
        return list({id(c): c for c in fitted[:number] + by_bic[: max(number - 1, 1)]}.values())

    def _add_terms(self, leaders: int) -> None:
        """At first the dispersion is tried whether or not the residuals ask for it."""
        first, spread = True, self._asked or self._base.covariates
        affordable = len(self._claims) >= _CLAIMS_PER_PARAMETER * (2 + 2 * len(spread))
        for _ in range(2 * _ROUNDS):
            found = []
            for leader in self._leaders(leaders):
                options = [term.changes for term in leader.missing]
                if len(options) > 1:
                    options.append(
                        {key: value for changes in options for key, value in changes.items()}
                    )
                if first and affordable and not any("dispersion" in changes for changes in options):
                    options.append({"dispersion": spread})
                able = leader.settings.chosen_family().takes_dispersion
                found += [
                    leader.settings.revised(**c) for c in options if able or "dispersion" not in c
                ]
            self._run(found)
            first, leaders = False, 1 + first

    def _run(self, wanted: Iterable[Settings], later: int = 0) -> None:
        new = {key: s for s in wanted if (key := model_key(s)) not in self._tried}
        total = len(self._tried) + len(new) + later + 1
        tasks = [(self._claims, settings) for settings in new.values()]
        for key, candidate in zip(
            new, run_tasks(try_model, tasks, self._jobs) if tasks else (), strict=True
        ):
            self._tried[key] = candidate
            if self._watch and self.ranked[0].curve is not None:
                self._watch(self.ranked[0])
            if self._progress:
                self._progress(len(self._tried), total)

    def analysis(self, candidate: Candidate, **changes: Any) -> Analysis:
        model = build_model(replace(self._audited, settings=replace(candidate.settings, **changes)))
        return complete(*fit_standard(model, candidate.estimate))

    def analyse_winner(self) -> Analysis:
        """The whole analysis may still find a missing term that matters. It is then tried too."""
        examined: dict[str, Analysis] = {}
        while (first := self.ranked[0]).curve is not None:
            if (key := model_key(first.settings)) in examined:
                if self._progress:
                    self._progress(len(self._tried), len(self._tried))
                return examined[key]
            try:
                examined[key] = result = self.analysis(first)
            except SwleError as error:
                self._tried[key] = Candidate(first.settings, str(error))
                continue
            lacking = (
                first.passes and result.decision.kind == "not_ready" and result.verdict.missing
            )
            if lacking and len(examined) <= _ROUNDS:
                self._tried[key] = replace(first, problem=result.decision.reasons[0])
                able = result.model.family.takes_dispersion
                self._run(
                    first.settings.revised(**t.changes)
                    for t in result.verdict.missing
                    if able or t.kind != "dispersion"
                )
        raise FitError(f"No model could be fitted. {describe(first.settings)}: {first.problem}")

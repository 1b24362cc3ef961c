"""The steps of the search.

Flat amounts are set apart for all candidates alike. Then come every loss family, the smaller ones
with a Pareto tail too, larger mixtures, and the terms that the residuals ask for on the leaders.
Only if none passes the money check is the cover tried as a rating factor, and those terms on the
rest, with other thresholds. The lowest BIC among those that pass wins.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swle_core.checks.fit.misses import weigh_terms
from swle_core.common.errors import FitError
from swle_core.common.parallel import Progress, run_tasks
from swle_core.data.claims import Claims
from swle_core.data.groups import COVER
from swle_core.data.screening import flat_candidates
from swle_core.data.trend import restated
from swle_core.diagnostics.diagnosis import diagnose
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.diagnostics.ranking import CLAIMS_PER_PARAMETER, can_take, families_for, why_no_fit
from swle_core.diagnostics.tail_threshold import as_base_risks, can_go_by_risk, round_threshold
from swle_core.estimation.starts import Start
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.options.settings import Settings
from swle_core.pricing.pricer import Pricer
from swle_core.result.analysis import Analysis
from swle_core.search.candidates import Candidate, assess, model_key, try_model

Watch = Callable[[Candidate], None]  # is told of the best so far
_Task = tuple[Settings, Start | None]

AS_GOOD = 10.0  # in BIC; a wider gap is usually read as decisive
AS_GOOD_BY_AIC = 4.0  # what two parameters cost that add nothing
_FOR_A_TAIL, _IN_A_TAIL = 1_000, 40  # claims in the book, and above the threshold
_MOST_UNDER_A_TAIL = 4  # parameters of a curve that is also tried with a tail
_USUAL_TAIL, _OTHER_TAILS = 0.05, (0.2, 0.1, 0.05, 0.01)  # shares of the claims above the threshold
_TAILS_BY_RISK = (0.1, 0.05)
_LEADERS, _RIVALS = 3, 5
_ROUNDS = 3
_NO_LIMIT = 1e300
_PROMISING = 0.01  # the BIC per claim that one more component might make up


class Trial:
    def __init__(
        self, claims: Claims, jobs: int | None, progress: Progress | None, watch: Watch | None
    ) -> None:
        own = claims.settings
        # A column that serves only the dispersion decides which rows are used, so it stays.
        kept = () if set(own.dispersion) <= set(own.covariates) else own.dispersion
        flat = own.flat_amounts or tuple(
            {} if own.counts else flat_candidates(claims, together=1.0)
        )
        self._base, self._asked = replace(own, dispersion=kept, flat_amounts=flat), own.dispersion
        self._audited, self._claims = claims, replace(claims, audit=claims.audit.without_table())
        self._jobs, self._progress, self._watch = jobs, progress, watch
        self._tried: dict[str, Candidate] = {}
        self._analysed: dict[str, Analysis] = {}
        self._set_aside = 0  # leaders that gave way for a missing term

    @property
    def ranked(self) -> list[Candidate]:
        return sorted(self._tried.values(), key=lambda candidate: candidate.rank)

    def explore(self, threshold: float | None) -> None:
        size, curves = len(self._claims), list(self._curves())
        if threshold:
            usual = [threshold]
        else:
            usual = self._thresholds([_USUAL_TAIL]) if size >= _FOR_A_TAIL else []
        small = [s for s in curves if s.chosen_family().size <= _MOST_UNDER_A_TAIL]
        self._run(curves, later=10 + len(usual) * len(small))
        if self._simple_one_leads():  # so a curve that misses is wrong in its body
            small = [s for s in small if self._tried[model_key(s)].passes]
        self._run((replace(s, pareto_tail=u) for u in usual for s in small), later=10)
        plain = self.ranked[0].settings.is_plain
        self._tails_by_risk([_USUAL_TAIL] if plain else _TAILS_BY_RISK, 0 if plain else 2)
        if not self._simple_one_leads():
            self._grow_mixtures(AS_GOOD + _PROMISING * size)
        self._add_terms(_LEADERS)
        for _ in range(2):  # a line, and then a curve
            self._rate_by_cover()
        if not self.ranked[0].passes:
            self._grow_mixtures(math.inf)
            leaders = [c.settings for c in self._leaders(2 * _LEADERS)]
            thresholds = self._thresholds(_OTHER_TAILS)
            self._run(
                replace(s, pareto_tail=u, tail_by_risk=False) for u in thresholds for s in leaders
            )
            self._tails_by_risk(_OTHER_TAILS, 2)
            self._add_terms(4 * _LEADERS)

    def _simple_one_leads(self) -> bool:
        """Does a two-parameter family pass, with a lower BIC than every more flexible curve?"""
        best = self.ranked[0]
        simple = best.settings.is_plain and best.settings.chosen_family().size <= 2
        return simple and best.passes and not any(c.bic < best.bic for c in self._tried.values())

    def _curves(self) -> Iterator[Settings]:
        for family in families_for(self._claims):
            if family.takes_dispersion or not self._base.dispersion:
                yield Settings.of(self._base, family=family.name, components=family.components)

    def _grow_mixtures(self, behind: float) -> None:
        """Add components while each pays its way, and the mixture is not too far behind."""
        for settings in self._curves():
            family, last = settings.chosen_family(), self._tried[model_key(settings)]
            for components in range(3, (family.component_range or (0, 0))[1] + 1):
                best = (
                    min(c.bic for c in self._tried.values() if c.curve is not None)
                    if last.curve is not None
                    else 0
                )
                if not (
                    last.bic <= best + behind and can_take(self._claims, family.sized(components))
                ):
                    break
                self._run([larger := replace(settings, components=components)], later=5)
                last, before = self._tried[model_key(larger)], last
                if not last.bic < before.bic:
                    break

    def _thresholds(self, shares: Sequence[float]) -> list[float]:
        enough = [share for share in shares if share * len(self._claims) >= _IN_A_TAIL]
        return [
            round_threshold(restated(self._claims), share)
            for share in enough
            if not self._base.counts
        ]

    def _tails_by_risk(self, shares: Sequence[float], number: int) -> None:
        """Under the first of the bodies that were given a tail, and under so many of the best."""
        tailed = [c for c in self._tried.values() if c.settings.pareto_tail and c.curve is not None]
        if not (tailed and can_go_by_risk(self._claims)):
            return
        relative = as_base_risks(restated(self._claims))
        enough = [share for share in shares if share * len(relative) >= _IN_A_TAIL]
        self._run(
            (
                replace(
                    c.settings, pareto_tail=round_threshold(relative, share), tail_by_risk=True
                ),
                c.start,
            )
            for share in enough
            for c in [tailed[0], *sorted(tailed, key=lambda one: one.bic)[:number]]
        )

    def _rate_by_cover(self) -> None:
        """Those who buy more cover may be another class of risk, which a mixture can also mimic."""
        plain = [c for c in self._tried.values() if c.settings.is_plain and c.curve is not None]
        plain = plain[:1] + sorted(plain, key=lambda candidate: candidate.bic)[:_LEADERS]
        best = self.ranked[0]
        for role in COVER:
            mimicked = not best.settings.is_plain and any(role in c.missed_by for c in plain[1:2])
            varies = np.ptp(np.minimum(self._claims.written_cover(role), _NO_LIMIT)) > 0
            if varies and (mimicked or not best.passes):
                for one in [*self._leaders(_LEADERS), *plain]:
                    self._run(_extended(one, [one.settings.rated_by(role)]))

    def _leaders(self, number: int) -> list[Candidate]:
        """The best by the ranking, and the best by BIC alone, which a term might mend."""
        fitted = [candidate for candidate in self.ranked if candidate.curve is not None]
        by_bic = sorted(fitted, key=lambda candidate: candidate.bic)
        return list({id(c): c for c in fitted[:number] + by_bic[: max(number - 1, 1)]}.values())

    def _add_terms(self, leaders: int) -> None:
        """At first the dispersion is tried whether or not the residuals ask for it."""
        first, spread = True, self._asked or self._base.covariates
        affordable = len(self._claims) >= CLAIMS_PER_PARAMETER * (2 + 2 * len(spread))
        for _ in range(2 * _ROUNDS):
            found: list[_Task] = []
            for leader in self._leaders(leaders):
                options = [term.changes for term in leader.missing]
                if len(options) > 1:
                    options.append(
                        {key: value for changes in options for key, value in changes.items()}
                    )
                if first and affordable and not any("dispersion" in changes for changes in options):
                    options.append({"dispersion": spread})
                found += _extended(leader, options)
            self._run(found)
            leaders = 2 if first else 1
            first = False

    def _run(self, wanted: Iterable[Settings | _Task], later: int = 0) -> None:
        pairs = ((task, None) if isinstance(task, Settings) else task for task in wanted)
        new = {key: pair for pair in pairs if (key := model_key(pair[0])) not in self._tried}
        total = len(self._tried) + len(new) + later + 1
        tasks = [(self._claims, *pair) for pair in new.values()]
        for key, candidate in zip(
            new, run_tasks(try_model, tasks, self._jobs) if tasks else (), strict=True
        ):
            self._tried[key] = candidate
            if self._watch and self.ranked[0].curve is not None:
                self._watch(self.ranked[0])
            if self._progress:
                self._progress(len(self._tried), total)

    def _fit(self, settings: Settings, near: Start | None) -> Severity:
        return refit(self._audited.under(settings), near)

    def rivals(self) -> list[Pricer]:
        """The models that pass, and that the claims cannot tell from the winner."""
        best, *others = self.ranked
        close = [
            other
            for other in others
            if other.passes
            and other.log_likelihood != best.log_likelihood
            and other.settings.covariates == best.settings.covariates
            and other.close_to([best], bic=AS_GOOD, aic=AS_GOOD_BY_AIC)
        ]
        fits = (self._fit(replace(c.settings, deltas=(1,)), c.start) for c in close[:_RIVALS])
        return [Pricer(fit) for fit in fits]

    def analyse_winner(self) -> Analysis:
        """The full analysis of the best candidate that stands up to one.

        A candidate was ranked on a quick fit. A closer look can lower its rank, and the next one
        is then looked at in turn, until the first in the ranking is one that has been analysed.
        """
        while (leader := self.ranked[0]).curve is not None:
            if (key := model_key(leader.settings)) in self._analysed:
                if self._progress:
                    self._progress(len(self._tried), len(self._tried))
                return self._analysed[key]
            try:
                instead = self._examine(leader)
            except Exception as error:
                self._tried[key] = Candidate(
                    leader.settings, why_no_fit(leader.settings.family, error)
                )
            else:
                self._run(instead)
        raise FitError(f"No model could be fitted. {leader.name}: {leader.problem}")

    def _examine(self, leader: Candidate) -> list[_Task]:
        """Analyse it afresh, as its settings file would be. Returns any models to try instead."""
        key, may_give_way = model_key(leader.settings), leader.passes and self._set_aside < _ROUNDS
        if may_give_way and leader.missing:  # which may spare the full analysis
            quick = Pricer(self._fit(leader.settings, leader.start))
            if self._gives_way(leader, quick, leader.missing):
                return _with_terms(leader, leader.missing)
        self._analysed[key] = result = Analysis(diagnose(self._fit(leader.settings, None)))
        self._tried[key] = assess(result.pricer())
        terms = result.diagnosis.missing_terms  # the robust fit may show a further one
        if (
            may_give_way
            and self._tried[key].passes
            and self._gives_way(leader, result.pricer(), terms)
        ):
            return _with_terms(leader, terms)
        return []

    def _gives_way(self, leader: Candidate, pricer: Pricer, terms: Sequence[MissingTerm]) -> bool:
        """Set it aside if it lacks a term that moves a price."""
        lacking = next((found for found in weigh_terms(pricer, terms) if found.unsettled), None)
        if lacking is not None:
            self._tried[model_key(leader.settings)] = replace(leader, problem=lacking.sentence)
            self._set_aside += 1
        return lacking is not None


def _with_terms(candidate: Candidate, terms: Sequence[MissingTerm]) -> list[_Task]:
    return _extended(candidate, [term.changes for term in terms])


def _extended(candidate: Candidate, options: list[dict[str, Any]]) -> list[_Task]:
    able = candidate.settings.chosen_family().takes_dispersion
    usable = (changes for changes in options if able or "dispersion" not in changes)
    return [(candidate.settings.revised(**changes), candidate.start) for changes in usable]

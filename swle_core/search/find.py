"""The search for the simplest model that reproduces what the claims cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from swle_core.common.parallel import Progress
from swle_core.common.words import amount, count
from swle_core.data.claims import read_claims
from swle_core.data.screening import check_losses
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import chosen_settings
from swle_core.search.candidates import Candidate, ranking
from swle_core.search.trial import AS_GOOD, Trial, Watch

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
                f"Of {tried} tried, {passing} reproduce{'s' * (passing == 1)} what the claims "
                f"cost. The one that the claims support best is: {first.name}."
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
        opening = f"None of the {tried} tried passes the money check. The nearest is: {first.name}."
        return f"{opening} {holds}{segments}. {first.problem or ''}".strip()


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

    It takes the options of `analyze`, and keeps the data choices and the covariates. The same
    claims give the same winner. An exception raised by `progress` or `watch` cancels the search.
    """
    given = chosen_settings(settings, loss, family, covariates, options)
    first = next(name for name in LOSS_FAMILIES if not given.counts or FAMILIES[name].averages)
    plain = given.revised(family=first, link=None, weights=(), components=None, pareto_tail=None)
    audited = read_claims(claims, plain)
    check_losses(audited)
    trial = Trial(audited, jobs, progress, watch)
    trial.explore(given.pareto_tail)
    best = trial.analyse_winner()
    best.add_tests(jobs=jobs)
    ranked = trial.ranked
    others = [c for c in ranked[1:] if c.passes and c.log_likelihood != ranked[0].log_likelihood]
    rivals = [c for k, c in enumerate(others) if k < _RIVALS[0] or c.bic <= ranked[0].bic + AS_GOOD]
    best.follow_search(ranking(ranked), [trial.standard_analysis(c) for c in rivals[: _RIVALS[1]]])
    return Search(best, tuple(replace(candidate, start=None) for candidate in ranked))

"""The search for the simplest model that reproduces what the claims cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import pandas as pd

from swle_core.checks.decision import check_accepted
from swle_core.checks.fit.misses import weigh_terms
from swle_core.common.errors import warn_of
from swle_core.common.parallel import Progress
from swle_core.common.words import agree, amount, count
from swle_core.data.claims import read_claims
from swle_core.data.screening import check_losses
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.options.keywords import Keywords, lists_options
from swle_core.options.settings import Settings
from swle_core.pricing.course import with_credible_rate
from swle_core.result import notebook
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import chosen_settings
from swle_core.search.candidates import Candidate, judged, ranking
from swle_core.search.trial import Trial, Watch


@dataclass(frozen=True, repr=False)
class Search:
    """What `find_model` returns. `best` is the analysis of the first of the ranked `candidates`."""

    best: Analysis
    candidates: tuple[Candidate, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model tried, the best first."""
        return ranking(self.candidates)

    @property
    def passed(self) -> bool:
        """Does the best model reproduce what the claims cost?"""
        return self.candidates[0].passes

    @property
    def text(self) -> str:
        """The outcome, in a sentence or two."""
        first, tried = self.candidates[0], count(len(self.candidates), "model")
        if self.passed:
            passing = sum(candidate.passes for candidate in self.candidates)
            return (
                f"Of {tried} tried, {passing} {agree(passing, 'reproduces', 'reproduce')} what "
                f"the claims cost. The one that the claims support best is: {first.name}."
            )
        low, high = first.holds
        holds = (
            f"It holds for losses from {amount(low)} to {amount(high)}"
            if low < high
            else "It holds in no layer"
        )
        if first.segments_missed:
            holds += f", and misses {count(int(first.segments_missed), 'segment')}"
        opening = f"None of the {tried} tried passes the money check. The nearest is: {first.name}."
        return f"{opening} {holds}. {first.problem or ''}".strip()

    def _repr_html_(self) -> str:
        return notebook.search_html(self.text, self.table) + self.best._repr_html_()

    def __repr__(self) -> str:
        return f"<Search: {self.text}>"


@lists_options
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
    **options: Unpack[Keywords],
) -> Search:
    """Try the families, tails and missing terms on these claims, and analyse the best model.

    The best is the one with the lowest BIC among those that reproduce what the claims cost. Your
    choices about the data and your covariates stay. The same claims always give the same winner.

    Parameters
    ----------
    claims, loss, family, covariates, settings, **options
        As for `analyze`.
    jobs
        The processes to use, or -1 for every core.
    progress, watch
        Functions that are told (done, total), and the best candidate so far. An exception raised by
        either cancels the search.

    Returns
    -------
    A `Search`: `.best` is the winner's `Analysis`, `.table` ranks every model tried, `.passed` says
    whether any reproduces the cost, and `.text` says so in words.

    >>> from swle_core import load_example
    >>> claims, _ = load_example("clean")
    >>> search = find_model(claims.head(80), loss="loss")
    >>> search.passed, search.best.settings.searched == len(search.table)
    (True, True)
    """
    given = chosen_settings(settings, loss, family, covariates, options)
    check_accepted(given)
    first = next(name for name in LOSS_FAMILIES if not given.counts or FAMILIES[name].averages)
    plain = given.revised(
        family=first,
        link=None,
        weights=(),
        components=None,
        pareto_tail=None,
        searched=0,
        rivals=(),
    )
    audited = read_claims(claims, plain)
    check_losses(audited)
    trial = Trial(with_credible_rate(audited), jobs, progress, watch)
    trial.explore(given.pareto_tail)
    best = trial.analyse_winner()
    best.diagnosis.add_tests(jobs, None, {})
    ranked = trial.ranked
    ranked[0] = judged(ranked[0], weigh_terms(best.pricer(), best.diagnosis.missing_terms))
    best.follow_search(ranking(ranked), trial.rivals())
    warn_of(best.diagnosis.urgent_warnings)
    return Search(best, tuple(replace(candidate, start=None) for candidate in ranked))

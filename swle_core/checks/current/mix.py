"""A shift in the mix of risks, which changes the average claim although no risk's cost changes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import figure, percent
from swle_core.data.claims import mapped_columns
from swle_core.data.mix import in_latest_year, latest_year
from swle_core.numerics.arrays import Array, Mask
from swle_core.pricing.recommended import figure_for_mix
from swle_core.reading.columns import read_levels
from swle_core.reading.names import known_only_afterwards

_CLEAR = 3.5  # standard errors. Several columns are tried.
_SAMPLE, _FEWEST = 10_000, 30  # claims that are priced one by one; and the fewest in the last year
_MOST_LEVELS = 12


@dataclass(frozen=True, kw_only=True)
class MixShifted(Finding):
    question = Question("mix", "price the whole file's mix of risks", of_fact=True)
    other: float  # the figure for the mix that is not priced

    def text(self, context: CheckContext) -> FindingText:
        whole, latest = map(figure, (context.figure, self.other))
        if context.settings.mix == "latest":
            sentence = (
                f"The figure is for the last year's mix of risks. The whole file's costs {latest}."
            )
            return FindingText("The figure is for the last year's mix of risks", [sentence])
        facts = f"The last year's mix of risks costs {latest}, and the whole file's {whole}"
        sentence = (
            f"{facts}. Both are in the same money: it is the risks, or their cover, that have "
            "changed."
        )
        return FindingText(
            f"Which mix is to be priced? {facts}" if self.unsettled else facts, [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        reason = "Every claim is still fitted. The figure averages over the last year's risks."
        return [Remedy("Price the last year's mix of risks", reason, {"mix": "latest"})]

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame]:
        every = np.arange(len(context.claims))
        lines = {
            "That period's risks": context.pricer.own_cover.each(every, context.price()["cap"])
        }
        return "Each period's mix, in today's money", context.by_period(
            "Cost per claim", "mean", lines
        )


@dataclass(frozen=True, kw_only=True)
class FactorShifted(Finding):
    """A column that is no rating factor bears on the cost, and its mix has changed."""

    question = Question("shifting_factor", "price without that column")
    column: str
    level: str  # the one whose share has changed most
    shares: tuple[float, float]  # before the last year, and in it

    def text(self, context: CheckContext) -> FindingText:
        before, after = (percent(share, 0) for share in self.shares)
        facts = f"In '{self.column}', {self.level} has gone from {before} to {after} of the claims"
        sentence = f"{facts}. Its levels differ in cost, so that shift would pass for a trend."
        return FindingText(
            f"{facts}, which moves a claim's cost by {percent(self.effect)}", [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        settings = context.settings
        changes = {
            name: [*getattr(settings, name), self.column] for name in ("covariates", "categorical")
        }
        return [
            Remedy(f"Rate by '{self.column}'", "You can then choose which mix to price.", changes)
        ]

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame]:
        levels = read_levels(context.claims.column(self.column))
        lines = {levels.labels[k]: 100.0 * (levels.codes == k) for k in np.unique(levels.codes)}
        return "The mix by period", context.by_period("Percent of the claims", "mean", lines)


def _comparable(context: CheckContext, latest: Mask) -> bool:
    return bool(min(latest.sum(), np.sum(~latest)) >= _FEWEST and np.all(context.claims.loss > 0))


def findings(context: CheckContext, dates: Array) -> Iterator[Finding]:
    if not _comparable(context, latest := latest_year(dates)):
        return
    rows = context.claims.sample(_SAMPLE)
    costs = context.pricer.own_cover.each(rows, context.price()["cap"])
    if not np.isfinite(costs).all() or context.settings.date in context.settings.covariates:
        return
    chosen = context.settings.mix == "latest"
    if chosen or _clear(costs, latest[rows]):
        other = figure_for_mix(
            context.pricer, context.price()["cap"], 1.0 if chosen else in_latest_year(dates)
        )
        effect = context.move_to(other)
        yield MixShifted(
            status="ok" if chosen else context.status_of(effect), effect=effect, other=other
        )


def _clear(costs: Array, latest: Mask) -> bool:
    """Do the latest risks differ from the others by more than chance?"""
    if latest.all() or not latest.any():
        return False
    error = costs.std() * np.sqrt(1 / latest.sum() + 1 / np.sum(~latest))
    return bool(
        abs(costs[latest].mean() - costs[~latest].mean()) > _CLEAR * error + 1e-9 * costs.mean()
    )


def unrated(context: CheckContext, dates: Array) -> Iterator[Finding]:
    """Each level's cost is measured against the fit within each year, so that no trend enters
    it."""
    claims, account, found = context.claims, context.account, []
    rows = claims.sample(_SAMPLE)
    if not _comparable(context, latest := latest_year(dates)[rows]):
        return
    years = np.floor(np.nan_to_num(dates[rows]))
    residuals = pd.Series(
        np.log(claims.loss[rows] / context.pricer.severity.smooth.take(rows).centre)
    )
    taken = {*mapped_columns(context.settings), *account.dates.columns, account.status}
    for name, facts in account.columns.items():
        if name in taken or not 1 < facts.distinct <= _MOST_LEVELS or known_only_afterwards(name):
            continue
        levels = read_levels(claims.column(name).iloc[rows])
        dummies = pd.get_dummies(levels.codes, dtype=float)
        x, y = (lines - lines.groupby(years).transform("mean") for lines in (dummies, residuals))
        effects = np.linalg.lstsq(x, y)[0]
        explained = np.sum((x.to_numpy() @ effects) ** 2) / y.var()
        costs = np.exp(dummies.to_numpy() @ effects)
        real = chdtrc(dummies.shape[1] - 1, explained) < 1e-4
        if real and _clear(costs, latest):
            before, after = dummies[~latest].mean(), dummies[latest].mean()
            level = (after - before).abs().idxmax()
            effect = abs(costs[latest].mean() / costs.mean() - 1)
            found.append((effect, name, levels.labels[level], (before[level], after[level])))
    # Columns such as these are many, so only a shift of twice the tolerance is asked about.
    if found and context.status_of(max(found)[0] / 2) == "open":
        effect, name, level, shares = max(found)
        yield FactorShifted(status="open", effect=effect, column=name, level=level, shares=shares)

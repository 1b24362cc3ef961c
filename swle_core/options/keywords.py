"""The options as keyword arguments, so that editors and notebooks can complete them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, TypedDict, TypeVar

from swle_core.options.declarations import Amount

Function = TypeVar("Function", bound=Callable[..., Any])


class Keywords(TypedDict, total=False):
    """What each option accepts, apart from the three that may be given by position.

    An editor reads only what is written out, so this repeats the names in `declarations`. A test
    holds the two together.
    """

    link: str | None
    deductible: Amount
    limit: Amount
    amounts: Literal["ground_up", "payment"]
    limit_caps: Literal["loss", "payment"] | None
    censored: str | None
    truncated_above: Amount
    censored_below: Amount
    loss_upper: str | None
    bands: Sequence[float]
    categorical: Sequence[str]
    log: Sequence[str]
    base_levels: Mapping[str, Any]
    min_level_count: int
    merge: Mapping[str, Any]
    splines: Sequence[str] | Mapping[str, int]
    interactions: Sequence[Sequence[str]]
    dispersion: Sequence[str]
    offset: str | None
    deltas: Sequence[float]
    alpha: float
    two_sided: bool
    centre: Literal["portfolio", "claim"]
    calibration: Literal["portfolio", "row_average"]
    weights: Sequence[Sequence[float]]
    covariance: Literal["model", "empirical"] | None
    tail_scan: bool
    bootstrap: int
    seed: int
    components: int | None
    pareto_tail: float | None
    flat_amounts: Sequence[float]
    tolerance: float
    searched: int
    keep: Mapping[str, Any]
    drop_rows: Sequence[int]
    deductible_of: str | None
    open_levels: Sequence[str]
    keep_blank: Sequence[str]
    origins: Mapping[str, float]
    counts: str | None
    totals: bool
    date: str | None
    day_first: bool | None
    trend: float | str | None
    trend_to: str | date | None
    accepted: Sequence[str]
    real_rows: Sequence[int]
    corrections: Mapping[int, float]
    ruled_claims: Mapping[int, str]
    ruled_by: Sequence[str]
    index_cover: bool
    tail_by_risk: bool
    cluster: str | None
    rivals: Sequence[Mapping[str, Any]]
    add: Sequence[str]
    subtract: Sequence[str]
    claim_id: str | None
    valued: str | None
    transactions: bool
    closed_date: str | None
    as_of: str | date | None
    cap: float | None
    currency: str | None
    guard_covariates: bool
    repeated: bool
    drop_copies: bool
    blank_is_nil: bool
    open_top: bool
    day_zero: str | date | None
    inflation: float
    thresholds: Mapping[Any, float]
    mix: Literal["file", "latest"]
    develop: bool
    large_loss_load: float | None
    expected_claims: float | None
    current_price: float | None
    reasons: Mapping[str, str]
    title: str | None
    author: str | None
    commentary: str | None


class Options(Keywords, total=False):
    loss: str
    family: str
    covariates: Sequence[str]


def lists_options(function: Function) -> Function:
    """Spell `**options` out in the signature, which is where a notebook looks for names."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    options = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=..., annotation=kind)
        for name, kind in Keywords.__annotations__.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*named, *options])
    return function

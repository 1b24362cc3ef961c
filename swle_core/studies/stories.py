"""Claims with a known story, for the studies of the verdict, the prices and the search."""

import numpy as np
import pandas as pd

from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array, Mask
from swle_core.result.fitting import analyze
from swle_core.search.find import find_model
from swle_core.studies.trials import Record

# Each story, with the verdicts that are right for it
STORIES = {
    "clean": ("consistent",),
    "1% of claims × 20 to 100": ("outliers",),
    "the same with 2% open": ("outliers",),
    "five token payments": ("outliers", "consistent"),
    "the other family": ("misspecified",),
    "varying dispersion": ("misspecified",),
    "a missing x²": ("misspecified",),
    "20% of claims × 10": ("misspecified",),
}
PAIR = {"lognormal": 1.0, "gamma": 0.5}  # with φ
PLAIN = {"lognormal": (1.0,), "gamma": (0.5,), "pareto": (1.0, np.log(2.5))}
PRICED = {"gamma": (0.5,), "burr": (0.8, 0.0)}  # with φ and any shapes


def story_claims(rng: np.random.Generator, family: str, story: str, size: int) -> pd.DataFrame:
    """The location is 7 + 0.5x, for x uniform on (−1, 1)."""
    x = rng.uniform(-1, 1, size)
    true = next(name for name in PAIR if (name == family) != (story == "the other family"))
    bend = 1.2 if story == "a missing x²" else 0.0
    widening = 0.6 if story == "varying dispersion" else 0.0
    location, phi = 7 + 0.5 * x + bend * x**2, PAIR[true] * np.exp(widening * x)
    loss = simulated(FAMILIES[true], location, phi).draw(rng)
    if story in ("1% of claims × 20 to 100", "the same with 2% open"):
        loss[: size // 100] *= rng.uniform(20, 100, size // 100)
    elif story == "five token payments":
        loss[:5] = 2.0
    elif story == "20% of claims × 10":
        loss[: size // 5] *= 10
    # A valuation that is independent of the loss, and leaves about 2% of the claims open
    valued_early = 0.04 if story == "the same with 2% open" else 0.0
    paid = np.where(rng.random(size) < valued_early, rng.permutation(loss), np.inf)
    return pd.DataFrame({"x": x, "loss": np.minimum(loss, paid), "open": paid < loss})


def verdict(rng: np.random.Generator, family: str, story: str, size: int) -> Record:
    result = analyze(story_claims(rng, family, story, size), "loss", family, ["x"], censored="open")
    record = {"verdict is right": float(result.verdict.kind in STORIES[story])}
    if story == "clean":
        record["not ready"] = float(result.decision.kind == "not_ready")
    return record


def _covered(rng: np.random.Generator, family: str, location: Array, dear: Mask) -> pd.DataFrame:
    """Ground-up losses under mixed cover, with higher deductibles on the `dear` risks."""
    deductible = np.where(dear, *(rng.choice(d, dear.size) for d in ([500, 2000], [0, 250])))
    limit = rng.choice([5_000, 20_000, np.inf], dear.size)
    loss = draw_between(simulated(FAMILIES[family], location, *PRICED[family]), rng, 0.0, np.inf)
    return pd.DataFrame({"loss": np.minimum(loss, limit), "deductible": deductible, "limit": limit})


def prices(rng: np.random.Generator, family: str, size: int) -> Record:
    """Whether the portfolio's 95% intervals hold the figures of two equal segments."""
    dear = np.arange(size) % 2 == 1
    claims = _covered(rng, family, 7 + 0.8 * dear, dear).assign(dear=dear)
    result = analyze(
        claims, "loss", family, ["dear"], deductible="deductible", limit="limit", deltas=[1]
    )
    true = simulated(FAMILIES[family], np.array([7.0, 7.8]), *PRICED[family])
    low, base, high = (true.layer_cost(0, end).mean() for end in (500, 2_000, 10_000))
    var = result.risk_measures([0.95]).iloc[0]
    found = {
        "limited mean": (result.limited_means([10_000]).iloc[0], high),
        "limit factor": (result.increased_limit_factors([10_000], 2_000).iloc[0], high / base),
        "elimination ratio": (
            result.loss_elimination_ratios([500], limit=10_000).iloc[0],
            low / high,
        ),
        "layer": (result.layer_cost(2_000, 8_000), high - base),
    }
    record = {
        f"{name} covered": float(row["lower"] <= truth <= row["upper"])
        for name, (row, truth) in found.items()
    }
    beyond = [true.survival(var[end]).mean() for end in ("upper", "lower")]
    return record | {"VaR covered": float(beyond[0] <= 0.05 <= beyond[1])}


def decision(rng: np.random.Generator, family: str, factors: int, size: int) -> Record:
    """A true model under mixed cover, with so many numbers and as many categories of 8 levels."""
    numbers = rng.standard_normal((factors, size))
    levels = rng.geometric(0.4, (factors, size)).clip(max=8)
    table = pd.DataFrame(
        {f"x{i}": line for i, line in enumerate(numbers)}
        | {f"c{i}": line.astype(str) for i, line in enumerate(levels)}
    )
    claims = _covered(
        rng, family, 7.5 + 0.15 * (numbers + (levels > 2)).sum(axis=0), numbers[0] > 0
    )
    result = analyze(
        pd.concat([claims, table], axis=1),
        "loss",
        family,
        list(table),
        deductible="deductible",
        limit="limit",
    )
    return {
        kind.replace("_", " "): float(result.decision.kind == kind)
        for kind in ("not_ready", "ready")
    }


def search(rng: np.random.Generator, family: str, size: int) -> Record:
    """Whether the winner on a plain book has no more parameters than the truth."""
    x = rng.uniform(-1, 1, size)
    loss = simulated(FAMILIES[family], 7 + 0.5 * x, *PLAIN[family]).draw(rng)
    table = find_model(pd.DataFrame({"x": x, "loss": loss}), "loss", covariates=["x"], jobs=1).table
    return {"winner is no larger": float(table["parameters"].iloc[0] <= 3)}

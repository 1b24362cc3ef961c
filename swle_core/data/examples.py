"""The bundled examples. All are simulated from fixed seeds, and hold no real claims."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.reading.source import Source


@dataclass(frozen=True)
class Example:
    title: str
    story: str
    settings: Settings
    simulate: Callable[[np.random.Generator], pd.DataFrame]


def _clean(rng: np.random.Generator, n: int = 3_000) -> pd.DataFrame:
    building = rng.choice(["House", "Flat", "Bungalow"], n, p=[0.55, 0.3, 0.15])
    age = rng.integers(0, 90, n)
    effect = np.select([building == "Flat", building == "Bungalow"], [-0.3, 0.15], 0.0)
    mean = np.exp(8.0 + effect + 0.004 * age)
    loss = rng.gamma(2.0, mean / 2.0)
    return pd.DataFrame({"loss": loss.round(2), "building": building, "building_age": age})


def _outliers(rng: np.random.Generator, n: int = 2_000) -> pd.DataFrame:
    business = rng.choice(["Retail", "Office", "Factory"], n, p=[0.5, 0.3, 0.2])
    effect = np.select([business == "Office", business == "Factory"], [-0.25, 0.5], 0.0)
    loss = np.exp(9.2 + effect + 0.9 * rng.standard_normal(n))
    limit = rng.choice([100_000.0, 250_000.0, np.inf], n, p=[0.3, 0.3, 0.4])
    loss = np.minimum(loss, limit)
    loss[rng.choice(n, 6, replace=False)] /= 1_000  # keyed in thousands
    loss[rng.choice(np.flatnonzero(limit == np.inf), 2, replace=False)] *= 1_000
    limit[limit == np.inf] = np.nan
    return pd.DataFrame({"loss": loss.round(2), "limit": limit, "business": business})


def _property(rng: np.random.Generator, n: int = 4_000) -> pd.DataFrame:
    """Most fires stay in one room, and one in eight spreads, with a Pareto tail of index 1.9."""
    use = rng.choice(["Dwelling", "Shop", "Warehouse"], n, p=[0.6, 0.25, 0.15])
    sprinklers = rng.choice(["No", "Yes"], n, p=[0.7, 0.3])
    effect = np.select([use == "Shop", use == "Warehouse"], [0.3, 0.7], 0.0)
    effect[sprinklers == "Yes"] -= 0.35
    spreads = rng.random(n) < 0.125
    size = np.where(spreads, 40_000 * rng.pareto(1.9, n) + 5_000, rng.lognormal(8.0, 0.7, n))
    loss = (size * np.exp(effect)).round(2)
    references = [f"F{number:05}" for number in range(1, n + 1)]
    table = pd.DataFrame(
        {
            "claim_ref": references,
            "loss": loss,
            "deductible": rng.choice([0, 500, 1_000], n),
            "use": use,
            "sprinklers": sprinklers,
        }
    )
    return table[loss > table["deductible"]].reset_index(drop=True)


def _loss_run(rng: np.random.Generator, n: int = 3_000) -> pd.DataFrame:
    """Six years of claims, rising 5% a year. The large ones settle last, and 20 are in cents."""
    arose, (own, noise) = np.sort(rng.uniform(0, 6, n)), rng.standard_normal((2, n))
    trade = rng.choice(["Retail", "Office", "Builder"], n, p=[0.5, 0.3, 0.2])
    effect = np.select([trade == "Office", trade == "Builder"], [-0.25, 0.5], 0.0)
    paid = np.exp(8.2 + effect + 0.9 * own) * 1.05 ** (arose - 6)
    closed = arose + np.exp(-0.6 + 0.5 * own + 0.6 * noise)
    paid[rng.choice(np.flatnonzero(closed < 6), 20, replace=False)] *= 100
    paid[closed >= 6] *= rng.uniform(0, 0.6, np.sum(closed >= 6))  # what has been paid so far

    def day(years: Array) -> pd.Index:
        days = pd.to_timedelta(np.floor(np.where(years < 6, years, np.nan) * 365.25), "D")
        return (pd.Timestamp("2020-01-01") + days).strftime("%Y-%m-%d")

    columns = {"claim_no": [f"L{number:05}" for number in range(1, n + 1)], "trade": trade}
    dates = {"loss_date": day(arose), "closed_date": day(closed)}
    return pd.DataFrame(columns | dates | {"paid_eur": paid.round(2)})


def simulate_motor(
    rng: np.random.Generator,
    n: int = 6_000,
    family: str = "gamma",
    *,
    varying: bool = True,
    covered: bool = True,
    shapes: tuple[float, ...] = (),
) -> pd.DataFrame:
    """A motor book with 11 coefficients, deductibles on 60% of the claims and a limit on each.

    With `varying`, the dispersion is higher for diesel cars and falls with the car's age.
    """
    levels = {
        "fuel": (["Petrol", "Diesel"], [0.6, 0.4], [0.0, 0.15]),
        "region": (
            ["Capital", "North", "East", "South", "West"],
            [0.3, 0.2, 0.15, 0.2, 0.15],
            [0.0, -0.1, 0.05, -0.2, -0.05],
        ),
        "brand": (["Standard", "Budget", "Premium"], [0.5, 0.3, 0.2], [0.0, -0.2, 0.35]),
        "contract": (["Renewal", "New"], [0.7, 0.3], [0.0, 0.05]),
    }
    table = pd.DataFrame({"driver_age": rng.integers(18, 81, n), "car_age": rng.integers(0, 19, n)})
    predictor = 7.5 - 0.004 * table["driver_age"].to_numpy() - 0.02 * table["car_age"].to_numpy()
    for name, (labels, shares, effects) in levels.items():
        codes = rng.choice(len(labels), n, p=shares)
        table[name] = pd.Series(labels).take(codes).to_numpy()
        predictor += np.array(effects)[codes]
    phi = {"gamma": 0.5, "inverse_gaussian": 0.0006}.get(family, 0.7)
    if varying:
        diesel = (table["fuel"] == "Diesel").to_numpy()
        phi = phi * np.exp(0.45 * diesel - 0.04 * (table["car_age"].to_numpy() - 5))
    risks = simulated(FAMILIES[family], predictor, phi, *shapes)
    if not covered:
        return table.assign(loss=risks.draw(rng))
    deductible = rng.choice([0.0, 150.0, 300.0, 500.0, 1_000.0], n, p=[0.4, 0.15, 0.2, 0.15, 0.1])
    limit = (2_000 + np.exp(rng.normal(9.2, 0.7, n))).round(2)  # the value of the car
    loss = draw_between(risks, rng, deductible.astype(float), np.inf)
    loss = np.minimum(np.maximum(loss.round(2), 0.01), limit)
    return pd.concat(
        [pd.DataFrame({"loss": loss, "deductible": deductible, "limit": limit}), table], axis=1
    )


MOTOR_FACTORS = ("driver_age", "car_age", "fuel", "region", "brand", "contract")
EXAMPLES = {
    "outliers": Example(
        "Liability claims with a few outliers",
        "2,000 lognormal claims with policy limits. Eight were keyed with the wrong unit.",
        Settings("loss", limit="limit", covariates=("business",)),
        _outliers,
    ),
    "clean": Example(
        "A clean household portfolio",
        "3,000 Gamma claims that follow the model exactly.",
        Settings("loss", "gamma", covariates=("building", "building_age")),
        _clean,
    ),
    "motor": Example(
        "A motor book whose dispersion varies",
        "6,000 Gamma claims with deductibles, limits and six rating factors. The spread of "
        "the losses depends on the fuel and on the car's age.",
        Settings("loss", "gamma", deductible="deductible", limit="limit", covariates=MOTOR_FACTORS),
        simulate_motor,
    ),
    "property": Example(
        "Property fires with a heavy tail",
        "About 3,900 claims, of which one in eight is a fire that spread. The lognormal model "
        "underprices them, and Find a model mends that.",
        Settings("loss", deductible="deductible", covariates=("use", "sprinklers")),
        _property,
    ),
    "loss_run": Example(
        "A loss run with keying errors and open claims",
        "3,000 liability claims over six years. Some are still open, the cost rises 5% a year, and "
        "20 amounts were keyed in cents.",
        Settings("paid_eur", date="loss_date", closed_date="closed_date", covariates=("trade",)),
        _loss_run,
    ),
}


def load_example(name: str) -> tuple[pd.DataFrame, Settings]:
    """A simulated table of claims, and the settings that map its columns.

    `name` is "outliers" (a few keying errors), "clean" (a model that holds exactly), "motor" (a
    spread that varies by risk), "property" (a heavy tail) or "loss_run" (keying errors, open
    claims and inflation). Each call gives the same claims.

    >>> claims, settings = load_example("outliers")
    >>> list(claims), settings.limit
    (['loss', 'limit', 'business'], 'limit')
    """
    if name not in EXAMPLES:
        raise DataError(f"There is no example '{name}'. Choose from {quoted(EXAMPLES)}.")
    table = EXAMPLES[name].simulate(np.random.default_rng(0))
    return Source("example").attach(table, np.arange(len(table)) + 1), EXAMPLES[name].settings

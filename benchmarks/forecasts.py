"""Each year of the dated public books, forecast from up to six years before.

python -m benchmarks.forecasts FOLDER
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import swle_core as swle
from swle_core.data.claims import read_claims
from swle_core.pricing.periods import claim_dates

BOOKS: dict[str, dict[str, Any]] = {
    "wisconsin_property.csv": {"loss": "Claim", "deductible": "Deduct", "date": "Year"},
    "secura_re.csv": {"loss": "size", "deductible": 1_200_000, "date": "year"},
    "danish_fire.csv": {"loss": "Total", "deductible": 1, "date": "Date"},
    "norwegian_fire.csv": {"loss": "size", "deductible": 500, "date": "year"},
    "french_marine.csv": {"loss": "ClaimCharge", "date": "OccurDate"},
    "australian_autobi.csv": {"loss": "AggClaim", "date": "AccDate"},
    "raw/french_fire.csv": {"loss": "ClaimCost", "date": "Year"},
    "raw/us_pipelines.csv": {"loss": "All Costs", "date": "Accident Year"},
    "raw/us_flood.csv": {
        "loss": "amountPaidOnBuildingClaim",
        "date": "dateOfLoss",
        "cluster": "floodEvent",
    },
}
_FEWEST_YEARS, _MOST_YEARS, _FEWEST_CLAIMS = 3, 6, 20


def forecasts(path: Path, options: dict[str, Any]) -> Iterator[dict[str, float]]:
    """Each loss is capped at the 98% quantile of the years before."""
    table = swle.read_table(path)
    claims = read_claims(table, swle.Settings.of(**options))
    table, years = table.iloc[claims.places], np.floor(claim_dates(claims))
    for year in np.unique(years[np.isfinite(years)]):
        before, then = (years < year) & (years >= year - _MOST_YEARS), years == year
        if (
            np.unique(years[before]).size < _FEWEST_YEARS
            or min(before.sum() / 3, then.sum()) < _FEWEST_CLAIMS
        ):
            continue
        cap = float(np.quantile(claims.loss[before], 0.98))
        paid = np.maximum(np.minimum(claims.loss, cap) - claims.deductible, 0)
        actual = paid[then].mean()
        try:
            result = swle.analyze(
                table[before],
                **options,
                trend="credible",
                trend_to=f"{year:.0f}-07-01",
                cap=cap,
                deltas=[1],
            )
        except swle.SwleError:
            yield {"no fit": 1.0}
            continue
        outlook = result.outlook(int(then.sum()))
        yield {
            "error, no trend": abs(np.log(paid[before].mean() / actual)),
            "error, outlook": abs(np.log(outlook["estimate"] / actual)),
            "holds": float(outlook["lower"] <= actual <= outlook["upper"]),
            "half-width": np.log(outlook["upper"] / outlook["estimate"]),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore", swle.SwleWarning)
    found = {
        name: pd.DataFrame(forecasts(Path(sys.argv[1]) / name, options))
        for name, options in BOOKS.items()
    }
    every = pd.concat(found)
    books = every.groupby(level=0, sort=False)
    table = books.mean().assign(years=books.size())
    table.loc["All"] = {**every.mean(), "years": len(every)}
    print(
        table.round(3).to_string(),
        f"\nThe median half-width is {every['half-width'].median():.2f}.",
    )

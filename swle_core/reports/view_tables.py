"""The figures behind the paper's three views, for downloads and the workbook."""

import pandas as pd

from swle_core.diagnostics.curves import Histogram, weight_curve
from swle_core.result.analysis import Analysis


def _labels(result: Analysis) -> pd.Index:
    return pd.Index([fit.label for fit in result.fits], name="fit")


def weights(result: Analysis) -> pd.DataFrame:
    grid = Histogram.of(result.model.claims).grid
    curves = {f.label: weight_curve(result.model, f.weight, grid) for f in result.fits if f.weight}
    return pd.DataFrame(curves, pd.Index(grid, name="loss"))


def residuals(result: Analysis, benchmark: float = 1.0) -> pd.DataFrame:
    parts = {
        key: pd.DataFrame(values, _labels(result), result.parameters).T.stack()
        for key, values in vars(result.residuals(benchmark)).items()
    }
    return pd.DataFrame(parts).rename_axis(["parameter", "fit"])


def wald_matrices(result: Analysis, part: int) -> pd.DataFrame:
    """The statistics (part 0) or the p-values (part 1): on all parameters, then on each."""
    labels = _labels(result)
    tables = {
        name or "All parameters": result.pairwise(name)[part]
        .set_axis(labels)
        .set_axis(labels, axis=1)
        for name in (None, *result.parameters)
    }
    return pd.concat(tables, names=["parameter"])


def wald_tests(result: Analysis) -> pd.DataFrame:
    tables = {"statistic": wald_matrices(result, 0), "p-value": wald_matrices(result, 1)}
    return pd.concat(tables, names=["figure"])

"""The price with the extreme claims, and without them."""

import numpy as np
import pandas as pd

from swle_core.pricing.pricer import Pricer


def with_and_without(standard: Pricer, robust: Pricer, rows: tuple[int, ...]) -> pd.DataFrame:
    """The average payment: of all claims beside the MLE's, of the rest beside a robust fit's."""
    ordinary = ~np.isin(standard.claims.rows, rows)
    lines = [
        (
            number := np.sum(standard.claims.counts * part),
            standard.balance().actual[part].sum() / number,
            pricer.balance().expected[part].sum() / number,
        )
        for pricer, part in ((standard, np.ones_like(ordinary)), (robust, ordinary))
    ]
    index = pd.Index(["with", "without"], name="extreme claims")
    return pd.DataFrame(lines, index, ["claims", "actual", "expected"])

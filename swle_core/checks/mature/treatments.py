"""The mean loss under the three ways of treating open claims.

Censoring takes an open claim as at least what has been paid, and as otherwise like any claim of
that size. It overstates the mean if open claims are mostly paid already, so the others stand
beside it.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from swle_core.common.errors import SwleError
from swle_core.model.standard import refit
from swle_core.pricing.pricer import Pricer

TREATMENTS = ("censored", "final", "left out")


def open_claim_means(pricer: Pricer) -> pd.DataFrame:
    """The MLE's mean up to `limit`: the ceiling if one would be infinite. NaN has no fit."""
    claims, seen = pricer.claims.at_their_rate(), pricer.claims.seen
    final = replace(
        seen,
        most=np.where(seen.still_open, seen.closed_most, seen.most),
        still_open=np.zeros(len(claims), dtype=bool),
    )
    variants = [replace(claims, seen=final), claims.take(np.flatnonzero(~seen.still_open))]
    pricers = {TREATMENTS[0]: pricer}
    for name, variant in zip(TREATMENTS[1:], variants, strict=True):
        with suppress(SwleError):
            same = not seen.still_open.any()
            pricers[name] = pricer if same else Pricer(refit(variant))
    finite = all(p.severity.fitted.tail_index.min() > 1 for p in pricers.values())
    limit = np.inf if finite else pricer.check.ceiling
    means = {
        name: p.portfolio.losses.layer_cost(-np.inf, limit) @ p.portfolio.share
        for name, p in pricers.items()
    }
    columns = {
        "claims": [len(claims), *map(len, variants)],
        "limit": limit,
        "mean": [means.get(name, np.nan) for name in TREATMENTS],
        "used": [True, False, False],
    }
    return pd.DataFrame(columns, pd.Index(TREATMENTS, name="open claims"))

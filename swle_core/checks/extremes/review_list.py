"""The extreme claims as a list to rule on, with hints at what may have gone wrong."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from swle_core.checks.extremes.slips import SLIPS
from swle_core.checks.extremes.suspects import Suspects
from swle_core.common.words import count, exact
from swle_core.data.claims import Claims
from swle_core.data.cover import reaches
from swle_core.data.guess import identifier_columns
from swle_core.distributions.base import Distribution
from swle_core.distributions.quantiles import upper_quantiles
from swle_core.numerics.arrays import Array, Indices, Mask

COLUMNS = ["recorded", "expected", "effect", "hints", "ruling"]
_USUAL = 0.005  # an amount is ordinary if the risk has this chance of one further out
_FRACTIONS = {100: "a hundredth", 1_000: "a thousandth"}
_PLACEHOLDER = re.compile(r"9{4,}(\.99?|0+)?|(\d)\2{4,}|123456\d*")


def review_list(
    every: Claims,
    places: Indices,
    fitted: Distribution,
    effects: Array,
    suspects: Sequence[Suspects],
) -> pd.DataFrame:
    """The claims at these places, by row in the file. `fitted` says what is usual for each."""
    index = pd.Index(every.rows[places], dtype=int, name="row")
    if index.empty:
        return pd.DataFrame(index=index, columns=COLUMNS)
    claims, risks = every.take(places), fitted.take(places)
    with np.errstate(all="ignore"):
        median = upper_quantiles(risks, claims.seen.lower, claims.seen.upper, 0.5)
        marked = [*_slips(claims, risks, median), *_oddities(claims)]
    hints = [[text for text, applies in marked if applies[k]] for k in range(len(claims))]
    evident = {p: hint for one in suspects for p, hint in zip(one.places, one.hints, strict=True)}
    hints = [[evident[p]] if p in evident else own for p, own in zip(places, hints, strict=True)]
    rulings = {ruling.row: ruling.ruling for ruling in claims.audit.rulings}
    columns = (
        _as_keyed(claims, claims.recorded),
        _as_keyed(claims, median / claims.factor - _added(claims)),
        effects,
        [
            "; ".join([*own, *repeat])
            for own, repeat in zip(hints, _repeats(every, places), strict=True)
        ],
        [rulings.get(row, "") for row in index],
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), index)


def amounts_keyed(claims: Claims, rows: Sequence[int]) -> Array:
    """The amounts in these rows of the file, as a correction would replace them."""
    chosen = claims.take(pd.Index(claims.rows).get_indexer(rows))
    return _as_keyed(chosen, chosen.recorded)


def _added(claims: Claims) -> Array:
    """What turns a recorded amount into a ground-up loss, in the money of its day."""
    payments = claims.settings.amounts == "payment"
    return np.asarray(claims.deductible / claims.factor if payments else np.zeros(len(claims)))


def _as_keyed(claims: Claims, amounts: Array) -> Array:
    return np.asarray(amounts * claims.counts if claims.settings.totals else amounts)


def _slips(claims: Claims, risks: Distribution, median: Array) -> Iterator[tuple[str, Mask]]:
    seen, large = claims.seen, claims.loss > median
    total = risks.log_mass(seen.lower, seen.upper)
    for factor in SLIPS:
        amount = claims.recorded * np.where(large, 1 / factor, factor)
        loss = (amount + _added(claims)) * claims.factor
        beyond = np.exp(risks.log_mass(np.maximum(loss, seen.lower), seen.upper) - total)
        ordinary = (beyond > _USUAL) & (beyond < 1 - _USUAL)
        yield f"ordinary at {_FRACTIONS[factor]}", ordinary & large
        yield f"ordinary at {factor:,} times", ordinary & ~large


def _oddities(claims: Claims) -> Iterator[tuple[str, Mask]]:
    digits = (exact(amount).replace(",", "") for amount in _as_keyed(claims, claims.recorded))
    yield "looks like a placeholder", np.array([bool(_PLACEHOLDER.fullmatch(d)) for d in digits])
    yield (
        "exceeds its limit",
        ~reaches(claims.cap, (claims.recorded + _added(claims)) * claims.factor),
    )


def _repeats(claims: Claims, places: Indices) -> Iterator[list[str]]:
    """A claim repeats another row if all but their identifiers agree."""
    sharing = np.flatnonzero(np.isin(claims.recorded, claims.recorded[places]) & claims.exact)
    table = claims.audit.source
    details = ~table.columns.astype(str).isin(identifier_columns(table))
    cells = table.iloc[claims.places[sharing], details].astype(str)
    same = pd.DataFrame(
        {
            "row": claims.rows[sharing],
            "amount": claims.recorded[sharing],
            "cells": pd.util.hash_pandas_object(cells, index=False).to_numpy(),
        },
        sharing,
    )
    rows = same.groupby("cells")["row"]
    same = same.assign(
        first=rows.transform("first"),
        last=rows.transform("last"),
        others=same.groupby("amount")["row"].transform("size") - 1,
    )
    for claim in same.reindex(places).itertuples():
        if claim.first < claim.last and cells.shape[1] > 1:
            yield [f"repeats row {claim.last if claim.row == claim.first else claim.first:.0f}"]
        else:
            yield (
                [f"repeats the amount of {count(int(claim.others), 'other row')}"]
                if claim.others > 0
                else []
            )

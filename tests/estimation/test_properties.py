"""Seeded property tests."""

import csv
import io
import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import swle_core as swle
from support import REFERENCE, portfolio
from swle_core.families import FAMILIES
from swle_core.options.declarations import OPTIONS

MAPPING = {
    "loss": "loss",
    "covariates": ["x", "group"],
    "deductible": "deductible",
    "limit": "limit",
}
MONEY = ["loss", "deductible", "limit"]


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize("family", FAMILIES)
@seeded(3)
@given(
    seed=st.integers(0, 10_000),
    unit=st.sampled_from([1e-3, 1e6, 1e9, 7.46]),
    stretch=st.sampled_from([1e-6, 1.0, 1e8]),
    payments=st.booleans(),
)
@pytest.mark.slow
def test_order_units_and_form_change_no_conclusion(family, seed, unit, stretch, payments):
    claims = portfolio(family, 300, seed, covered=True)
    other = claims.sample(frac=1, random_state=seed).assign(x=lambda t: (t["x"] + 2000) * stretch)
    other[MONEY] *= unit
    if payments:
        other[["loss", "limit"]] = other[["loss", "limit"]].sub(other["deductible"], axis=0)
    first = swle.analyze(claims, family=family, **MAPPING)
    second = swle.analyze(
        other, family=family, amounts="payment" if payments else "ground_up", **MAPPING
    )
    slopes = second.params[["x", "group[B]"]] * [stretch, 1] / (unit if family == "normal" else 1)
    np.testing.assert_allclose(slopes, first.params[["x", "group[B]"]], rtol=1e-6)
    np.testing.assert_allclose(second.pairwise()[1], first.pairwise()[1], atol=1e-6)
    assert second.overall_p_value == approx(first.overall_p_value, abs=1e-6)
    assert second.meta_test.p_value == approx(first.meta_test.p_value, abs=1e-4)
    assert (second.verdict.kind, second.verdict.delta) == (first.verdict.kind, first.verdict.delta)
    weights = [r.influence(0.5)["weight"].sort_index() for r in (first, second)]
    np.testing.assert_allclose(*weights, atol=1e-7)
    assert second.limited_mean(4000 * unit) == approx(first.limited_mean(4000) * unit)


@pytest.mark.long
@seeded(250)
@given(
    cents=st.lists(st.integers(1, 10**10), min_size=2, max_size=5),
    levels=st.lists(
        st.sampled_from(["NA", "Île", "a;b", "x, y", 'say "hi"', "=1+1", "<b>x</b>", "$1k-$5k"]),
        min_size=5,
        max_size=5,
    ),
    copies=st.sampled_from([1, 70]),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
    currency=st.sampled_from(["{}", "${}", "{} €"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.booleans(),
)
def test_every_dialect_reads_back_the_same(
    cents, levels, copies, separator, marks, currency, encoding, end, quoting, title
):
    rows = [
        (c / 100, level, 2020 + c % 5) for c, level in zip(cents, levels, strict=False)
    ] * copies
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting)
    writer.writerows([["Claims extract"], []] * title + [["loss", "class", "year"]])
    local = str.maketrans({".": marks[0], ",": marks[1]})
    writer.writerows(
        (currency.format(f"{loss:,.2f}".translate(local)), *rest) for loss, *rest in rows
    )
    table = swle.read_table(out.getvalue().encode(encoding))
    assert list(table) == ["loss", "class", "year"]
    assert list(table.itertuples(index=False, name=None)) == rows


def assert_sound(table, **options):
    """Either a SwleError, or a result whose every converged figure is finite."""
    with suppress(swle.SwleError):
        result = swle.analyze(table, **options)
        out = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        for fit in out["fits"]:
            assert not fit["converged"] or None not in fit["estimates"] + fit["standard_errors"]
        assert out["data"]["rows_used"] + sum(out["data"]["excluded"].values()) == len(table)
        assert result.summary()


SAMPLE = b"\n".join((REFERENCE / "gamma_covered.csv").read_bytes().split(b"\n")[:40])


@pytest.mark.long
@seeded(300)
@given(
    start=st.sampled_from(
        [SAMPLE, SAMPLE[:60], b"", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]
    ),
    edits=st.lists(
        st.tuples(
            st.integers(0, 900),
            st.binary(max_size=6) | st.sampled_from([b'"', b"\n", b",", b"\r", b"e99", b"-"]),
        ),
        max_size=6,
    ),
)
def test_damaged_files_raise_only_our_errors(start, edits):
    for place, inserted in edits:
        start = start[:place] + inserted + start[place + 1 :]
    with suppress(swle.SwleError):
        assert_sound(
            swle.read_table(start),
            loss="loss",
            covariates=["x1"],
            deductible="deductible",
            limit="limit",
        )


CELLS = st.sampled_from(
    [
        None,
        np.nan,
        np.inf,
        -1,
        0,
        1e-30,
        1e30,
        250,
        2500,
        "",
        "n/a",
        "1,234",
        "x",
        True,
        pd.Timestamp(0),
    ]
)
COLUMN = st.sampled_from([None, "loss", "x", "group", "deductible", "limit"])
WILD = {
    "deductible": COLUMN | st.sampled_from([0, 500, -3, np.inf]),
    "limit": COLUMN | st.sampled_from([0, 900, -99]),
    "censored": COLUMN,
    "offset": COLUMN,
    "loss_upper": COLUMN,
    "censored_below": st.sampled_from([0, 800, 1e9]),
    "truncated_above": st.sampled_from([0, 3000]),
    "bands": st.sampled_from([[0, 1000, np.inf], [0, 700, 1500, 3000], [5]]),
    "link": st.sampled_from(["identity", "canonical"]),
    "alpha": st.sampled_from([0.01, 0.5, 0.999999, "high"]),
    "deltas": st.sampled_from([[1e-200], [0.999999], [], 0.5, ["a"]]),
    "weights": st.sampled_from([[(-1, 0.5)], [(7, 1e-9)], [(1,)]]),
    "tail_scan": st.just(True),
    "pareto_tail": st.sampled_from([1, 1200, 2500]),
    "flat_amounts": st.sampled_from([[250], [2500]]),
    **dict.fromkeys(
        ["covariates", "dispersion", "splines"], st.lists(COLUMN.filter(bool), max_size=2)
    ),
    **{
        name: st.sampled_from(list(OPTIONS[name].form.choices))
        for name in ("amounts", "centre", "calibration", "covariance")
    },
}


@seeded(150)
@given(
    family=st.sampled_from(list(FAMILIES)),
    size=st.sampled_from([9, 15, 60]),
    cells=st.lists(st.tuples(st.integers(0, 8), st.integers(0, 4), CELLS), max_size=3),
    names=st.lists(st.sampled_from(list(WILD)), max_size=3),
    data=st.data(),
)
@pytest.mark.slow
def test_wild_cells_and_options_raise_only_our_errors(family, size, cells, names, data):
    table = portfolio("lognormal", size, covered=True).astype(object)
    for row, column, value in cells:
        table.iloc[row, column] = value
    assert_sound(
        table, loss="loss", family=family, **{name: data.draw(WILD[name]) for name in names}
    )

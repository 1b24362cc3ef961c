"""Several rows or columns for one claim, in a case that is worked out in full."""

import numpy as np
import pandas as pd
import pytest

import swle_core as swle
from support import mentions
from swle_core.data.claims import read_claims

ROWS = pd.DataFrame(
    [
        ("A", "2021-12-31", 100, 50, 0, "North"),
        ("B", "2021-12-31", 30, None, None, "North"),
        (" A", "2022-12-31", 120, 10, 5, "South"),
        ("A", "2022-12-31", 40, 0, 0, "South"),
        ("C", "2021-12-31", 70, 0, 0, "North"),
        ("C", "2022-12-31", -70, 0, 0, "North"),
        (None, "2022-12-31", 11, 0, 0, "North"),
        (None, "2022-12-31", None, 12, 0, "North"),
    ],
    columns=["claim", "valued", "paid", "reserve", "recovery", "zone"],
)


def amounts(table=ROWS, **options):
    claims = read_claims(table, swle.Settings.of(loss="paid", **options))
    lines = claims.audit.table()
    assert lines.iloc[:-1].sum().tolist() == lines.loc["Read"].tolist()
    return dict(zip(claims.rows.tolist(), claims.recorded.tolist(), strict=True))


SNAPSHOTS = {"claim_id": "claim", "valued": "valued"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"claim_id": "claim"}, {1: 30, 3: 260, 6: 11}),
        (SNAPSHOTS, {1: 30, 3: 160, 6: 11}),
        (SNAPSHOTS | {"transactions": True}, {1: 30, 3: 260, 6: 11}),
        (SNAPSHOTS | {"as_of": "2021-12-31"}, {0: 100, 1: 30, 4: 70}),
        (SNAPSHOTS | {"add": "reserve", "subtract": "recovery"}, {1: 30, 3: 165, 6: 11, 7: 12}),
        (SNAPSHOTS | {"drop_rows": [3]}, {1: 30, 6: 11}),
        (SNAPSHOTS | {"drop_rows": [2]}, {1: 30, 3: 40, 6: 11}),
        (SNAPSHOTS | {"corrections": {3: 16}}, {1: 30, 3: 16, 6: 11}),
        (SNAPSHOTS | {"corrections": {2: 12}}, {1: 30, 3: 52, 6: 11}),
    ],
)
def test_the_amount_of_each_claim(options, expected):
    assert amounts(**options) == expected


def test_the_reconciliation_runs_from_rows_to_claims():
    audit = read_claims(ROWS, swle.Settings("paid", covariates=["zone"], **SNAPSHOTS)).audit
    lines = audit.table()
    assert lines.loc["Read"].tolist() == [8, ROWS["paid"].sum()]
    assert lines.filter(like="later valuation", axis=0).iloc[0].tolist() == [2, 170]
    assert mentions(audit.notices, "1 claim disagree on 'zone'", "row 3")


def test_a_claim_with_an_unreadable_part_has_no_amount():
    table = ROWS.astype({"paid": object})
    table.loc[2, "paid"] = "tbc"
    assert amounts(table, **SNAPSHOTS) == {1: 30, 6: 11}


def test_against_pandas_on_a_shuffled_file():
    rng = np.random.default_rng(0)
    draws = {"claim": rng.integers(0, 300, 2_000), "valued": rng.integers(2015, 2020, 2_000)}
    table = pd.DataFrame(draws | {"paid": rng.integers(1, 900, 2_000)})
    latest = table[table["valued"] == table.groupby("claim")["valued"].transform("max")]
    expected = latest.groupby("claim")["paid"].sum()
    assert sorted(amounts(table, **SNAPSHOTS).values()) == sorted(expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"valued": "valued"}, "needs claim_id"),
        ({"add": "paid"}, "twice"),
        ({"claim_id": "claim", "valued": "zone"}, "holds no dates"),
        (SNAPSHOTS | {"as_of": "soon"}, "as_of must be a date"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(swle.DataError, match=words):
        amounts(**options)

"""Simulated exports of each layout. Each comes with its true number of claims and their total."""

import numpy as np
import pandas as pd


def book(rng):
    """One row for each claim, with some of the columns that an export may have."""
    n = rng.integers(200, 900)
    numbers = 1 + rng.permutation(n) * rng.choice([1, 7])
    styles = [numbers, numbers + 20_240_000_000, [f"C-{number:05}" for number in numbers]]
    table = pd.DataFrame(
        {
            "number": styles[rng.integers(3)],
            "arose": pd.Timestamp("2017-01-01") + pd.to_timedelta(rng.integers(0, 1800, n), "D"),
            "amount": rng.lognormal(rng.uniform(6.5, 9.5), rng.uniform(0.8, 1.7), n).round(2) + 5,
        }
    )
    others = {
        "region": rng.choice(list("NESW"), n),
        "age": rng.integers(18, 80, n),
        "insured": rng.lognormal(13, 0.6, n).round(-3),
    }
    return table.assign(**{name: cells for name, cells in others.items() if rng.random() < 0.5})


def truth(table, claims):
    return table, len(claims), claims["amount"].sum()


def lines(claims, counts):
    table = claims.loc[claims.index.repeat(counts)]
    return table.assign(step=table.groupby(level=0).cumcount()).reset_index(names="claim")


def plain(rng):
    claims = book(rng)
    return truth(claims, claims)


def several_on_a_policy(rng):
    claims = book(rng)
    policies = [f"P{number}" for number in rng.integers(0, len(claims) // 2, len(claims))]
    return truth(claims.assign(number=policies), claims)


def snapshots(rng):
    claims = book(rng)
    table = lines(claims, 2022 - claims["arose"].dt.year)
    left = 2021 - table["arose"].dt.year - table["step"]
    closes = rng.integers(0, 4, len(claims))[table["claim"]]
    still_open = (table["step"] < closes) & (left > 0)
    reached = np.exp(rng.normal(-0.25, 0.25, len(table)) * (closes - table["step"]).clip(0, 2))
    table["amount"] = (table["amount"] * np.where(still_open, reached, 1)).round(2)
    ways = [table["step"], 12 * table["step"] + 12, "12/31/" + (2021 - left).astype(str)]
    return truth(table.drop(columns=["claim", "step"]).assign(valued=ways[rng.integers(3)]), claims)


def payments(rng):
    claims = book(rng)
    table = lines(claims, 1 + rng.poisson(rng.uniform(0.5, 3), len(claims)))
    shares = pd.Series(rng.exponential(size=len(table)))
    table["amount"] = (
        table["amount"] * shares / shares.groupby(table["claim"]).transform("sum")
    ).round(2)
    table["paid_on"] = table["arose"] + pd.to_timedelta(rng.integers(5, 700, len(table)), "D")
    if rng.random() < 0.5:
        undone = table.sample(frac=0.05, random_state=rng)
        again = undone.assign(paid_on=undone["paid_on"] + pd.Timedelta(days=9))
        table = pd.concat([table, again, undone.assign(amount=-undone["amount"])])
    dropped = ["claim", "step", *(name for name in ("paid_on", "arose") if rng.random() < 0.25)]
    return table.drop(columns=dropped), len(claims), table["amount"].sum()


def repeated(rng):
    claims = book(rng)
    table = lines(claims, rng.integers(1, 5, len(claims)))
    table["service"] = rng.choice(["lab", "room", "drug"], len(table))
    return truth(table.drop(columns=["claim", "step"][: rng.integers(1, 3)]), claims)


def copied(rng):
    claims = book(rng)
    table = pd.concat([claims, claims.sample(frac=rng.uniform(0.1, 1), random_state=rng)])
    return truth(table.drop(columns="number") if "age" in table else table, claims)


def policies(rng):
    n = rng.integers(1_500, 4_000)
    counts = rng.poisson(rng.uniform(0.15, 0.7), n)
    amounts = rng.gamma(np.maximum(counts, 1) * 1.2, 1_500).round(2) + 1
    table = pd.DataFrame({"number": range(n), "exposure": rng.random(n).round(rng.choice([2, 6]))})
    table = table.assign(counts=counts, amount=amounts * (counts > 0))
    return table, counts.sum(), table["amount"].sum()


def split(rng, claims):
    """Into two to four parts, of which the later are often 0."""
    shares = rng.dirichlet(np.ones(rng.integers(2, 5)), len(claims))
    shares[:, 1:] *= rng.random(shares[:, 1:].shape) < rng.uniform(0.4, 1)
    parts = (claims[["amount"]].to_numpy() * shares / shares.sum(axis=1, keepdims=True)).round(2)
    return pd.DataFrame(parts).add_prefix("part")


def total_and_parts(rng):
    claims = book(rng)
    parts = split(rng, claims)
    claims["amount"] = parts.sum(axis=1).round(2)
    return truth(claims.join(parts), claims)


def parts_alone(rng):
    claims = book(rng)
    parts = split(rng, claims)
    claims["amount"] = parts.sum(axis=1)
    return truth(claims.drop(columns="amount").join(parts), claims)


def with_a_reserve(rng, *dropped):
    claims = book(rng)
    still_open = rng.random(len(claims)) < rng.uniform(0.2, 0.5)
    reserve = (claims["amount"] * rng.uniform(0.1, 1, len(claims)) * still_open).round(2)
    table = claims.assign(paid=(claims["amount"] - reserve).round(2), reserve=reserve)
    if rng.random() < 0.5:
        table["status"] = np.where(still_open, "Open", "Closed")
    return truth(table.drop(columns=list(dropped)), claims)


LAYOUTS = {
    **{make.__name__: make for make in (plain, several_on_a_policy, snapshots, payments, repeated)},
    **{make.__name__: make for make in (copied, policies, total_and_parts, parts_alone)},
    "paid_reserve_incurred": with_a_reserve,
    "paid_and_incurred": lambda rng: with_a_reserve(rng, "reserve"),
    "paid_and_reserve": lambda rng: with_a_reserve(rng, "amount"),
}


def disguised(table, rng):
    """As the bytes of a CSV, with its rows and columns shuffled, and headings that say nothing."""
    table = table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]
    return (
        table.set_axis([f"c{k}" for k in range(table.shape[1])], axis=1)
        .to_csv(index=False)
        .encode()
    )

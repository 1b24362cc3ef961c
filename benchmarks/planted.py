"""The check `extremes` on real books after a search: as they stand, and with 1% keyed in cents.

    python -m benchmarks.planted FOLDER [SEED]

FOLDER holds the files and `books.json`, which gives each file's options for `analyze`.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np

import swle_core as swle


def main(folder: Path, seed: int) -> None:
    warnings.simplefilter("ignore", swle.SwleWarning)
    outcomes = []
    for name, options in json.loads((folder / "books.json").read_text()).items():
        table, loss = swle.read_table(folder / name), options["loss"]
        before = swle.find_model(table, **options).best
        used = before.model.claims.places
        wrong = table.index[np.random.default_rng(seed).choice(used, used.size // 100, False)]
        planted = table.assign(
            **{loss: table[loss].mask(table.index.isin(wrong), 100 * table[loss])}
        )
        after = swle.find_model(planted, **options).best
        money = planted.loc[wrong, loss].set_axis(after.audit.rows[wrong])
        named = money[money.index.isin(after.extremes.rows)].sum() / money.sum()
        questioned, opened = (r.checks["extremes"].status == "open" for r in (before, after))
        outcomes.append((questioned, opened and named > 0.5))
        cap = after.extremes.cap
        ratio = after.extremes.ordinary_price / before.recommended_price(cap)["estimate"]
        print(
            f"{name:24} as it stands: {before.checks['extremes'].status:5}"
            f"{len(before.extremes.rows):4} named, top 1% {before.extremes.largest_share:4.0%}   "
            f"planted: {after.checks['extremes'].status:5}{named:5.0%} of the money named, "
            f"ordinary price {ratio:.2f} of the clean one",
            flush=True,
        )
    print("Questioned as they stand: {}. Caught: {}.".format(*np.sum(outcomes, axis=0)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)

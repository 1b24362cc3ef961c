"""The search on real books: fitted to a random half, and checked on both halves.

    python -m benchmarks.books FOLDER [SEED]

FOLDER holds the files and `books.json`, which gives each file's options for `analyze`.
"""

import json
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import swle_core as swle
from swle_core.data.claims import read_claims
from swle_core.pricing.money_check import MoneyCheck


def split_search(
    table: pd.DataFrame, options: dict[str, Any], seed: int
) -> tuple[swle.Analysis, pd.DataFrame]:
    """The winner on one half, and its layers on the other, with the SDs × √2."""
    first = np.random.default_rng(seed).permutation(len(table)) < len(table) / 2
    best = swle.find_model(table[first], **options).best
    others = read_claims(table[~first], best.settings)
    risks = best.diagnosis.severity().of_claims(others)
    return best, MoneyCheck(risks, others, best.model.design, np.sqrt(2)).layers


def main(folder: Path, seed: int) -> None:
    warnings.simplefilter("ignore", swle.SwleWarning)
    passed = []
    for name, options in json.loads((folder / "books.json").read_text()).items():
        start = time.perf_counter()
        best, other = split_search(swle.read_table(folder / name), options, seed)
        misses = best.layers()["miss"].sum(), other["miss"].sum()
        passed.append([count == 0 for count in misses])
        assert best.models_tried is not None
        print(
            f"{name:24}{time.perf_counter() - start:5.1f} s {len(best.models_tried):3} tried  "
            f"misses {misses[0]} and {misses[1]}  "
            f"{best.decision.kind:10}{best.models_tried.index[0]}",
            flush=True,
        )
    print("No miss in sample: {}. In the other half: {}.".format(*np.sum(passed, axis=0)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)

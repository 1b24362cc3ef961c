"""The peak memory of each output beside that of the analysis alone, on a wide book and a long one.

python -m benchmarks.outputs
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

BOOKS = (250_000, 200), (1_000_000, 3)  # claims, and levels of their rating factor
OUTPUTS = {
    "the analysis alone": [],
    "report": ["--report", "out.html", "--include-claims"],
    "slides": ["--slides", "out.pptx"],
    "workbook": ["--workbook", "out.xlsx"],
    "workbook with claims": ["--workbook", "out.xlsx", "--include-claims"],
    "rating table": ["--rating-table", "out.csv"],
    "extreme claims": ["--review", "out.csv"],
    "every claim": ["--claims", "out.csv"],
}


def book(claims: int, levels: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    level, deductible = rng.integers(levels, size=2 * claims), rng.choice([0, 500], 2 * claims)
    loss = rng.lognormal(7.5 + rng.normal(0, 0.3, levels)[level]).round(2)
    table = pd.DataFrame({"area": level, "deductible": deductible, "loss": loss})
    return table[loss > deductible].head(claims)


def measure(claims: int, levels: int) -> None:
    print(f"{claims:,} claims, {levels} levels")
    mapping = ["--loss", "loss", "--deductible", "deductible", "--covariates", "area"]
    command = [
        sys.executable,
        "-m",
        "swle_core",
        "fit",
        "book.csv",
        *mapping,
        "--categorical",
        "area",
    ]
    with tempfile.TemporaryDirectory() as folder:
        book(claims, levels).to_csv(Path(folder) / "book.csv", index=False)
        peaks = []
        for name, flags in OUTPUTS.items():
            start = time.perf_counter()
            run = subprocess.Popen([*command, *flags], cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(run.pid, 0)
            if status:
                raise SystemExit(f"The run for '{name}' failed.")
            peaks.append(usage.ru_maxrss / 1024**2)
            seconds = time.perf_counter() - start
            print(
                f"{name:22} {seconds:5.0f} s {peaks[-1]:5.2f} GB {peaks[-1] / peaks[0]:5.2f} ×",
                flush=True,
            )


if __name__ == "__main__":
    for size in BOOKS:
        measure(*size)

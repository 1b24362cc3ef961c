"""The peak memory of each output beside that of the analysis alone, on a wide book.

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

CLAIMS, LEVELS = 250_000, 200
OUTPUTS = {
    "the analysis alone": [],
    "report": ["--report", "out.html", "--include-claims"],
    "workbook": ["--workbook", "out.xlsx"],
    "workbook with claims": ["--workbook", "out.xlsx", "--include-claims"],
    "rating table": ["--rating-table", "out.csv"],
    "extreme claims": ["--review", "out.csv"],
    "every claim": ["--claims", "out.csv"],
}


def book() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    level, deductible = rng.integers(LEVELS, size=2 * CLAIMS), rng.choice([0, 500], 2 * CLAIMS)
    loss = rng.lognormal(7.5 + rng.normal(0, 0.3, LEVELS)[level]).round(2)
    table = pd.DataFrame({"area": level, "deductible": deductible, "loss": loss})
    return table[loss > deductible].head(CLAIMS)


def main() -> None:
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
        book().to_csv(Path(folder) / "book.csv", index=False)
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
    main()

"""The robust fit's error beside R's robustbase, and our time beside survreg's and flexsurv's.

python -m benchmarks.robust

It needs `Rscript` with robustbase, survival and flexsurv, and skips without them.
"""

import shutil
import subprocess
import tempfile
import time
import warnings
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import swle_core as swle
from swle_core.studies import robustness

BOOKS, CLAIMS, TIMED_CLAIMS, RUNS = 12, 2_000, 20_000, 3
_SCRIPT = Path(__file__).with_suffix(".R")


def in_r(job: str, claims: pd.DataFrame) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder) / "claims.csv", Path(folder) / "answer.csv"
        claims.to_csv(given, index=False)
        subprocess.run(["Rscript", _SCRIPT, job, given, answer], check=True, capture_output=True)
        return pd.read_csv(answer)


def errors() -> pd.DataFrame:
    """The mean over the books of the root mean square error in the log of the predicted mean."""
    rng, rows = np.random.default_rng(0), {}
    for family, kind in product(robustness.FAMILIES, robustness.BOOKS):
        books = [robustness.motor_book(rng, family, kind, CLAIMS) for _ in range(BOOKS)]
        lines = in_r(
            family, pd.concat(books, keys=range(BOOKS), names=["book"]).reset_index("book")
        )
        rows[family, kind] = {
            "ours": np.mean([robustness.robust_error(one, family, guard=True) for one in books]),
            "without the guard": np.mean(
                [robustness.robust_error(one, family, guard=False) for one in books]
            ),
            "robustbase": np.mean(
                [robustness.log_error(np.exp(a + b * robustness.AGES)) for a, b in lines.to_numpy()]
            ),
        }
    return pd.DataFrame.from_dict(rows, "index")


def times() -> pd.DataFrame:
    """A lognormal with a limit, and with deductibles too for the peer that allows for them."""
    rng, rows = np.random.default_rng(0), {}
    for peer, kind in (("survreg", robustness.BOOKS[0]), ("flexsurv", robustness.BOOKS[2])):
        claims = robustness.motor_book(rng, "lognormal", kind, TIMED_CLAIMS)
        claims = claims[int(0.03 * TIMED_CLAIMS) :].assign(limit=15_000.0)  # without its errors
        theirs = in_r(peer, claims)
        rows[peer] = {"claims": len(claims), "peer, s": theirs["seconds"].median()}
        every = swle.Settings("loss", covariates=("age",), deductible="deductible", limit="limit")
        for name, settings in (("our MLE, s", every.revised(deltas=[1])), ("five fits, s", every)):
            seconds = []
            for _ in range(RUNS):
                start = time.perf_counter()
                result = swle.analyze(claims, settings=settings)
                seconds.append(time.perf_counter() - start)
            rows[peer][name] = median(seconds)
        rows[peer]["slopes differ by"] = abs(result.params["age"].iloc[0] - theirs["slope"].iloc[0])
    return pd.DataFrame.from_dict(rows, "index")


def main() -> None:
    packages = "for (name in c('robustbase', 'survival', 'flexsurv')) loadNamespace(name)"
    command = ["Rscript", "-e", packages]
    if not shutil.which("Rscript") or subprocess.run(command, capture_output=True).returncode:
        print("Skipped: this needs Rscript, with robustbase, survival and flexsurv.")
        return
    warnings.simplefilter("ignore", swle.SwleWarning)
    print(
        errors().round(3).to_string(), times().to_string(float_format="{:.3g}".format), sep="\n\n"
    )


if __name__ == "__main__":
    main()

"""Time and peak memory as the claims grow, up to the stated limits, and the time to refuse more.

Arguments name the families to measure alone.
"""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

import swle_core as swle
from benchmarks.portfolio import CLASSIC, FLEXIBLE, HEAVY, motor, whole_analysis
from swle_core.common import limits
from swle_core.numerics.gamma_table import shape_table

UNNEEDED = "unneeded mixture"  # two lognormals, fitted to lognormal claims


def measure(family: str, rows: int, parameters: int, rounds: int) -> tuple[float, float]:
    """Median seconds, and the peak resident gigabytes of a process that does nothing else."""
    book, family = ("lognormal", "lognormal_mixture") if family == UNNEEDED else (family, family)
    claims, options = motor(rows, book), {}
    if parameters > 12:
        zones = np.random.default_rng(1).integers(parameters - 11, size=rows)
        claims["zone"] = np.char.add("Z", zones.astype(str))
        options["covariates"] = list(claims.columns[3:])
    times = []
    for _ in range(rounds):
        shape_table.cache_clear()
        start = time.perf_counter()
        whole_analysis(claims, family, **options)
        times.append(time.perf_counter() - start)
    return statistics.median(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def refusal(name: str, attempt: Callable[[], object]) -> None:
    start = time.perf_counter()
    with suppress(swle.DataError):
        attempt()
        raise SystemExit(f"{name} was not refused.")
    print(f"refusing {name}: {time.perf_counter() - start:.2f} s")


def report(family: str, rows: int, parameters: int = 12, before: float | None = None) -> float:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, peak = pool.apply(
            measure, (family, rows, parameters, 3 if rows * parameters < 2e7 else 1)
        )
    growth = f"  {seconds / before:4.1f} times as long" if before else ""
    size = f"{rows:>10,} rows {parameters:4} parameters"
    print(f"{family:18}{size} {seconds:7.2f} s {peak:5.2f} GB{growth}", flush=True)
    return seconds


def main(*families: str) -> None:
    for family in families or (*CLASSIC, *HEAVY, *FLEXIBLE, UNNEEDED):
        seconds = None
        for rows in (10_000, 100_000, 1_000_000):
            seconds = report(family, rows, before=seconds)
    if families:
        return
    report("lognormal", limits.MAX_ROWS)
    report("lognormal", 100_000, limits.MAX_PARAMETERS)

    line = b"1234.56," + b"x" * 91 + b"\n"
    long, large = line * (limits.MAX_ROWS + 1_000), bytes(limits.MAX_BYTES + 1)
    wide = motor(1_000_000, "lognormal").assign(zone=lambda table: table.index % 299)
    refusal("5,001,000 rows in 477 MB", lambda: swle.read_table(long))
    refusal("a file over 500 MB", lambda: swle.read_table(large))
    refusal(
        "301 parameters at a million rows",
        lambda: swle.analyze(wide, "loss", covariates=["zone", "fuel"], categorical=["zone"]),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Reading time as the rows grow, and the time and memory to refuse what is past a limit."""

import gzip
import io
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

import swle_core as swle
from swle_core.checks.complete import check as complete
from swle_core.common import limits
from swle_core.reading.xlsx import Survey, Xlsx


def loss_run(rows: int) -> pd.DataFrame:
    """With a subtotal after every hundred claims."""
    losses = np.random.default_rng(0).lognormal(8, 1, (rows // 100, 100)).round(2)
    amounts = np.column_stack([losses, losses.sum(axis=1)]).ravel()
    labels = np.where(np.arange(amounts.size) % 101 == 100, "Subtotal", "North")
    return pd.DataFrame({"region": labels, "loss": amounts.round(2)})


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def growth() -> None:
    for kind, rows in (("csv", 100_000), ("xlsx", 10_000), ("parquet", 100_000)):
        times = []
        for size in (rows, 10 * rows):
            writer = getattr(loss_run(size), f"to_{kind}".replace("xlsx", "excel"))
            writer(out := io.BytesIO(), index=False)
            times.append(min(seconds(lambda: swle.read_table(out.getvalue())) for _ in range(3)))
        print(
            f"{kind:8}{rows:8,} rows {times[0]:.2f} s; ten times as many: "
            f"{times[1] / times[0]:.1f} times"
        )


def understanding(rows: int = 1_000_000) -> None:
    """What the account of the table and its questions add, beside reading the file with pandas."""
    rng = np.random.default_rng(0)
    claim, age = np.divmod(np.arange(rows), 4)
    arose = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 1800, rows)[claim], "D")
    incurred = (rng.lognormal(8, 1.2, rows)[claim] * 1.1**age).round(2)
    paid = (incurred * np.minimum(0.4 + 0.3 * age, 1)).round(2)
    table = pd.DataFrame({"arose": arose, "paid": paid, "reserve": (incurred - paid).round(2)})
    table = table.assign(incurred=incurred, region=rng.choice(list("NESW"), rows))
    books = {
        "one row a claim": table.assign(claim=[f"C{k}" for k in range(rows)]),
        "four valuations": table.assign(claim=[f"C{k}" for k in claim], age=age),
    }
    for name, book in books.items():
        content = book.to_csv(index=False).encode()
        peer = seconds(partial(pd.read_csv, io.BytesIO(content)))
        read = seconds(partial(swle.read_table, content))
        guess = seconds(partial(swle.guess_mapping, table := swle.read_table(content)))
        review = swle.analyze(table, "incurred", deltas=[1]).review
        review.price()
        asked = seconds(partial(list, complete.findings(review)))
        print(
            f"{name}: pandas {peer:.1f} s, read_table {read:.1f} s; the guess {guess:.1f} s; "
            f"the account and its questions {asked:.1f} s"
        )


def second_parse() -> None:
    """Why `reading/xlsx.py` parses a sheet only when a quick search finds a reason to."""
    loss_run(100_000).to_excel(out := io.BytesIO(), index=False)
    xml = Xlsx(out.getvalue()).sheet("Sheet1").xml
    reading, parsing = (
        seconds(lambda: swle.read_table(out.getvalue())),
        seconds(lambda: Survey.of(xml)),
    )
    print(f"xlsx: reading takes {reading:.2f} s, and a second parse would add {parsing:.2f} s")


def refuse(path: Path) -> tuple[float, float]:
    start = time.perf_counter()
    try:
        table = swle.read_table(path)
        swle.analyze(table, "0", covariates=list(table.columns[1:]))
    except swle.DataError as error:
        if "limit" not in str(error):
            raise
        return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    raise RuntimeError(f"{path.name} was not refused.")


def refusals(folder: Path) -> None:
    flags = pa.array(np.zeros(3_000_000, dtype=bool))
    pyarrow.parquet.write_table(
        pa.table({str(k): flags for k in range(301)}), folder / "wide.parquet"
    )
    with gzip.open(folder / "large.gz", "wb", 1) as packed:
        for _ in range(limits.MAX_BYTES // 2**20 + 1):
            packed.write(b"1234.56\n" * 2**17)
    (folder / "long.csv").write_bytes(b"1234.56\n" * (limits.MAX_ROWS + 1_000))
    many = np.random.default_rng(0).random((2_000, 1_001))
    pd.DataFrame(many).rename(columns=str).to_parquet(folder / "covariates.parquet")
    for path in sorted(folder.iterdir()):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            took, peak = pool.apply(refuse, (path,))
        print(f"refusing {path.name:20}{took:5.2f} s, peak {peak:.2f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        refusals(Path(name))
    growth()
    understanding()
    second_parse()

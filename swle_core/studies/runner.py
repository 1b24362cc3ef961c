"""Runs replications in parallel, and keeps each batch as it finishes so that a run can resume."""

import hashlib
import json
import re
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

from swle_core.common.errors import DataError, FitError, SwleWarning
from swle_core.common.parallel import Progress, run_tasks
from swle_core.studies.trials import Record

_BATCH = 10
_SOURCE = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Cell:
    """One setting of a study. Its name and size fix its random numbers."""

    name: str
    size: int
    trial: Callable[..., Record]
    arguments: tuple[Any, ...]

    @property
    def key(self) -> str:
        return re.sub(r"\W+", "-", f"{self.name} n{self.size}")

    def generator(self, seed: int, replication: int) -> np.random.Generator:
        return np.random.default_rng([seed, zlib.crc32(self.key.encode()), replication])


def run_cells(
    cells: Sequence[Cell],
    replications: int,
    seed: int,
    jobs: int | None,
    folder: Path | None,
    progress: Progress | None,
) -> list[pd.DataFrame]:
    """For each cell, a table with a row per replication. A fit that fails leaves its row empty."""
    folder = folder and folder / _fingerprint()
    paths = [folder and folder / f"{cell.key}-seed{seed}.jsonl" for cell in cells]
    done = [_load(path) for path in paths]
    tasks = []
    for place, records in enumerate(done):
        todo = [i for i in range(replications) if i not in records]
        tasks += [
            (place, cells[place], seed, todo[i : i + _BATCH]) for i in range(0, len(todo), _BATCH)
        ]
    total = replications * len(cells)
    finished = total - sum(len(task[-1]) for task in tasks)
    for place, batch in run_tasks(_run_batch, tasks, jobs):
        done[place] |= batch
        _append(paths[place], batch)
        finished += len(batch)
        if progress:
            progress(finished, total)
    return [pd.DataFrame([records[i] for i in range(replications)]) for records in done]


def _fingerprint() -> str:
    """Of the code that gives the results, so that a run never resumes from another version's."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__} {pd.__version__}".encode())
    for path in sorted(_SOURCE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _run_batch(
    place: int, cell: Cell, seed: int, numbers: list[int]
) -> tuple[int, dict[int, Record]]:
    batch: dict[int, Record] = {}
    for number in numbers:
        try:
            with warnings.catch_warnings(action="ignore", category=SwleWarning):
                batch[number] = cell.trial(cell.generator(seed, number), *cell.arguments)
        except FitError:
            batch[number] = {}
    return place, batch


def _load(path: Path | None) -> dict[int, Record]:
    if path is None or not path.exists():
        return {}
    records = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        try:
            number, record = json.loads(line)
        except ValueError:  # the line that was being written at an interruption
            continue
        records[number] = record
    return records


def _append(path: Path | None, batch: dict[int, Record]) -> None:
    if path is None:
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.writelines("\n" + json.dumps(item) for item in batch.items())
    except OSError as error:
        raise DataError(
            f"Cannot write '{path}': {error.strerror}. Choose another folder."
        ) from None

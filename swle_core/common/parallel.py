"""Independent tasks through joblib, on this machine or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from swle_core.common.errors import DataError

Progress = Callable[[int, int], None]  # (done, total)
T = TypeVar("T")


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], jobs: int | None
) -> Iterator[T]:
    """Results in the tasks' order. `jobs=None` leaves the choice to `joblib.parallel_config`."""
    import joblib

    if jobs == 0:
        raise DataError("jobs cannot be 0. Use 1 or more, or -1 for every core.")
    calls = (joblib.delayed(function)(*task) for task in tasks)
    # By default joblib hands large arrays over in temporary files, and these hold losses.
    yield from joblib.Parallel(n_jobs=jobs, return_as="generator", max_nbytes=None)(calls)


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send the tasks started inside this block to the Dask scheduler at `address`, if any."""
    if address is None:
        yield
        return
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise DataError(
            "A scheduler needs Dask. In the project's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise DataError(
            f"No Dask scheduler answers at '{address}' ({error}). Check the address."
        ) from None
    with client, joblib.parallel_config(backend="dask", n_jobs=-1):
        yield

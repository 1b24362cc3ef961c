"""Independent tasks, on this machine through joblib or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from swle_core.common.errors import DataError, WorkerError

Progress = Callable[[int, int], None]  # (done, total)
T = TypeVar("T")

_PATIENCE = 10  # seconds, for a scheduler to answer or to have a worker
_client: ContextVar[Any] = ContextVar("dask_client", default=None)


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], jobs: int | None
) -> Iterator[T]:
    """Results in the tasks' order. `jobs=None` leaves the choice to `joblib.parallel_config`."""
    import joblib

    if jobs == 0:
        raise DataError("jobs cannot be 0. Use 1 or more, or -1 for every core.")
    if _client.get() is not None and jobs != 1:
        yield from _on_cluster(_client.get(), [partial(function, *task) for task in tasks])
        return
    calls = (joblib.delayed(function)(*task) for task in tasks)
    try:
        # By default joblib hands large arrays over in temporary files, and these hold losses.
        yield from joblib.Parallel(n_jobs=jobs, return_as="generator", max_nbytes=None)(calls)
    except BrokenExecutor:
        raise WorkerError(
            "A worker process was stopped before it finished, most often for lack of memory. "
            "Try fewer jobs, or only one."
        ) from None


def _on_cluster(client: Any, calls: list[Callable[[], T]]) -> Iterator[T]:
    """Not through joblib's backend for Dask, which waits for ever once the workers have gone."""
    from distributed import KilledWorker, wait

    address = client.scheduler.address
    try:
        futures = [client.submit(call, pure=False) for call in calls]
        for future in futures:
            while not future.done():
                with suppress(TimeoutError):
                    wait(future, _PATIENCE)
                if not (future.done() or client.nthreads()):
                    raise WorkerError(
                        f"The Dask scheduler at '{address}' has no workers. Start some with "
                        f"`dask worker {address}`, and try again."
                    )
            yield future.result()
    except KilledWorker:
        raise WorkerError(
            "The cluster's workers keep stopping on this task, most often for lack of memory. Give "
            "each worker more, and try again."
        ) from None
    except (CancelledError, OSError):
        raise WorkerError(
            f"The Dask scheduler at '{address}' stopped answering before the work was done. Start "
            "the cluster again, or work without it."
        ) from None


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send the tasks started inside this block to the Dask scheduler at `address`, if any."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise DataError(
            "A scheduler needs Dask. In the project's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise DataError(
            f"No Dask scheduler answers at '{address}' ({error}). Check the address."
        ) from None
    token = _client.set(client)
    try:
        with client:
            yield
    finally:
        _client.reset(token)

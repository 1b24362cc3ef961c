"""A worker or a cluster that stops gives a clear error. Each is started here, on loopback."""

import signal
import threading
import time

import pytest

import swle_core as swle
from swle_core.common import parallel

pytestmark = pytest.mark.long


def test_a_killed_process():
    with pytest.raises(swle.WorkerError, match=r"lack of memory\. Try fewer jobs"):
        list(parallel.run_tasks(signal.raise_signal, [(signal.SIGTERM,)] * 2, 2))


@pytest.fixture
def cluster(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(parallel, "_PATIENCE", 2)
    with LocalCluster(
        n_workers=0, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as started:
        yield started


def test_a_scheduler_with_no_workers(cluster):
    with (
        pytest.raises(swle.WorkerError, match="has no workers"),
        parallel.cluster(cluster.scheduler_address),
    ):
        list(parallel.run_tasks(abs, [(-1,)], None))


@pytest.mark.parametrize(
    ("stop", "message"),
    [(lambda c: c.scale(0), "has no workers"), (lambda c: c.close(), "stopped answering")],
)
def test_a_cluster_that_dies_during_the_work(cluster, stop, message):
    cluster.scale(1)
    cluster.wait_for_workers(1)
    with parallel.cluster(cluster.scheduler_address):
        results = parallel.run_tasks(time.sleep, [(0.2,)] * 200, None)
        next(results)
        stopping = threading.Thread(target=stop, args=(cluster,))
        stopping.start()
        with pytest.raises(swle.WorkerError, match=message):
            list(results)
        stopping.join()

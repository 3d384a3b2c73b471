import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster

from tests.support.jobs import SmallJob
from tests.support.outbreaks import on_day
from tests.support.servers import eventually, free_port

pytestmark = [pytest.mark.usefixtures("prefect_server"), pytest.mark.xdist_group("flows")]
GROWTHS = {f"Region {n}": 0.01 * (n - 4) for n in range(9)}


@pytest.fixture
def cluster():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(wabak, tmp_path, cluster):
    local = SmallJob(tmp_path, growths=GROWTHS, name="local")
    remote = SmallJob(tmp_path, f'cluster.address = "{cluster.scheduler_address}"', GROWTHS, "remote")

    def kill_a_busy_worker():
        def midway():
            workers = list(cluster.scheduler.workers.values())
            return [worker for worker in workers if worker.processing and worker.has_what]

        os.kill(eventually(midway)[0].pid, signal.SIGKILL)

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_a_busy_worker)
        assert wabak("run", remote.file).status == 0
        killing.result()
    wabak("run", local.file)
    for name in ("forecast.csv", "scenarios.csv", "region-8.html"):
        assert remote.read(name) == local.read(name)

    tasks_so_far, dates = cluster.scheduler.n_tasks, ("--from", on_day(13), "--to", on_day(20))
    assert (
        wabak("backtest", "--job", remote.file, *dates).out
        == wabak("backtest", "--job", local.file, *dates).out
        != ""
    )
    assert cluster.scheduler.n_tasks > tasks_so_far


def test_a_scheduler_that_is_down_is_named(wabak, tmp_path, monkeypatch):
    monkeypatch.setattr("flows.orchestration.runners._CLUSTER_SECONDS", 1)
    outcome = wabak("run", SmallJob(tmp_path, f'cluster.address = "tcp://127.0.0.1:{free_port()}"').file)
    assert outcome.status == 1
    assert "does not answer" in outcome.err

import os
import signal
import socket

import numpy as np
import pytest
from samples import LEXICON, RAW

import multigram
from multigram import DataError, parallel
from multigram.parallel import Runner
from multigram.training.corpora import shards

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
pytestmark = pytest.mark.xdist_group("cluster")


def test_threads_keep_the_order_and_pass_errors_on():
    assert list(Runner(3).map(pow, 2, range(50))) == [2**power for power in range(50)]
    with pytest.raises(ZeroDivisionError):
        list(Runner(3).map(divmod, 1, [1, 0, *range(1, 50)]))


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


def numbers_in(counts):
    rows = (line.split(b"\t") for line in counts.splitlines())
    return {(gram, at): float(number) for gram, *numbers in rows for at, number in enumerate(numbers)}


def test_counting_is_the_same_on_threads_on_a_cluster_and_on_disk(cluster, cli, model_path, tmp_path, monkeypatch):
    monkeypatch.setattr("multigram.ngrams.counting._SHARD", 500)
    command, outputs = ("count", "-m", model_path, "--method", "expected", "-o", tmp_path / "c"), []
    for options in ([], ["-j", 2], ["--memory", "20K"], ["--scheduler", cluster.scheduler_address]):
        assert cli(*command, *options, stdin=RAW * 2).status == 0
        outputs.append([(tmp_path / name).read_bytes() for name in ("c", "c.chances")])
    in_memory, on_threads, on_disk, on_cluster = outputs
    assert in_memory == on_threads == on_cluster
    for file, wanted in zip(on_disk, in_memory):  # Fractions are summed in another order there.
        assert numbers_in(file) == pytest.approx(numbers_in(wanted), rel=1e-6, abs=1e-12)


def test_a_cluster_gives_the_local_model_although_a_worker_is_killed(cluster, write, monkeypatch):
    options = {"lexicon": write("lexicon", LEXICON), "raw": write("raw", RAW * 30), "iterations": 2, "order": 2}
    monkeypatch.setattr(shards, "SHARD", 200)
    local = multigram.train(**options, jobs=2)._core.parts.segmenter.hmm
    victims, batches = [next(iter(cluster.workers.values())).pid], shards.batches

    def killing(lines, size):
        for number, batch in enumerate(batches(lines, size)):
            if number == 25 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            yield batch

    monkeypatch.setattr(shards, "batches", killing)
    remote = multigram.train(**options, scheduler=cluster.scheduler_address)._core.parts.segmenter.hmm
    assert not victims
    assert np.allclose(remote.emissions, local.emissions)
    assert np.allclose(remote.transitions.counts, local.transitions.counts)


@pytest.fixture
def bare_cluster():
    """A scheduler in this process, with no workers."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK) as cluster:
        yield cluster


def test_without_workers_it_says_so_once_and_waits_for_one(bare_cluster, monkeypatch):
    warnings = []

    def warned(message, *arguments):
        warnings.append(message)
        bare_cluster.scale(1)

    monkeypatch.setattr(parallel, "_POLL", 0.1)
    monkeypatch.setattr(parallel._LOG, "warning", warned)
    with Runner(scheduler=bare_cluster.scheduler_address) as runner:
        assert list(runner.map(pow, 2, range(4))) == [1, 2, 4, 8]
    assert len(warnings) == 1
    assert "no workers" in warnings[0]


def test_a_scheduler_that_dies_is_one_line(bare_cluster, monkeypatch):
    monkeypatch.setattr(parallel, "_POLL", 0.1)
    monkeypatch.setattr(parallel._LOG, "warning", lambda *_: bare_cluster.close())
    with (
        pytest.raises(DataError, match="no longer answers"),
        Runner(scheduler=bare_cluster.scheduler_address) as runner,
    ):
        list(runner.map(pow, 2, range(4)))


def test_an_address_where_nothing_listens_is_one_line(cli, model_path, monkeypatch):
    monkeypatch.setattr(parallel, "_PATIENCE", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        status, _, err = cli("discover", "-m", model_path, "--scheduler", address, stdin=RAW)
    assert (status, err.count("\n")) == (1, 1)
    assert "no Dask scheduler answers" in err


def test_a_scheduler_of_another_version_is_one_line(bare_cluster, cli, model_path):
    bare_cluster.scheduler.handlers["versions"] = lambda packages=None: {"packages": {"distributed": "2023.1.0"}}
    status, _, err = cli("discover", "-m", model_path, "--scheduler", bare_cluster.scheduler_address, stdin=RAW)
    assert (status, err.count("\n")) == (1, 1)
    assert "runs distributed 2023.1.0" in err


def test_workers_of_another_release_are_one_line(cluster, monkeypatch):
    monkeypatch.setattr(multigram, "__version__", "9.9")
    with pytest.raises(DataError, match=r"need multigram 9\.9"), Runner(scheduler=cluster.scheduler_address) as runner:
        list(runner.map(pow, 2, range(4)))

import os
import signal

import numpy as np
import pytest
from samples import LEXICON, RAW

import multigram
from multigram.parallel import Runner
from multigram.training import expectation


def test_threads_keep_the_order_and_pass_errors_on():
    assert list(Runner(3).map(pow, 2, range(50))) == [2**power for power in range(50)]
    with pytest.raises(ZeroDivisionError):
        list(Runner(3).map(divmod, 1, [1, 0, *range(1, 50)]))


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as cluster:
        yield cluster


def test_counting_is_the_same_on_threads_on_a_cluster_and_on_disk(cluster, cli, model_path, tmp_path, monkeypatch):
    monkeypatch.setattr("multigram.ngrams.counting._SHARD", 500)
    command, outputs = ("count", "-m", model_path, "--method", "expected", "-o", tmp_path / "c"), []
    for options in ([], ["-j", 2], ["--memory", "20K"], ["--scheduler", cluster.scheduler_address]):
        assert cli(*command, *options, stdin=RAW * 2).status == 0
        outputs.append([(tmp_path / name).read_bytes() for name in ("c", "c.chances")])
    assert outputs == [outputs[0]] * 4


def test_a_cluster_gives_the_local_model_although_a_worker_is_killed(cluster, write, monkeypatch):
    options = {"lexicon": write("lexicon", LEXICON), "raw": write("raw", RAW * 30), "iterations": 2, "order": 2}
    monkeypatch.setattr(expectation, "SHARD", 200)
    local = multigram.train(**options, jobs=2)._core.parts.segmenter.hmm
    victims, batches = [next(iter(cluster.workers.values())).pid], expectation.batches

    def killing(lines, size):
        for number, batch in enumerate(batches(lines, size)):
            if number == 25 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            yield batch

    monkeypatch.setattr(expectation, "batches", killing)
    remote = multigram.train(**options, scheduler=cluster.scheduler_address)._core.parts.segmenter.hmm
    assert not victims
    assert np.allclose(remote.emissions, local.emissions)
    assert np.allclose(remote.transitions.counts, local.transitions.counts)

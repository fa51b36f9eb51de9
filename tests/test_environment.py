"""Settings of other libraries, and faults of our own, must not spoil a model or be blamed on one."""

import os
import subprocess
import sys

import pytest

import multigram


def test_with_numbas_compiler_off_the_setting_is_named_and_not_the_model(model_path):
    command = [sys.executable, "-m", "multigram", "segment", "-m", model_path]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run(command, input="好\n", env=environment, capture_output=True, encoding="utf-8")
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "NUMBA_DISABLE_JIT" in run.stderr
    assert "damaged" not in run.stderr


@pytest.mark.parametrize("fault", [TypeError, AttributeError])
def test_a_programming_error_is_not_taken_for_damage(fault, model_path, monkeypatch):
    def failing(self):
        raise fault

    monkeypatch.setattr("multigram.segmentation.segmenter.Segmenter.__post_init__", failing)
    with pytest.raises(fault):
        multigram.load(model_path)


def test_a_converter_knows_phrases_although_pypinyin_is_told_to_forget_them(write, tmp_path):
    corpus = write("corpus", "音乐会 很 好\n尹月辉 很 好\n")
    command = [sys.executable, "-m", "multigram", "train", "--segmented", corpus, "--pinyin", "--no-dictionaries", "-o"]
    subprocess.run([*command, tmp_path / "spoilt"], env=os.environ | {"PYPINYIN_NO_PHRASES": "1"}, check=True)
    multigram.train(tmp_path / "usual", segmented=corpus, pinyin=True, dictionaries=False)
    assert (tmp_path / "spoilt").read_bytes() == (tmp_path / "usual").read_bytes()
    assert multigram.load(tmp_path / "spoilt").convert("yin1yue4hui4") == "音乐会"


FORK_DURING_FIRST_CALL = """
import os, signal, sys, threading, time
import multigram

model = multigram.load(sys.argv[1])
warm_up = threading.Thread(target=model.segment, args=("你好",))
warm_up.start()
time.sleep(0.005)
if os.fork() == 0:
    signal.alarm(60)
    print(*model.segment("研究生命"), "numba" in sys.modules, flush=True)
    os._exit(0)
warm_up.join()
os.wait()
"""


def test_a_child_of_a_warming_process_segments_and_cached_kernels_need_no_numba(model, model_path):
    model.segment("你好"), model.segment("研究生命")  # Whatever these need is now in the cache.
    output = subprocess.check_output([sys.executable, "-c", FORK_DURING_FIRST_CALL, model_path], encoding="utf-8")
    assert output == "研究 生命 False\n"

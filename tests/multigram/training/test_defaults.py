"""The default model, built in an empty cache from the installed data."""

import subprocess
import sys

import pytest

import multigram


def test_two_processes_that_start_at_once_build_it_once(tmp_path, use_cache):
    use_cache(tmp_path)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    runs = [subprocess.Popen([sys.executable, "-m", "multigram", "segment", "--tags"], **pipes) for _ in range(2)]
    outputs = [run.communicate("他说的确实在理\n".encode()) for run in runs]
    assert [out.decode().split()[::2] for out, _ in outputs] == [["他/r", "的/u", "在理/a"]] * 2
    assert sum(b"building" in err for _, err in outputs) == 1
    assert [path.name.split("-")[1] for path in tmp_path.glob("*.model")] == ["segmenter"]


def test_forms_and_signs(default_cache):
    words = multigram.load().tag("二〇二五年有1,200人发布AB-2.0.1😀")
    assert [word.text for word in words] == ["二〇二五年", "有", "1,200", "人", "发布", "AB-2.0.1", "😀"]
    assert [words[at].tag for at in (0, 2, -1)] == ["t", "m", "w"]


def test_a_cache_that_cannot_be_written_is_named(monkeypatch, write):
    monkeypatch.setenv("MULTIGRAM_CACHE", str(write("a file", "") / "cache"))
    with pytest.raises(multigram.DataError, match="set MULTIGRAM_CACHE"):
        multigram.load().segment("好")

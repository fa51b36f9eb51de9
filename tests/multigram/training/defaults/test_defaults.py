"""The default models, and the cache that keeps them."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import multigram
from multigram.fst.jit import sources
from multigram.training.defaults import cache as defaults


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """An empty cache, and a recipe that only notes its calls."""
    calls = []

    def build(part, language):
        calls.append((part, language))
        time.sleep(0.1)
        return {"call": len(calls)}

    monkeypatch.setenv("MULTIGRAM_CACHE", str(tmp_path))
    monkeypatch.setattr(defaults, "_build", build)
    return calls


def test_of_those_that_start_at_once_only_one_builds(builds):
    with ThreadPoolExecutor(3) as pool:
        assert [file["segmenter"]["call"] for file in pool.map(defaults.default_file, ["segmenter"] * 3)] == [1] * 3
    assert builds == [("segmenter", "zh")]


def test_a_new_version_of_the_data_replaces_the_model(builds, monkeypatch, tmp_path, write):
    released = write("zh-segmenter-0.1.0-1.model", "")
    in_use, abandoned = (write(f"zh-segmenter-{home * 12}-{'0' * 12}.model", "") for home in "ab")
    os.utime(abandoned, (0, 0))
    first, thai = defaults.default_file("segmenter").name, defaults.default_file("segmenter", "th").name
    version = defaults._version
    monkeypatch.setattr(defaults, "_version", lambda name: "99" if name == "snownlp" else version(name))
    second = defaults.default_file("segmenter").name
    assert second not in (first, released)
    assert set(tmp_path.glob("*.model")) == {second, thai, in_use}


@pytest.mark.parametrize(
    ("edited", "rebuilt"),
    [
        ("lm/hmm/transitions.py", {"segmenter", "converter"}),
        ("grammars/languages/zh.py", {"segmenter", "converter"}),
        ("storage/hmm.py", {"segmenter", "converter"}),
        ("training/defaults/converter.py", {"converter"}),
        ("cli/segmenting.py", set()),
    ],
)
def test_an_edit_rebuilds_just_the_models_that_the_code_builds(edited, rebuilt, tmp_path, monkeypatch):
    copy = shutil.copytree(Path(multigram.__file__).parent, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    before = {part: defaults.default_path(part) for part in ("segmenter", "converter")}
    with open(copy / edited, "a") as stream:
        stream.write("EDITED = True\n")
    monkeypatch.setattr(sources, "_PACKAGE", str(copy))
    monkeypatch.setattr(sources, "_read", sources._read.__wrapped__)
    assert {part for part, path in before.items() if defaults.default_path(part) != path} == rebuilt


def test_a_language_without_a_default_model_is_told_to_train():
    with pytest.raises(multigram.DataError, match=r"no default segmenter for km.*multigram train"):
        defaults.default_file("segmenter", "km")


def test_forms_and_signs(default_cache):
    words = multigram.load().tag("二〇二五年有1,200人发布AB-2.0.1😀")
    assert [word.text for word in words] == ["二〇二五年", "有", "1,200", "人", "发布", "AB-2.0.1", "😀"]
    assert [words[at].tag for at in (0, 2, -1)] == ["t", "m", "w"]


def test_a_cache_that_cannot_be_written_is_named(monkeypatch, write):
    monkeypatch.setenv("MULTIGRAM_CACHE", str(write("a file", "") / "cache"))
    with pytest.raises(multigram.DataError, match="set MULTIGRAM_CACHE"):
        multigram.load().segment("好")

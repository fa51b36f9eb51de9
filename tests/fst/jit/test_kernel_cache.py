import errno
import importlib.util
import os
import sys
import tempfile
import time
from pathlib import Path

import pytest

from multigram.fst.jit import compiler, kernel_files, sources


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Writes modules of a package that stands in for ours, and has a cache of its own."""
    monkeypatch.setattr(sources, "_PACKAGE", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("MULTIGRAM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "step.py").write_text("STEP = 1")
    (tmp_path / "toy.py").write_text(
        "from multigram.fst.jit.kernels import kernel\nfrom multigram.step import STEP\n"
        "@kernel\ndef following(number):\n    return number + STEP"
    )

    def forget():
        for cached in (sources._read, kernel_files._folders, kernel_files._begin_compiling):
            cached.cache_clear()

    compiled, compile_kernel = [], compiler.compile_kernel
    monkeypatch.setattr(compiler, "compile_kernel", lambda *given: compiled.append(given) or compile_kernel(*given))

    def start():
        """As a new process would: the answer to a call, and whether it had to be compiled."""
        forget()
        compiled.clear()
        for name in ("step", "toy"):
            spec = importlib.util.spec_from_file_location(f"multigram.{name}", tmp_path / f"{name}.py")
            module = importlib.util.module_from_spec(spec)
            monkeypatch.setitem(sys.modules, spec.name, module)
            spec.loader.exec_module(module)
        return module.following(1), bool(compiled)

    yield start
    forget()


def test_a_kernel_is_compiled_again_only_when_something_that_it_imports_changes(package, write):
    assert [package(), package()] == [(2, True), (2, False)]
    write("unrelated.py", "x = 1")
    assert package() == (2, False)
    write("step.py", "STEP = 5")
    assert package() == (6, True)


def test_a_damaged_kernel_heals(package, tmp_path):
    package()
    (path,) = tmp_path.glob("cache/kernels/*/*")
    whole = path.read_bytes()
    for damaged in (b"", whole[:-9], whole[:200] + b"\0\1\2\3" + whole[204:]):
        path.write_bytes(damaged)
        assert [package(), package()] == [(2, True), (2, False)]


def test_with_an_unwritable_cache_kernels_go_to_a_private_folder(package, tmp_path, write):
    write("cache", "a file")
    assert [package(), package()] == [(2, True), (2, False)]
    assert [path.parts[-4] for path in tmp_path.rglob("following*")] == [f"multigram-{os.getuid()}"]


def test_only_kernels_unused_for_weeks_are_removed(package, tmp_path):
    kernels = tmp_path / "cache" / "kernels"
    for name, days in [("recent", 3), ("old", 60)]:
        (kernels / name).mkdir(parents=True)
        os.utime(kernels / name, (time.time() - days * 24 * 3600,) * 2)
    package()
    assert ((kernels / "recent").exists(), (kernels / "old").exists()) == (True, False)


def test_a_full_disk_leaves_no_part_of_a_kernel(package, tmp_path, monkeypatch):
    def half_written(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_written)
    assert package() == (2, True)
    assert list(tmp_path.glob("cache/kernels/*/*")) == []

import io
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

# Compiled kernels are kept between runs, and away from the user's own cache.
os.environ["MULTIGRAM_CACHE"] = str(Path(__file__).parent.parent / "build" / "test-cache")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def model_path(tmp_path_factory):
    from samples import TAGGED

    import multigram

    path = tmp_path_factory.mktemp("model") / "tiny.model"
    multigram.train(path, tagged=TAGGED, memm="soft", dictionaries=False)
    return path


@pytest.fixture(scope="session")
def model(model_path):
    import multigram

    return multigram.load(model_path)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def cli(capfd, monkeypatch):
    """Runs a command in this process."""
    from multigram.cli import run

    def cli(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        capfd.readouterr()
        return Outcome(run([str(argument) for argument in arguments]), *capfd.readouterr())

    return cli


@pytest.fixture
def use_cache(monkeypatch):
    """Moves the cache to a folder, and shares the compiled kernels with it."""
    kernels = Path(os.environ["MULTIGRAM_CACHE"], "kernels")
    kernels.mkdir(parents=True, exist_ok=True)

    def use_cache(folder):
        if not (folder / "kernels").exists():
            folder.mkdir(exist_ok=True)
            (folder / "kernels").symlink_to(kernels)
        monkeypatch.setenv("MULTIGRAM_CACHE", str(folder))

    return use_cache


@pytest.fixture
def default_cache(use_cache, tmp_path_factory):
    """A cache in which the default models are built once for each run of the tests."""
    use_cache(tmp_path_factory.getbasetemp() / "default-cache")

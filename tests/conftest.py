import gc
import importlib.util
import io
import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

# Compiled kernels and default models are kept between runs, and away from the user's own cache.
os.environ["MULTIGRAM_CACHE"] = str(Path(__file__).parent.parent / "build" / "test-cache")

# Workers and commands keep the memory that they free, since fresh pages take a tenth of their time. glibc reads these.
os.environ |= {"MALLOC_TRIM_THRESHOLD_": "200000000", "MALLOC_MMAP_THRESHOLD_": "30000000"}
gc.set_threshold(100_000)  # As in the program itself, which spares many collections.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*names): skip unless these system tools, or kenlm, are installed")
    config.addinivalue_line("markers", "default_models: set on each test that asks for `default_cache`")
    config.addinivalue_line("markers", "xdist_group(name): tests that one process runs")


def require(*names):
    """Skips the test unless each system tool is installed. kenlm counts as one, since it needs a compiler."""
    for name in names:
        if not (importlib.util.find_spec(name) if name == "kenlm" else shutil.which(name)):
            pytest.skip(f"{name} is not installed")


@pytest.fixture
def needs():
    """`needs("dot")` is the mark of that name, for the rest of a test."""
    return require


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        require(*mark.args)


def forbid_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"In CI no test may skip. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return forbid_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return forbid_skip_in_ci((yield))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process builds the default models and runs all that need them, so that no other waits for it.

    That and the bounds checks take longest, and each compiles its own kernels. So they start first, side by side.
    """
    for item in items:
        if "default_cache" in item.fixturenames:
            item.add_marker(pytest.mark.default_models)
            item.add_marker(pytest.mark.xdist_group("default-models"))
    items.sort(key=lambda item: ("default_cache" not in item.fixturenames, item.path.name != "test_bounds_checks.py"))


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
def default_cache():
    """Asked for by every test that uses a default model. They are built once, and again when their code changes."""

"""Each way of installing gives a program that runs away from the checkout. Dependencies are not installed again."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import DATA

ROOT = Path(__file__).parent.parent
pytestmark = pytest.mark.xdist_group("installing")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the checkout, with its links, since building writes into it."""
    copy = tmp_path / "source"
    for folder in ("multigram", "fst", "grammars", "lm"):
        shutil.copytree(ROOT / folder, copy / folder, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, copy)
    return copy


def built(source, kind):
    run(sys.executable, "-m", "build", f"--{kind}", "--no-isolation", "--skip-dependency-check", cwd=source)
    (package,) = (source / "dist").iterdir()
    return package


def committed(source):
    git = "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
        run(*git, *step, cwd=source)
    return f"git+file://{source}"


def modules(package):
    walk = os.walk(package, followlinks=True)
    return {
        Path(folder, name).relative_to(package) for folder, _, names in walk for name in names if name[-4:] != ".pyc"
    }


@pytest.mark.parametrize("kind", ["wheel", "sdist", pytest.param("git", marks=pytest.mark.needs("git"))])
def test_it_installs_whole_and_runs(kind, source, tmp_path):
    site, package = tmp_path / "site", committed(source) if kind == "git" else built(source, kind)
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir"
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    shutil.rmtree(source)
    assert modules(site / "multigram") == modules(ROOT / "multigram")
    assert not any(path.is_symlink() for path in site.rglob("*"))

    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import multigram.fst as f; print(f.__file__)", **away).startswith(str(site))
    command = site / "bin" / "multigram", "segment", "-m", DATA / "format-1.model"
    assert run(*command, input="我们研究生命\n", **away) == "我们 研究 生命\n"

import os
import tempfile

import pytest

from multigram.fst.jit.cache import cache_folder


@pytest.fixture
def temporary(monkeypatch, tmp_path):
    monkeypatch.delenv("MULTIGRAM_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"multigram-{os.getuid()}"


def test_the_users_cache_comes_first(temporary, tmp_path):
    assert cache_folder() == tmp_path / "home" / "multigram"
    assert not temporary.exists()


def test_without_a_home_a_private_folder_serves_every_time(temporary, write):
    write("home", "")
    assert cache_folder() == cache_folder() == temporary
    assert temporary.stat().st_mode & 0o777 == 0o700


def test_a_folder_that_others_can_write_is_not_used(temporary, write):
    write("home", "")
    temporary.mkdir()
    temporary.chmod(0o777)
    assert cache_folder() != temporary

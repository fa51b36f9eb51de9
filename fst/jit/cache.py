"""Where compiled kernels and default models are kept."""

import contextlib
import fcntl
import os
import stat
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

_UNUSED = 30 * 24 * 3600  # seconds. Several installations may share a cache, so what is not ours may still be wanted.


def cache_folder() -> Path:
    """The folder that `MULTIGRAM_CACHE` names, else the user's cache folder, else a temporary one of the user's own."""
    if folder := os.environ.get("MULTIGRAM_CACHE"):
        return Path(folder).expanduser()
    import platformdirs

    usual = platformdirs.user_cache_path("multigram")
    try:
        usual.mkdir(parents=True, exist_ok=True)
    except OSError:
        return _temporary_folder() or usual
    return usual


def kernel_folders() -> list[Path]:
    """Where kernels are looked for. New ones go to the last: a cache that cannot be written may still be read."""
    usual = cache_folder() / "kernels"
    with contextlib.suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
        if os.access(usual, os.W_OK):
            return [usual]
    temporary = _temporary_folder()
    return [usual, temporary / "kernels"] if temporary else [usual]


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other processes waiting. Where a file cannot be locked, two may do the same work, which does no harm."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.callback(os.close, descriptor := os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def mark_used(path: Path) -> None:
    """Keep `remove_unused` from a file or folder."""
    with contextlib.suppress(OSError):
        os.utime(path)


def remove_unused(paths: Iterable[Path]) -> None:
    """Remove those files and folders that nothing has used for weeks."""
    import shutil

    for path in paths:
        with contextlib.suppress(OSError):
            if time.time() - path.lstat().st_mtime < _UNUSED:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def _temporary_folder() -> Path | None:
    """Kernels are code, so a folder that anyone else could have filled will not do."""
    import tempfile

    with contextlib.suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"multigram-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077:
            return folder
    return None

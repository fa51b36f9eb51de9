"""Where compiled kernels and default models are kept."""

import contextlib
import os
import stat
from pathlib import Path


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

"""Where compiled kernels and default models are kept."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """The folder that `MULTIGRAM_CACHE` names, or else the user's cache folder."""
    if folder := os.environ.get("MULTIGRAM_CACHE"):
        return Path(folder).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("multigram")

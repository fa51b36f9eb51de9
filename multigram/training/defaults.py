"""The default Chinese model: built on first use from installed data, with no network, and kept in the cache folder."""

import logging
from pathlib import Path
from typing import Any

import multigram
from multigram.files.container import VERSION, Section, read_container, write_container
from multigram.fst.cache import cache_folder
from multigram.fst.errors import DataError

_LOG = logging.getLogger("multigram")


def default_path(part: str) -> Path:
    """Where the default `segmenter` or `converter` is kept. Each release builds its own."""
    return cache_folder() / f"zh-{part}-{multigram.__version__}-{VERSION}.model"


def default_file(part: str) -> Section:
    """The file of a part. Of several processes that find it missing, one builds it while the others wait."""
    path = default_path(part)
    if path.is_file():
        return _opened(path)
    import filelock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(path.with_suffix(".lock")):
            if not path.is_file():
                _LOG.info("building the default %s, once, in %s", part, path.parent)
                write_container(path, {part: _build(part)})
    except OSError as error:
        raise DataError(
            f"{path.parent}: cannot keep the default model here: {error.strerror}; set MULTIGRAM_CACHE to a folder"
        ) from None
    return _opened(path)


def _opened(path: Path) -> Section:
    return read_container(path, remedy="delete it, and it will be built again")


def _build(part: str) -> dict[str, Any]:
    if part == "segmenter":
        from multigram.training.default_segmenter import build_segmenter

        return build_segmenter().section()
    from multigram.segmentation.segmenter import segmenter_in
    from multigram.training.default_converter import build_converter

    return build_converter(segmenter_in(default_file("segmenter"))).section()

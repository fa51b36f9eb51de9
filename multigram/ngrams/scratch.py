"""The folder for what does not fit in memory."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from multigram.errors import DataError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder under TMPDIR, which is removed however the block ends."""
    try:
        with tempfile.TemporaryDirectory(prefix="multigram-") as folder:
            yield Path(folder)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(f"{tempfile.gettempdir()}: cannot spill counts: {error.strerror}; set TMPDIR") from None

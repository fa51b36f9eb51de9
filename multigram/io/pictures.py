"""DOT as the kind of picture that a file's name asks for."""

import subprocess
from pathlib import Path

from multigram.errors import DataError

_PICTURES = (".svg", ".png", ".pdf", ".jpg", ".jpeg", ".gif")


def picture_for(name: str, dot: str) -> bytes:
    """What Graphviz draws, or the DOT itself if the name is not a picture's."""
    data, suffix = dot.encode(errors="backslashreplace"), Path(name).suffix.lower()
    if suffix not in _PICTURES:
        return data
    try:
        return subprocess.run(["dot", f"-T{suffix[1:]}"], input=data, capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise DataError("pictures need Graphviz's `dot`; install graphviz, or write a .dot file") from None
    except subprocess.CalledProcessError as error:
        raise DataError(f"Graphviz failed: {error.stderr.decode(errors='replace').strip()}") from None

"""The modules that released pickles name, as aliases of those that have taken their place."""

import sys

from multigram import parts
from multigram.io.lexicons import entries

__path__: list[str] = []  # Only a package can have submodules.
sys.modules.update({f"{__name__}.parts": parts, f"{__name__}.entries": entries})

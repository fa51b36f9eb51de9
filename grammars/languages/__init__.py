"""One module for each language, named by its ISO 639 code. Its `LANGUAGE` is a `language.Language`."""

import os
import re

# The folder is listed and not imported, so that `--help` can offer the languages at once.
CODES = tuple(sorted(name[:-3] for name in os.listdir(__path__[0]) if re.fullmatch(r"[a-z]{2,3}\.py", name)))

"""Digests of the code behind a compiled kernel or a default model, by which the cache knows what is out of date."""

import functools
import hashlib
import os
import re
from collections.abc import Iterable

_PACKAGE = os.path.normpath(os.path.join(__file__, "../../.."))  # The path is not resolved, since fst/ may be a link.
# Our modules import each other in this form only. Importing or parsing them all would double the start-up time.
_IMPORT = re.compile(rb"from multigram\.([\w.]+) import (\([^)]*\)|.*)")


def source_digest(modules: Iterable[str], lazy_imports: bool) -> str:
    """A digest of some of our modules and of all that they import. `lazy_imports` are those inside functions."""
    waiting, found = [name.removeprefix("multigram.") for name in modules], {}
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name], imports = _read(name)
            waiting += [imported for imported, lazy in imports if lazy_imports or not lazy]
    return hashlib.sha256(repr(sorted(found.items())).encode()).hexdigest()[:16]


@functools.cache
def _read(module: str) -> tuple[bytes, list[tuple[str, bool]]]:
    """The digest of one module, and each module that it imports with whether it does so lazily."""
    path = os.path.join(_PACKAGE, *module.split("."))
    try:
        with open(f"{path}/__init__.py" if os.path.isdir(path) else f"{path}.py", "rb") as stream:
            source = stream.read()
    except OSError:  # a name in a package that is not a module
        return b"", []
    imports = []
    for match in _IMPORT.finditer(source):
        name, lazy = match[1].decode(), source[match.start() - 1 : match.start()] == b" "
        imports.append((name, lazy))
        if os.path.isdir(os.path.join(_PACKAGE, *name.split("."))):
            imports += [(f"{name}.{member}", lazy) for member in re.findall(r"\w+", match[2].decode())]
    return hashlib.sha256(source).digest(), imports

"""The engines by name."""

from multigram.errors import DataError
from multigram.fst.engine import Engine, LazyEngine
from multigram.limits import ENGINES


def engine_named(name: str) -> type[Engine]:
    """The engine that `--engine` names. OpenFst is imported only if it is asked for."""
    if name not in ENGINES:
        raise DataError(f"there is no engine {name!r}; choose {' or '.join(ENGINES)}")
    if name == "openfst":
        from multigram.fst.openfst import OpenFstEngine

        return OpenFstEngine
    return LazyEngine

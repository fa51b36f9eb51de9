import ast
from pathlib import Path

import pytest

import multigram

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("package", ["fst", "grammars", "lm"])
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module if not node.level else "multigram")
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    ours = {".".join(name.split(".")[:2]) for name in imported if name.split(".")[0] == "multigram"}
    assert "multigram.fst" in ours
    assert ours <= {"multigram.fst", f"multigram.{package}"}


def test_the_docs_list_the_whole_public_surface():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*multigram.__all__, *(name for name in vars(multigram.Model) if not name.startswith("_"))]
    assert [name for name in names if f"`{name}" not in page and f".{name}" not in page] == []


def test_the_docs_name_every_option():
    from multigram.cli import COMMANDS

    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    options = {option for command in COMMANDS for parameter in command.params for option in parameter.opts}
    assert [option for option in sorted(options) if option.startswith("--") and option not in pages] == []

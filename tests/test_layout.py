import ast
import graphlib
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


def modules():
    """Each module's name, with its syntax tree."""
    paths = [path for top in ("multigram", "fst", "grammars", "lm") for path in (ROOT / top).rglob("*.py")]
    for path in paths:
        parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part not in ("multigram", "__init__")]
        yield ".".join(["multigram", *parts]), ast.parse(path.read_text("utf-8"))


def imports(node):
    """The import statements that can run, also those inside functions."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_modules_are_imported_in_the_form_that_the_cache_follows():
    """See fst/sources.py: a kernel or default model would outlive a change in a module imported otherwise."""
    statements = [(name, node) for name, tree in modules() for node in imports(tree)]
    relative = [name for name, node in statements if getattr(node, "level", 0)]
    dotted = [name for name, node in statements if ast.unparse(node).startswith("import multigram.")]
    assert relative + dotted == []


def import_graph():
    """The modules of ours that each one imports. The package itself is left out: its names are looked up lazily."""
    trees, graph = dict(modules()), {}
    for name, tree in trees.items():
        statements = [node for node in imports(tree) if isinstance(node, ast.ImportFrom)]
        members = [(node.module, f"{node.module}.{alias.name}") for node in statements for alias in node.names]
        imported = {member if member in trees else module for module, member in members}
        graph[name] = (imported & trees.keys()) - {"multigram"}
    return graph


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph()
    assert "multigram.training.defaults" in graph["multigram.training.recipe"]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_the_command_line_uses_nothing_private():
    private = [
        f"{name}: {ast.unparse(node)}"
        for name, tree in modules()
        if name.startswith("multigram.cli.")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in ("_core", "_decoder")
    ]
    assert private == []


def test_only_the_public_face_lies_loose():
    loose = {path.stem for path in (ROOT / "multigram").glob("*.py")}
    assert loose <= {"__init__", "__main__", "loading", "model", "parallel", "progress", "results", "spacy"}


def test_the_docs_list_the_whole_public_surface():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*multigram.__all__, *(name for name in vars(multigram.Model) if not name.startswith("_"))]
    assert [name for name in names if f"`{name}" not in page and f".{name}" not in page] == []


def test_the_docs_name_every_option():
    from multigram.cli import COMMANDS

    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    options = {option for command in COMMANDS for parameter in command.params for option in parameter.opts}
    assert [option for option in sorted(options) if option.startswith("--") and option not in pages] == []

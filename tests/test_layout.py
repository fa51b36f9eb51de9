import ast
import functools
import graphlib
from collections import Counter
from pathlib import Path

import pytest

import multigram

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("package", ["fst", "grammars", "lm"])
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.update(f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    ours = {".".join(name.split(".")[:2]) for name in imported if name.split(".")[0] == "multigram"}
    assert "multigram.fst" in ours
    assert ours <= {"multigram.errors", "multigram.limits", "multigram.fst", f"multigram.{package}"}


@functools.cache
def modules():
    """Each module's name, with its syntax tree."""
    return list(parsed_modules())


def parsed_modules():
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
    """See fst/jit/sources.py: a kernel or default model would outlive a change in a module imported otherwise."""
    statements = [(name, node) for name, tree in modules() for node in imports(tree)]
    relative = [name for name, node in statements if getattr(node, "level", 0)]
    dotted = [name for name, node in statements if ast.unparse(node).startswith("import multigram.")]
    assert relative + dotted == []


@functools.cache
def import_graph():
    """The modules of ours that each one imports. The package itself is left out: its names are looked up lazily."""
    trees, graph = dict(modules()), {}
    for name, tree in trees.items():
        statements = [node for node in imports(tree) if isinstance(node, ast.ImportFrom)]
        members = [(node.module, f"{node.module}.{alias.name}") for node in statements for alias in node.names]
        imported = {member if member in trees else module for module, member in members}
        graph[name] = (imported & trees.keys()) - {"multigram"}
    return graph


def assert_no_circle(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph()
    assert "multigram.training.defaults.cache" in graph["multigram.parts"]
    assert_no_circle(graph)


def test_no_folders_import_each_other_in_a_circle():
    """An import joins the two entries, folders or files, of the deepest folder that holds both of its ends."""
    graph = {}
    for name, imported in import_graph().items():
        for other in imported:
            ours, theirs = name.split("."), other.split(".")
            depth = next((at for at, (one, another) in enumerate(zip(ours, theirs), 1) if one != another), None)
            if depth:
                graph.setdefault(".".join(ours[:depth]), set()).add(".".join(theirs[:depth]))
    assert "multigram.segmentation" in graph["multigram.training"]
    assert_no_circle(graph)


def test_what_all_may_import_imports_nothing():
    graph = import_graph()
    assert graph["multigram.errors"] == graph["multigram.limits"] == set()


def test_reading_and_writing_knows_no_model():
    imported = {other for name, others in import_graph().items() if name.startswith("multigram.io") for other in others}
    models = {"lm", "storage", "segmentation", "conversion", "ngrams", "speech", "training", "parts", "model"}
    assert [name for name in imported if name.split(".")[1] in models] == []


def test_a_folder_shows_its_jobs_at_a_glance():
    sizes = Counter(name.rpartition(".")[0] for name, _ in modules())
    assert {folder: size for folder, size in sizes.items() if size > 15 and folder != "multigram"} == {}


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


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
    public = {
        "__init__",
        "__main__",
        "loading",
        "model",
        "core",
        "parts",
        "results",
        "spacy",
        "files",
        "language_models",
    }
    assert loose <= public | {"errors", "limits", "parallel", "progress"}


def test_the_docs_list_the_whole_public_surface():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*multigram.__all__, *(name for name in vars(multigram.Model) if not name.startswith("_"))]
    assert [name for name in names if f"`{name}" not in page and f".{name}" not in page] == []


def test_the_docs_name_every_option():
    from multigram.cli import COMMANDS

    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    options = {option for command in COMMANDS for parameter in command.params for option in parameter.opts}
    assert [option for option in sorted(options) if option.startswith("--") and option not in pages] == []

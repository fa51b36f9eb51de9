"""Runs the `console` and `python` examples of the README and the docs, with the default model."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import RAW, TAGGED, WORDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TOOLS = {r"\bfstcompose\b": "fstcompose", r"\bdraw .*\.(svg|png|pdf)\b": "dot"}  # by the commands that need them


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, kind)], ids=lambda page: page.name)


@pages_with("console")
def test_commands_print_what_is_shown(page, default_cache, tmp_path, write, needs):
    shutil.copy(TAGGED, tmp_path)
    write("raw.txt", RAW)
    write("words.txt", WORDS)
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        needs(*(tool for sign, tool in TOOLS.items() if re.search(sign, command)))
        run = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert (run.returncode, run.stdout) == (0, shown), f"{command}\n{run.stderr}"


@pages_with("python")
def test_python_prints_what_is_shown(page, default_cache, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "python")), {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]

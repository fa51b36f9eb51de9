import re
import tomllib
from pathlib import Path

import multigram

ROOT = Path(__file__).parent.parent


def names(requirements):
    return {re.sub(r"[-_.]+", "-", re.match(r"[-\w.]*", each)[0]).lower() for each in requirements}


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    pinned = [line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if "==" in line]
    assert names([*project["dependencies"], *extras]) - names(pinned) == {"multigram"}


def test_the_changelog_opens_with_this_release():
    assert re.search("^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1] == multigram.__version__

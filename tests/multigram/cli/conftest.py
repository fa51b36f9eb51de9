import pytest
from samples import TAGGED

import multigram


@pytest.fixture
def tiny(cli, model_path):
    """Runs a command with the tiny model."""
    return lambda command, *arguments, stdin="": cli(command, "-m", model_path, *arguments, stdin=stdin)


@pytest.fixture(scope="session")
def weighted(tmp_path_factory):
    """The path of a tiny model with discriminative weights, and a list of three words."""
    folder = tmp_path_factory.mktemp("weighted")
    (folder / "list").write_text("化石\n鸸鹋\n蛋\n", "utf-8")
    multigram.train(folder / "m", tagged=TAGGED, lexicon=folder / "list", discriminative=True, dictionaries=False)
    return folder / "m"

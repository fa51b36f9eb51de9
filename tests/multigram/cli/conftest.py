import pytest


@pytest.fixture
def tiny(cli, model_path):
    """Runs a command with the tiny model."""
    return lambda command, *arguments, stdin="": cli(command, "-m", model_path, *arguments, stdin=stdin)

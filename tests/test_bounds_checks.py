"""The kernels' tests once more, with every index checked. That needs a process of its own, and compiles them again."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

KERNEL_TESTS = ["fst", "lm", "multigram/conversion", "multigram/segmentation", "multigram/training/converter"]
# These spend their time in OpenFst, or on the installed dictionaries.
CHOSEN = ["-m", "not default_models", "-k", "not (openfst or any_arpa_model or lm_alone)"]


@pytest.mark.xdist_group("bounds-checks")
def test_no_kernel_reads_or_writes_outside_an_array():
    # Without -P, the folder tests/multigram would be imported in place of the package.
    command = [sys.executable, "-P", "-m", "pytest", "-q", "-x", *CHOSEN, *KERNEL_TESTS]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    environment |= {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}  # Without optimising, they compile much sooner.
    run = subprocess.run(command, cwd=Path(__file__).parent, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-8000:] + run.stderr

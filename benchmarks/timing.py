"""Timing whole processes and calls. Rivals take turns, because the speed of a shared machine drifts."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

Command = Sequence[object]

# A child's peak memory starts at its parent's, so a small process stands between the benchmark and the command.
_LAUNCHER = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[2:]); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], 'w')); sys.exit(status)"
)


class Usage(NamedTuple):
    seconds: float
    megabytes: int


def ours(*arguments: object) -> Command:
    return [sys.executable, "-m", "multigram", *arguments]


def script(code: str, *arguments: object) -> Command:
    return [sys.executable, "-c", code, *arguments]


def measure(command: Command) -> Usage:
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        launched = [sys.executable, "-SI", "-c", _LAUNCHER, peak.name, *map(str, command)]
        run = subprocess.run(launched, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        if run.returncode:
            raise RuntimeError(f"{command} failed: {run.stderr.decode()}")
        return Usage(time.perf_counter() - started, int(peak.read()) // 1024)


def race(commands: Mapping[str, Command], rounds: int = 3) -> dict[str, Usage]:
    """The median of each command's runs."""
    runs = [[measure(command) for command in commands.values()] for _ in range(rounds)]
    return {name: Usage(*map(statistics.median_low, zip(*own))) for name, own in zip(commands, zip(*runs))}


def race_calls(calls: Mapping[str, Callable[[], object]], rounds: int = 3) -> dict[str, float]:
    """The median seconds of each call, after one run to warm up."""

    def seconds(call: Callable[[], object]) -> float:
        started = time.perf_counter()
        call()
        return time.perf_counter() - started

    runs = [list(map(seconds, calls.values())) for _ in range(rounds + 1)][1:]
    return dict(zip(calls, map(statistics.median_low, zip(*runs))))

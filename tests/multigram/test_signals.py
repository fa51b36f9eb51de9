import signal
import subprocess
import sys

import pytest

# A call that, like a kernel, gives up the GIL and would not return for minutes.
BUSY = """
import hashlib, signal, sys, tempfile
from multigram.cli.signals import end_on_signals
from multigram.io.output import replacing

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
end_on_signals()
with tempfile.TemporaryDirectory(dir="."), replacing("out"):
    print(flush=True)
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_long_native_call_and_leaves_no_files(number, tmp_path):
    with subprocess.Popen([sys.executable, "-c", BUSY], cwd=tmp_path, stdout=subprocess.PIPE) as run:
        try:
            run.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.2)
            run.send_signal(number)
            assert run.wait(20) == 128 + number
        finally:
            run.kill()
    assert list(tmp_path.iterdir()) == []


def test_a_hang_up_is_still_ignored_under_nohup():
    program = "import os, signal, multigram.cli.signals as s; s.end_on_signals(); os.kill(os.getpid(), signal.SIGHUP)"
    assert subprocess.run(["nohup", sys.executable, "-c", program], capture_output=True).returncode == 0

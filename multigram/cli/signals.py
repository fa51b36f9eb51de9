"""Ending promptly on Ctrl-C, on a hang-up, and on the signals by which a job is killed.

Python runs a signal's handler only between the steps of the main thread, which may be deep in a kernel, or waiting for
threads that are. So a thread of our own hears of the signal too, and ends the program if it has not unwound in time.
"""

import atexit
import os
import signal
import sys
import threading
import time

_GRACE = 0.8  # seconds for the program to unwind by itself
_ENDING = signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGXCPU, signal.SIGUSR1, signal.SIGUSR2


def end_on_signals() -> None:
    """From now on, each of them ends the process within two seconds and leaves no partial files."""
    for each in _ENDING:
        if signal.getsignal(each) is not signal.SIG_IGN:  # as under `nohup`
            signal.signal(each, lambda number, _: sys.exit(128 + number))
    heard, told = os.pipe()
    os.set_blocking(told, False)
    signal.set_wakeup_fd(told, warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=(heard,), daemon=True).start()


def _watch(heard: int) -> None:
    number = 0
    while not _ends_the_program(number):
        number = os.read(heard, 1)[0]
    time.sleep(_GRACE)
    threading.Timer(_GRACE, os._exit, [128 + number]).start()  # in case the cleaning up hangs
    atexit._run_exitfuncs()  # Temporary folders and partial files are registered there.
    os._exit(128 + number)


def _ends_the_program(number: int) -> bool:
    """At the prompt of `multigram shell`, Ctrl-C only drops the line. Python has `sys.ps1` only at a prompt."""
    return number in _ENDING or (number == signal.SIGINT and not hasattr(sys, "ps1"))

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from multigram.fst.first_use import cached_property


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_that_is_forked_during_another_threads_first_use_finds_it_done():
    begun, makers = threading.Event(), []

    class Model:
        @cached_property
        def tables(self):
            makers.append(os.getpid())
            begun.set()
            time.sleep(0.2)
            return "made"

    model, parent = Model(), os.getpid()
    thread = threading.Thread(target=lambda: model.tables)
    thread.start()
    begun.wait()
    if not (child := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(10)
        os._exit(0 if (model.tables, makers) == ("made", [parent]) else 1)
    thread.join()
    assert os.waitpid(child, 0)[1] == 0


FORK_WHILE_LOCKS_ARE_NEEDED = """
import os, threading, time
from multigram.fst.first_use import first_use
import concurrent.futures.thread, logging

def work():
    with first_use():
        begun.set()
        time.sleep(0.1)
        concurrent.futures.thread.ThreadPoolExecutor().submit(logging.getLogger, "new").result()

begun = threading.Event()
threading.Thread(target=work).start()
begun.wait()
if os.fork():
    os.wait()
"""


def test_a_waiting_fork_holds_no_lock_that_the_work_needs():
    subprocess.run([sys.executable, "-P", "-c", FORK_WHILE_LOCKS_ARE_NEEDED], check=True, timeout=20)

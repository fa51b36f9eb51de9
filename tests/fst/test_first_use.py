import os
import signal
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

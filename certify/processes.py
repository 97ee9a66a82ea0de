"""Worker processes that Ctrl-C ends quietly."""

import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager


@contextmanager
def process_pool(jobs: int) -> Iterator[Executor | None]:
    """None for one job. Workers die at an interrupt without a traceback, and write no files."""
    if jobs == 1:
        yield None
        return
    context = multiprocessing.get_context(
        "spawn"
    )  # forking after BLAS has started threads can hang
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        yield pool
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)

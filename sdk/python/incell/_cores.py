"""Under OMP_PROC_BIND, OpenMP pins the thread that loads it, or first uses it, to one core."""

import contextlib
import os
from collections.abc import Iterator


@contextlib.contextmanager
def cores_kept() -> Iterator[None]:
    """Gives the calling thread its cores back, which its later threads and children inherit."""
    cores = os.sched_getaffinity(0)
    try:
        yield
    finally:
        if os.sched_getaffinity(0) != cores:
            os.sched_setaffinity(0, cores)

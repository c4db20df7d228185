"""Times whole processes."""

import os
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Process:
    seconds: float  # On the wall clock, from start to exit.
    output: str  # Standard output and standard error.
    timed_out: bool
    status: int  # The exit status, or minus the signal that ended it.


def time_process(command: Sequence[str], timeout: float) -> Process:
    """Runs a command, and kills it after `timeout` seconds."""
    environment = os.environ | ONE_THREAD
    start = time.perf_counter()
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
    ) as process:
        # A timeout in communicate() would poll, and so add a millisecond or more to the time.
        alarm = threading.Timer(timeout, process.kill)
        alarm.start()
        try:
            output, _ = process.communicate()
            seconds = time.perf_counter() - start
        finally:
            alarm.cancel()
            process.kill()
    return Process(seconds, output.decode(errors="replace"), seconds >= timeout, process.returncode)

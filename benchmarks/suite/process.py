"""Running the ``topograv`` command as a user would, and measuring the whole process."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

# The process reports its own peak: the one that a parent can read includes the parent's.
_SCRIPT = """
import atexit, resource, sys
def report():
    try:
        status = open("/proc/self/status").read()
        print(int(status.split("VmHWM:")[1].split()[0]) * 1024)
    except OSError:
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
atexit.register(report)
from topograv.cli import main
main()
"""


class Usage(NamedTuple):
    """Wall-clock seconds, and the peak of resident memory in bytes."""

    seconds: float
    memory: int


def run_topograv(*words: object) -> Usage:
    """Run the command to its end, with no threads but its own."""
    alone = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _SCRIPT, *map(str, words)]
    start = time.perf_counter()
    done = subprocess.run(command, env=alone, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"topograv {' '.join(command[3:])} failed:\n{done.stderr}")
    return Usage(seconds, int(done.stdout.split()[-1]))

"""Run one workload with the topograv in the current folder, for ``gravcheck speed`` and releases.

usage: run_workload.py [NAME]

A kernel runs once untimed, and then says its own time. Without a name, the workloads are listed.
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
sys.path[:1] = [str(Path("refimpl").resolve()), str(Path("validation").resolve()), str(HERE)]
os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def main(name: str = "") -> None:
    from benchmarks.suite.commands import COMMANDS, arguments

    if name in COMMANDS:
        from topograv import cli

        with tempfile.TemporaryDirectory() as folder:
            sys.argv[1:] = arguments(name, Path(folder))
            cli.main()
    from benchmarks.suite.workloads import KERNELS

    if not name:
        print(*KERNELS, *COMMANDS)
        return
    warnings.simplefilter("ignore")
    work = KERNELS[name][1]()
    work()
    start = time.process_time()
    work()
    print(f"gravcheck-seconds: {time.process_time() - start:.6f}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])

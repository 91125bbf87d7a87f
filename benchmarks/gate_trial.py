"""How often the speed gate catches a seeded slowdown of 30 %, and how often it cries wolf.

The program sums 100,000 point masses at 100 points, in a fresh process; the slower one does 130.
"""

import shlex
import sys
import time


def program(count: int) -> None:
    import numpy as np

    x, y, z, mass = np.random.default_rng(0).uniform(0, 1, (4, 100_000))
    start = time.process_time()
    for height in np.linspace(1, 2, count):
        np.sum(mass / np.sqrt(x * x + y * y + (z - height) ** 2))
    print(f"gravcheck-seconds: {time.process_time() - start:.6f}", file=sys.stderr)


def main() -> None:
    import subprocess

    def gate(count: int) -> bool:
        pair = (shlex.join([sys.executable, __file__, str(n)]) for n in (100, count))
        status = subprocess.run([sys.executable, "-m", "gravcheck", "speed", *pair]).returncode
        if status not in (0, 1):
            sys.exit(status)
        return bool(status)

    caught, alarms = (
        sum(gate(count) for _ in range(runs)) for count, runs in ((130, 10), (100, 20))
    )
    print(f"caught {caught} of 10 slowdowns; {alarms} alarms in 20 runs without a change")


if __name__ == "__main__":
    program(int(sys.argv[1])) if sys.argv[1:] else main()

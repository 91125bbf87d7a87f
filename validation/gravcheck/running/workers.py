"""Worker processes that may crash or hang without ending the run."""

import contextlib
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Literal, TypeVar

from gravcheck.solvers.base import exit_phrase

J = TypeVar("J")
R = TypeVar("R")


@dataclass(frozen=True)
class Lost:
    """What a job yields in place of a result when its process died or was stopped."""

    cause: Literal["crashed", "timed-out"]
    message: str


def in_workers(
    work: Callable[[J], R], jobs: Sequence[J], processes: int, timeout: float | None = None
) -> Iterator[tuple[J, R | Lost]]:
    """Yield each job with its result as it ends. ``timeout`` is in seconds for one job.

    A process serves job after job, and is replaced when one is lost.
    """
    waiting = deque(jobs)
    busy: dict[Connection, _Worker] = {}

    def employ(worker: "_Worker | None") -> None:
        if waiting:
            worker = worker or _Worker()
            busy[worker.pipe] = worker
            worker.begin(work, waiting.popleft())
        elif worker:
            worker.stop()

    try:
        for _ in range(processes):
            employ(None)
        while busy:
            ready = wait(list(busy), timeout=0.5)
            for pipe, worker in list(busy.items()):
                result = worker.poll(pipe in ready, timeout)
                if result is not _PENDING:
                    job = worker.job
                    del busy[pipe]
                    employ(None if isinstance(result, Lost) else worker)
                    yield job, result
    finally:
        for worker in busy.values():
            worker.stop()


_PENDING = object()


class _Worker:
    def __init__(self) -> None:
        spawn = multiprocessing.get_context("spawn")
        self.pipe, theirs = spawn.Pipe()
        self.scratch = tempfile.TemporaryDirectory(prefix="gravcheck-", ignore_cleanup_errors=True)
        self.process = spawn.Process(target=_serve, args=(theirs, self.scratch.name))
        self.process.start()
        theirs.close()
        self.job: Any = None
        self.started: float | None = None

    def begin(self, work: Callable[[Any], Any], job: Any) -> None:
        self.job, self.started = job, None
        with contextlib.suppress(OSError):  # poll reports the death
            self.pipe.send((work, job))

    def poll(self, ready: bool, timeout: float | None) -> Any:
        """The job's result, or ``_PENDING``. The clock starts once the worker has the job."""
        if ready:
            try:
                message = self.pipe.recv()
            except (EOFError, OSError):
                self.process.join(5)
                return self._lose(
                    Lost("crashed", f"the process {exit_phrase(self.process.exitcode)}")
                )
            if self.started is not None:
                return message
            self.started = time.monotonic()
        elif not self.process.is_alive() and not self.pipe.poll():
            return self._lose(Lost("crashed", f"the process {exit_phrase(self.process.exitcode)}"))
        elif timeout and self.started and time.monotonic() - self.started > timeout:
            return self._lose(Lost("timed-out", f"no answer within {timeout:g} s"))
        return _PENDING

    def _lose(self, lost: Lost) -> Lost:
        self.stop()
        return lost

    def stop(self) -> None:
        """End the process, and any program that it started."""
        if hasattr(os, "killpg") and self.process.pid:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        self.scratch.cleanup()


def _serve(pipe: Connection, scratch: str) -> None:
    tempfile.tempdir = scratch
    sys.stdout = open(sys.stderr.fileno(), "w", buffering=1, closefd=False)  # noqa: SIM115
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        try:
            work, job = pipe.recv()
        except EOFError:
            return
        pipe.send(None)
        pipe.send(work(job))


def _end_with_parent() -> None:
    """A worker leads a process group of its own, which no signal to the parent's reaches."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.killpg(os.getpid(), signal.SIGKILL)

"""Running numbered tasks, here or on the workers of a dask.distributed cluster."""

import pickle
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

from topograv.core.errors import InputError, TopogravWarning, import_extra, warn

Work: TypeAlias = Callable[[Any, Any], Any]
"""A function of what all tasks share, and of one task."""

Run: TypeAlias = Callable[[Work, Iterable[tuple[int, Any]]], Iterator[tuple[int, Any]]]
"""Does the work for numbered tasks, and yields the numbered results as they finish."""

_CONNECT_SECONDS = 10
_RETRIES = 2
_WAITING = 3  # tasks that the scheduler holds for each thread of a worker


@contextmanager
def workers(address: str | None, shared: Any) -> Iterator[Run]:
    """Connect to a scheduler, or with None work here. A lost worker's tasks go to another."""
    if address is None:
        yield lambda work, tasks: ((number, work(shared, task)) for number, task in tasks)
        return
    distributed = import_extra("distributed", "cluster", "a scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from error
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for one")
        # What is shared travels as a task, which the scheduler can give to a new worker.
        # Scattered data would be gone with the last worker that held it.
        packed = distributed.protocol.pickle.dumps(shared)
        held = client.submit(pickle.loads, packed, key=f"topograv-job-{uuid.uuid4().hex}")
        yield partial(_on_cluster, client, distributed.as_completed, held)


def _on_cluster(
    client: Any, as_completed: Any, held: Any, work: Work, tasks: Iterable[tuple[int, Any]]
) -> Iterator[tuple[int, Any]]:
    waiting, numbers, tasks = as_completed(loop=client.loop), dict[str, int](), iter(tasks)

    def top_up() -> None:
        room = _WAITING * max(sum(client.nthreads().values()), 2) - len(numbers)
        for number, task in islice(tasks, max(room, 0)):
            key = f"topograv-task-{uuid.uuid4().hex}"
            numbers[key] = number
            waiting.add(client.submit(_remote, work, held, task, key=key, retries=_RETRIES))

    top_up()
    for future in waiting:
        result, messages = future.result()
        for message in messages:
            warn(message)
        number = numbers.pop(future.key)
        future.release()
        top_up()
        yield number, result


def _remote(work: Work, shared: Any, task: Any) -> tuple[Any, list[str]]:
    with kept_warnings() as messages:
        result = work(shared, task)
    return result, messages


@contextmanager
def kept_warnings() -> Iterator[list[str]]:
    """Hold back the block's warnings. At its end the list has the text of topograv's."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TopogravWarning)
        yield messages
    messages += [str(w.message) for w in caught if w.category is TopogravWarning]

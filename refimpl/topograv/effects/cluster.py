"""Computing tiles on the workers of a dask.distributed cluster."""

import uuid
import warnings
from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError, TopogravWarning, import_extra, warn
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points

_CONNECT_SECONDS = 10
_RETRIES = 2


def on_cluster(
    address: str,
    method: Method,
    layers: Sequence[Layer],
    tiles: Mapping[int, Points],
    settings: Settings,
) -> Generator[tuple[int, FloatArray], None, None]:
    """Yield each tile's results as they arrive. A lost worker's tiles go to another."""
    distributed = import_extra("distributed", "cluster", "a scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for one")
        job = uuid.uuid4().hex
        remote = replace(settings, threads=1, advance=ignore_progress)
        # The masses travel as a task, which the scheduler can give to a new worker. Scattered
        # data would be gone with the last worker that held it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            masses = client.submit(tuple, tuple(layers), key=f"topograv-masses-{job}")
        futures = {
            client.submit(
                _compute_tile,
                method,
                masses,
                points,
                remote,
                key=f"topograv-tile-{job}-{number}",
                retries=_RETRIES,
            ): number
            for number, points in tiles.items()
        }
        for future in distributed.as_completed(list(futures), loop=client.loop):
            values, messages = future.result()
            for message in messages:
                warn(message)
            yield futures.pop(future), values
            settings.advance(len(values))
            future.release()


def _compute_tile(
    method: Method, layers: Sequence[Layer], points: Points, settings: Settings
) -> tuple[FloatArray, list[str]]:
    """A tile's results, and the warnings that the user would otherwise never see."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TopogravWarning)
        values = method(layers, points, settings)
    return values, [str(w.message) for w in caught if w.category is TopogravWarning]

"""Downloading one public file, checked against its hash."""

import logging
import sys
from pathlib import Path
from typing import Any

from gravcheck.outside.sources import Fetched
from topograv.core.errors import InputError

_PATIENCE = 30  # seconds without a byte


class _Bar:
    """A progress bar on standard error, with the part of tqdm's interface that pooch uses."""

    def __init__(self, progress: Any, name: str) -> None:
        self.total, self._progress, self._task = 0, progress, progress.add_task(name, total=None)

    def update(self, count: int) -> None:
        self._progress.update(self._task, total=self.total or None, advance=count)

    def reset(self) -> None:
        self._progress.reset(self._task)

    def close(self) -> None:
        self._progress.remove_task(self._task)


def fetch(file: Fetched, target: Path, url: str) -> None:
    """Download ``url`` to ``target``, which is replaced only by a whole file with the right hash.

    Raises:
        InputError: If the transfer fails, or what arrives has another hash.
    """
    import pooch
    from rich import progress
    from rich.console import Console

    pooch.get_logger().setLevel(logging.WARNING)
    columns = (*progress.Progress.get_default_columns(), progress.DownloadColumn())
    with progress.Progress(*columns, console=Console(file=sys.stderr), transient=True) as shown:
        downloader = pooch.HTTPDownloader(progressbar=_Bar(shown, target.name), timeout=_PATIENCE)
        try:
            pooch.retrieve(
                url, f"sha256:{file.sha256}", target.name, target.parent, downloader=downloader
            )
        except OSError as error:  # the errors of requests are among these
            raise InputError(f"the transfer from {url} failed: {error}") from None
        except ValueError:
            raise InputError(
                f"{url} is not the file that the cases were made for: its SHA-256 differs, so "
                "it was not kept"
            ) from None

"""The units' results, settings and warnings, put together as those of one job."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from topograv.core.arrays import IntArray
from topograv.core.errors import warn
from topograv.effects.places import Column

_NUMBER = re.compile(r"-?\d[\d.e+-]*")
_RANGES = ("density", "ground_tolerance")  # settings such as 2670, or "2300 to 2900"


class Gathered:
    """Arrays for all points of a job, filled unit by unit."""

    def __init__(self, count: int) -> None:
        self._count = count
        self.arrays: dict[str, np.ndarray] = {}
        self._about: dict[int, dict[str, Any]] = {}

    def add(self, number: int, members: IntArray, arrays: Mapping[str, np.ndarray]) -> None:
        """Take in what a unit computed."""
        self._about[number] = json.loads(str(arrays["about"]))
        for name, values in arrays.items():
            if name not in ("about", "lon", "lat"):
                if name not in self.arrays:
                    self.arrays[name] = np.empty(self._count, values.dtype)
                self.arrays[name][members] = values

    def columns(self) -> dict[str, Column]:
        """The results."""
        units, names = self._about[0]["units"], self._about[0]["long_names"]
        return {name: Column(self.arrays[name], units[name], names[name]) for name in names}

    def settings(self) -> dict[str, Any]:
        """The first unit's, with the ranges and the statistics of all."""
        settings = dict(self._about[0]["attrs"])
        for name in settings.keys() & _RANGES:
            given = {about["attrs"][name] for about in self._about.values()}
            if len(given) > 1:
                ends = [float(end) for text in given for end in str(text).split(" to ")]
                settings[name] = f"{min(ends):g} to {max(ends):g}"
        if "misfit" in self.arrays:
            misfit = self.arrays["misfit"][self.arrays["on_ground"] == 1]
            settings["ground_stations"] = misfit.size
            if misfit.size:
                settings["misfit_mean"] = float(misfit.mean())
                settings["misfit_rms"] = float(np.sqrt(np.mean(misfit**2)))
                settings["misfit_largest"] = float(misfit[np.argmax(np.abs(misfit))])
        return settings

    def warn(self) -> None:
        """Give each kind of warning once, as the first unit that had it put it."""
        kinds: dict[str, list[str]] = {}
        for _, about in sorted(self._about.items()):
            for message in dict.fromkeys(about["warnings"]):
                words = re.sub(r"points?,( the first)?", "", _NUMBER.sub("", message))
                kinds.setdefault(words, []).append(message)
        for first, *others in kinds.values():
            warn(f"{first} (and likewise in {len(others)} more units of work)" if others else first)

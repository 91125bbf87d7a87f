"""The tree of the fast method. It is apart because it uses internals that old commits may lack."""

from topograv.core.method import Settings
from topograv.integrators.octree.pool import Pool
from topograv.integrators.octree.tree import grow
from topograv.integrators.tesseroids.cells import make_job, pack
from topograv.integrators.tesseroids.geometry import make_stations
from topograv.masses import topography

from .terrain import ground_points, himalaya


class Tree:
    """Growing the tree of a 3° block."""

    def setup(self) -> None:
        dem = himalaya(360)
        self.cells, self.block = pack(topography(dem).layers[0])  # type: ignore[misc]
        self.job = make_job(Settings(tensor=False), self.cells, 1)
        self.stations = make_stations(ground_points(dem, 2), self.job)
        grow(Pool(), self.cells, self.block, self.stations[:1], self.job, 1)

    def time_grow(self) -> None:
        grow(Pool(), self.cells, self.block, self.stations, self.job, 1)

    def track_size(self) -> int:
        pool = Pool()
        grow(pool, self.cells, self.block, self.stations, self.job, 1)
        return pool.used * pool.numbers.itemsize

    track_size.unit = "bytes"  # type: ignore[attr-defined]

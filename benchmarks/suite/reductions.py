"""The reductions on one thread, on 2° of the Himalaya at 30″."""

from topograv import reductions

from .terrain import ground_points, himalaya


class Reductions:
    """Sixteen ground points, with a cap of 0.3°."""

    number, repeat = 1, 3

    def setup(self) -> None:
        self.dem = himalaya(240)
        self.points = ground_points(self.dem.window(slice(60, 180), slice(60, 180)), 30)
        reductions.reduce(self.dem, self.points[:1], cap=0.3, threads=1)

    def time_parts(self) -> None:
        reductions.reduce(self.dem, self.points, cap=0.3, threads=1)

    def time_spherical_terrain_correction(self) -> None:
        reductions.terrain_correction(self.dem, self.points, cap=0.3, threads=1)

    def time_planar_terrain_correction(self) -> None:
        reductions.terrain_correction(self.dem, self.points, cap=0.3, geometry="planar", threads=1)

    def time_martinec(self) -> None:
        reductions.approximate(self.dem, self.points, formula="martinec-41", cap=0.3, threads=1)

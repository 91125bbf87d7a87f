"""``topograv orbit``."""

from typing import Annotated, ClassVar

import typer

from topograv.cli import options
from topograv.cli.files import FileOption, file_options
from topograv.cli.harmonics import Coefficients, MaxDegree, MinDegree, TableOutput


class OrbitFile(FileOption):
    """A table of a satellite's positions."""

    further: ClassVar = {"{}-columns": ("NAMES", "The first columns in order, such as time,x,y,z.")}


Orbit = Annotated[OrbitFile, "A table of Earth-fixed x, y, z in m or km, and time."]
Frame = Annotated[
    str,
    typer.Option(
        "--frame",
        metavar="local|orbital",
        help="North, east, up; or along the track (a), across it (c) and radial (r).",
    ),
]
Geometry = Annotated[
    str,
    typer.Option(
        metavar="spherical|ellipsoidal",
        help="Whether the track's coordinates and the local frame are geocentric or geodetic.",
    ),
]
Ellipsoid = Annotated[
    str | None, typer.Option(metavar="GRS80|WGS84", help="With ellipsoidal; the default is GRS80.")
]


@file_options
def command(
    coefficients: Coefficients,
    orbit: Orbit,
    out: TableOutput,
    fields: options.Fields = "v_nn,v_ee,v_uu,v_ne,v_nu,v_eu",
    frame: Frame = "local",
    min_degree: MinDegree = 0,
    max_degree: MaxDegree = None,
    geometry: Geometry = "spherical",
    ellipsoid: Ellipsoid = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
) -> None:
    """Sum a harmonic series along a satellite's orbit."""
    from topograv.satellite.ephemeris import read_orbit
    from topograv.satellite.gradients import along_orbit

    out.check(gridded=False)
    constants, positions = options.constants_from(constant), read_orbit(orbit.path, **orbit.options)
    result = along_orbit(
        coefficients.load(max_degree),
        positions,
        fields,
        frame=frame,
        min_degree=min_degree,
        constants=constants,
        threads=threads,
        geometry=geometry,
        ellipsoid=ellipsoid,
    )
    out.write(result)

"""The rules in words, for ``task.json``, that the jobs with masses and points share."""

CONVENTIONS = {
    "geometry": (
        "The Earth is a sphere of radius R = constants.radius. lon and lat are spherical, in "
        "degrees. A height is in metres above the sphere, so r = R + height."
    ),
    "potential": "v = G * integral of dm / distance. It is positive for positive mass.",
    "frame": (
        "n, e and u are Cartesian axes at each point, to the north, east and up. At a pole they "
        "are the limit along the point's own meridian. v_u = dv/du is negative above a mass, "
        "gravity = -v_u, and v_nu = d2v/(dn du)."
    ),
    "units": "1 mGal = 1e-5 m/s2, 1 E = 1e-9 1/s2; densities in kg/m3, G in m3/(kg s2).",
    "cells": (
        "A cell is bounded by two meridians, two parallels and two spheres, and has one density. "
        "A DEM value is the flat top of the cell centred on its coordinate. There is no mass "
        "outside the cells. Longitudes may run on past 180 or 360."
    ),
    "cap": (
        "If cap is not null, only the mass within that spherical distance, in degrees, of each "
        "point counts. The circle cuts the cells on its rim."
    ),
    "surfaces": (
        "Points may lie above, on or inside the masses. On a surface where a field jumps, give "
        "the limit from above. Where a field is unbounded, any value is accepted, NaN too."
    ),
}

TOPOGRAPHY = (
    "With H the DEM's height and rho = masses.density: a cell with H > 0 is mass of density rho "
    "from height 0 to H. A cell with H < 0 is mass from H to 0 of density "
    "constants.water_density - rho, or of density -rho where masses.land is true."
)

_COLUMN = "With m = density * (r_top^3 - r_bottom^3) / 3 for each cell's topography: "
_CONDENSED = (
    _COLUMN + "add a single layer over the cell at radius R - masses.depth, with the surface "
    "density -m / (R - masses.depth)^2."
)

COMPENSATION = {
    "topography": "None.",
    "helmert1": _CONDENSED,
    "helmert2": _CONDENSED,
    "airy": (
        _COLUMN + "let a = R - masses.depth and b = (a^3 - 3 m / constants.mantle_contrast)^(1/3). "
        "Add mass between the radii a and b, of density -constants.mantle_contrast where b < a "
        "and +constants.mantle_contrast where b > a."
    ),
    "pratt": (
        _COLUMN + "let a = R - masses.depth and b = R + min(H, 0). Add mass between the radii a "
        "and b, of density -3 m / (b^3 - a^3)."
    ),
}

LAYERS = (
    "The masses are the sum of masses.layers, and nothing else; the DEM is only a picture of the "
    "ground. A layer has its own lon_edges and lat_edges, and for each cell a density and either "
    "a bottom and a top height, or one height: it is then a single layer, with its density in "
    "kg/m2. A value is one number for all cells, or rows from south to north, each from west to "
    "east."
)

BODIES = (
    "The same masses, compensation included, one body a row: edges in degrees, heights in metres. "
    "A body whose top equals its bottom is a single layer, with its density in kg/m2."
)

PRISMS = (
    "For a program that knows only a flat Earth: bodies.csv in metres on a plane. The truth stays "
    "that of the sphere, so such a program needs a tolerance of its own."
)

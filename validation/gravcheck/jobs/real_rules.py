"""The rules in words for masses on the ellipsoid, under sloping ground or in graded rock."""

ELLIPSOID = {
    "geometry": (
        "The Earth is the ellipsoid of masses.semi_major_axis and masses.flattening; "
        "constants.radius has no part. lon and lat are geodetic, in degrees. A height is in "
        "metres along the normal, and u is that normal."
    ),
    "cap": (
        "If cap is not null, only the mass on those normals counts that make an angle of at most "
        "that many degrees with the point's. The rim cuts the cells."
    ),
}

CELLS = (
    "A cell is bounded by two meridians and two parallels, and a DEM's value belongs to the cell "
    "centred on its coordinate. masses.ground says what ground the values stand for. There is no "
    "mass outside the cells. Longitudes may run on past 180 or 360."
)

GROUNDS = {
    "blocks": "Each value is the height of its whole cell.",
    "bilinear": (
        "The values are the heights at the cells' centres, and the ground is bilinear in lon and "
        "lat between them. The outer half cells keep the outer heights. A DEM that spans 360 "
        "degrees is interpolated across its seam."
    ),
    "smooth": (
        "The ground is a product of quadratic splines in lon and in lat, with knots on the cells' "
        "edges and a continuous slope. Its mean over each cell, weighted by cos(lat), is the "
        "cell's value. Across the outer cells it is straight, but at a pole it is level, and in a "
        "DEM that spans 360 degrees it is periodic."
    ),
}

NEST = (
    "finer1.nc, finer2.nc, ... are nested in dem.nc, the finest first. Shape each DEM's ground on "
    "its own grid. At each place the first that covers it counts."
)

TOPOGRAPHY = (
    "Let H be the ground's height, and rho(h) = masses.density + B h + C h^2 + ... with "
    "masses.density_gradient = [B, C, ...] and h in metres. Where H > 0 there is mass of density "
    "rho(h) from height 0 to H. Where H < 0 there is mass from H to 0 of density "
    "constants.water_density - rho(h), or of density -rho(h) where masses.land is true. "
    "masses.density and masses.land are constant over each cell."
)

COLUMNS = (
    "Let A(h) = (M + h)(N + h), with the radii of curvature M and N, which on a sphere are both "
    "its radius. Under blocks take the mean of A over the cell, weighted by cos(lat). Let m be "
    "the integral of the topography's density times A(h) dh at each place."
)

ROCK_EQUIVALENT = (
    "Under the sea, first replace the topography by the density -rho(h) from a new H up to 0, "
    "with that H chosen to keep m."
)

_CONDENSED = "Add a single layer at height -masses.depth, of surface density -m / A(-masses.depth)."
_AIRY = (
    "Find the height b at which constants.mantle_contrast times the integral of A from b to "
    "-{0} equals m. Add mass between the two heights, of density -constants.mantle_contrast "
    "where b is the lower, and +constants.mantle_contrast where it is the higher."
)
_PRATT = (
    "Add mass from height -{0} to min(H, 0), of density -m over the integral of A between them."
)

COMPENSATION = {
    "topography": "None.",
    "helmert1": _CONDENSED,
    "helmert2": _CONDENSED,
    "airy": _AIRY.format("masses.depth"),
    "pratt": _PRATT.format("masses.depth"),
    "airy-pratt": (
        f"On land: {_AIRY.format('constants.crust_thickness')} "
        f"At sea: {_PRATT.format('constants.compensation_depth')}"
    ),
    "vening-meinesz": (
        "Add masses.layers. Each has its own lon_edges and lat_edges, and for each cell a bottom, "
        "a top and a density: one number, or rows from south to north, each from west to east."
    ),
}

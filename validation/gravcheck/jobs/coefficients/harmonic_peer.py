"""Spectral forward modelling of a synthetic relief, against pyshtools' or pyharm's."""

from typing import Literal

import numpy as np

from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.globes import GLOBE, Relief, places_in
from gravcheck.catalogue.tolerances import Relative
from gravcheck.jobs.coefficients.task import GM
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.truth.bodies import Array
from topograv import Points, spectral
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer
from topograv.masses import topography

_RADIAL = ("v", "v_u", "v_uu")
_BITS = 256  # of pyharm's truncation coefficients


Pairs = dict[str, tuple[Array, Array]]


class HarmonicPeer(Staged[Pairs]):
    """pyshtools gives coefficients; pyharm gives the field of the masses outside each cap.

    Attributes:
        powers: Of height, in the peer. pyshtools' are matched; pyharm's must have converged.
        height: Of pyharm's points, above all masses.
    """

    peer: Literal["pyshtools", "pyharm"]
    relief: Relief
    degree: int
    powers: int
    caps: list[float] = []
    height: float = 0.0
    tolerance: Relative

    def measure(self, context: Context) -> Pairs:
        dem = spectral.band_limited_dem(self.relief.coefficients(), self.degree, powers=self.powers)
        layers: list[Layer] = list(topography(dem, land=True, constants=self.physics).layers)
        shape = self.relief.coefficients()
        shape[0, 0, 0] += self.physics.radius
        if self.peer == "pyshtools":
            return self._with_from_shape(layers, shape)
        context.require_extra("pyharm", "peers")
        return self._with_pyharm(layers, shape)

    def check(self, found: Pairs) -> list[Check]:
        limit = self.tolerance.relative
        if self.peer == "pyharm":
            return [Check.against(name, *pair, limit) for name, pair in found.items()]
        return [
            Check(name=name, error=error.max() / signal.max(), tolerance=limit, margin=limit / 2)
            for name, (signal, error) in found.items()
        ]

    def show(self, found: Pairs) -> list[Plot | Table]:
        if self.peer == "pyharm":
            errors = np.reshape([check.error for check in self.check(found)], (-1, 3))
            title = "The far zone's largest difference from pyharm's, over its largest value"
            columns, rows = ["Cap (°)", *_RADIAL], np.column_stack([self.caps, errors])
            return [Table(name="differences", title=title, columns=columns, rows=rows)]
        curves = zip(("pyshtools", "difference"), *found.values(), strict=True)
        plot = Plot(
            name="spectrum",
            title="topograv against pyshtools' from_shape",
            caption="Above the relief's own degree only the higher powers of height remain.",
            x_label="Degree",
            y_label="Degree amplitude",
            y_log=True,
            series=[Series(label=k, x=1 + np.arange(y.size), y=y, style="line") for k, y in curves],
        )
        return [plot]

    def _with_from_shape(self, layers: list[Layer], shape: Array) -> Pairs:
        """The degree amplitudes of pyshtools' coefficients, and of ours less those."""
        import pyshtools

        constants = self.physics
        peer = pyshtools.SHGravCoeffs.from_shape(
            pyshtools.SHCoeffs.from_array(shape),
            rho=constants.crust_density,
            gm=GM * pyshtools.constants.G.value / constants.G,
            nmax=self.powers,
            lmax=self.degree,
            lmax_grid=max((self.powers * self.relief.degree + self.degree) // 2, self.degree) + 1,
            backend="shtools",
        )
        ours = spectral.coefficients(
            layers, self.degree, powers=self.powers, quadrature="gauss", constants=constants
        )
        # from_shape sets degree 0 to the whole planet's, so it is left out.
        truth = (
            peer.coeffs[:, 1:]
            * (peer.r0 / constants.radius) ** np.arange(1, self.degree + 1)[:, None]
        )
        signal = np.linalg.norm(truth, axis=(0, 2))
        error = np.linalg.norm(ours.to_array(GM)[:, 1:] - truth, axis=(0, 2))
        return {"coefficients, worst degree over the strongest": (signal, error)}

    def _with_pyharm(self, layers: list[Layer], relief: Array) -> Pairs:
        """Our fields and pyharm's, over the largest of its."""
        import pyharm

        constants, size = self.physics, self.relief.degree + 1
        points = Points(*places_in(GLOBE, 50), self.height)
        r, by_order = constants.radius + points.height, np.triu_indices(size)
        shape = pyharm.shc.Shc.from_arrays(size - 1, *(c.T[by_order] for c in relief))
        # pyharm's result holds at the points' radius, but is scaled to the sphere's.
        angles = np.radians(points.lat), np.radians(points.lon)
        places = pyharm.crd.PointSctr.from_arrays(*angles, np.full(r.size, constants.radius))
        options: dict = {"degree": self.degree, "quadrature": "gauss", "constants": constants}
        zone = spectral.FarZone(layers, min(self.caps), **options)
        found = {}
        for cap in self.caps:
            if cap == min(self.caps):
                ours = spectral.far_zone_fields(layers, points, cap, _RADIAL, **options)
            else:
                ours = zone.fields(points, _RADIAL, cap=cap)
            derivatives = pyharm.gfm.cap_density_const(
                *(shape, size - 1, constants.radius, constants.crust_density),
                *(constants.G, GM / constants.G, 1, self.powers, 0, 2, float(r[0])),
                *(float(np.radians(cap)), 0, 0, pyharm.gfm.FAR_ZONE, _BITS, self.degree),
            )
            for name, series in zip(_RADIAL, derivatives, strict=True):
                truth = pyharm.shs.point(places, series, self.degree)
                scale = np.abs(truth).max()
                found[f"{name}, {cap:g}°"] = ours[:, FIELDS.index(name)] / scale, truth / scale
        return found


KIND = HarmonicPeer

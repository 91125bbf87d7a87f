"""Spectral forward modelling of a synthetic relief, against pyshtools' or pyharm's."""

from typing import Literal

import numpy as np

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.globes import GLOBE, Relative, Relief, places_in
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from topograv import Points, spectral
from topograv.core.fields import V_U, V_UU, V
from topograv.core.layers import Layer
from topograv.masses import topography

_GM = 3.986004415e14
_BITS = 256  # of pyharm's truncation coefficients


class HarmonicPeer(Case):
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

    def run(self, context: Context) -> Outcome:
        dem = spectral.band_limited_dem(self.relief.coefficients(), self.degree, powers=self.powers)
        layers: list[Layer] = list(topography(dem, land=True, constants=self.physics).layers)
        if self.peer == "pyshtools":
            return self._against_from_shape(layers)
        context.require_extra("pyharm", "peers")
        return self._against_pyharm(layers)

    def _shape(self) -> np.ndarray:
        shape = self.relief.coefficients()
        shape[0, 0, 0] += self.physics.radius
        return shape

    def _against_from_shape(self, layers: list[Layer]) -> Outcome:
        import pyshtools

        constants = self.physics
        peer = pyshtools.SHGravCoeffs.from_shape(
            pyshtools.SHCoeffs.from_array(self._shape()),
            rho=constants.crust_density,
            gm=_GM * pyshtools.constants.G.value / constants.G,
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
        error = np.linalg.norm(ours.to_array(_GM)[:, 1:] - truth, axis=(0, 2))
        allowed, degrees = self.tolerance.relative, np.arange(1, self.degree + 1)
        check = Check(
            name="coefficients, worst degree over the strongest",
            error=float(error.max() / signal.max()),
            tolerance=allowed,
            margin=allowed / 2,
        )
        plot = Plot(
            name="spectrum",
            title="topograv against pyshtools' from_shape",
            caption="Above the relief's own degree only the higher powers of height remain.",
            x_label="Degree",
            y_label="Degree amplitude",
            y_log=True,
            series=[
                Series(label="pyshtools", x=degrees, y=signal, style="line"),
                Series(label="difference", x=degrees, y=error, style="line"),
            ],
        )
        return Outcome(checks=[check], exhibits=[plot])

    def _against_pyharm(self, layers: list[Layer]) -> Outcome:
        import pyharm

        constants, size = self.physics, self.relief.degree + 1
        points = Points(*places_in(GLOBE, 50), self.height)
        r, by_order = constants.radius + points.height, np.triu_indices(size)
        shape = pyharm.shc.Shc.from_arrays(size - 1, *(c.T[by_order] for c in self._shape()))
        # pyharm's result holds at the points' radius, but is scaled to the sphere's.
        angles = np.radians(points.lat), np.radians(points.lon)
        places = pyharm.crd.PointSctr.from_arrays(*angles, np.full(r.size, constants.radius))
        zone = spectral.FarZone(
            layers, min(self.caps), degree=self.degree, quadrature="gauss", constants=constants
        )
        checks, rows = [], []
        for cap in self.caps:
            ours = zone.fields(points, ("v", "v_u", "v_uu"), cap=cap)
            derivatives = pyharm.gfm.cap_density_const(
                *(shape, size - 1, constants.radius, constants.crust_density),
                *(constants.G, _GM / constants.G, 1, self.powers, 0, 2, float(r[0])),
                *(float(np.radians(cap)), 0, 0, pyharm.gfm.FAR_ZONE, _BITS, self.degree),
            )
            rows.append([cap])
            for name, column, series in zip(
                ("v", "v_u", "v_uu"), (V, V_U, V_UU), derivatives, strict=True
            ):
                truth = pyharm.shs.point(places, series, self.degree)
                scale, allowed = np.abs(truth).max(), self.tolerance.relative
                pair = ours[:, column] / scale, truth / scale
                checks.append(Check.against(f"{name}, {cap:g}°", *pair, allowed))
                rows[-1].append(checks[-1].error)
        table = Table(
            name="differences",
            title="The far zone's largest difference from pyharm's, over its largest value",
            columns=["Cap (°)", "v", "v_u", "v_uu"],
            rows=rows,
        )
        return Outcome(checks=checks, exhibits=[table])


KIND = HarmonicPeer

"""Wichiencharoen's (1982) sums over blocks, and Kadlec's (2011) small cap, word for word."""

import math
from typing import Any

import mpmath as mp
import numpy as np

from gravcheck.truth import tabulated
from gravcheck.truth.bodies import Array

# Table 9: the top of each class of heights in metres, and its terrain correction in mGal.
RAPP = {
    1: (
        [0, 200, 400, 600, 800, 1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500, 5000, 9000],
        [0, 1, 3, 5, 6, 7, 8, 9, 10, 12, 14, 15, 17, 18, 20],
    ),
    2: ([*range(200, 4001, 200), 9000], [*range(19), 20, 21]),
    3: ([300, 500, 800, 1000, 1500, 2000, 2500, 3000, 3500, 4000, 9000], [*range(11)]),
}


def rapp(height: float, model: int) -> float:
    """The correction of the first class whose top is not below a height."""
    return next(value for top, value in zip(*RAPP[model], strict=True) if height <= top)


def block_formulas(
    lon: Array, lat: Array, heights: Array, cell: tuple[int, int], cap: float, **physics: float
) -> dict[str, dict[str, float]]:
    """By topograv's names, the ``dte`` in mGal and δV in m²/s² at the centre of one block.

    ``lon`` and ``lat`` are the blocks' edges and ``cap`` is the reach, in degrees. ``physics``
    holds G, R and rho.
    """
    G, R, rho = physics["G"], physics["R"], physics["rho"]
    lam, phi = np.radians(lon), np.radians(lat)
    areas = R**2 * np.outer(np.diff(np.sin(phi)), np.diff(lam))
    lam, phi = (lam[1:] + lam[:-1]) / 2, (phi[1:] + phi[:-1])[:, None] / 2
    there, here = (lam, phi), (lam[cell[1]], phi[cell[0]])
    cosine = np.sin(here[1]) * np.sin(phi) + np.cos(here[1]) * np.cos(phi) * np.cos(
        there[0] - here[0]
    )
    others = cosine >= math.cos(math.radians(cap))
    others[cell] = False
    l0, h, own = R * np.sqrt(2 - 2 * cosine[others]), heights[others], float(heights[cell])

    def total(kernel: Array) -> float:
        return float(G * rho * areas[others] @ kernel)

    def series(level: float) -> float:  # eqs. 83 and 86
        v2, v3 = -(h**3 - level**3) / (6 * l0**3), 3 * (h**5 - level**5) / (40 * l0**5)
        return total(v2 + v3 - 15 * (h**7 - level**7) / (336 * l0**7))

    def flat(body: str, angle: float = cap) -> dict[str, float]:
        change = tabulated.condensation_change(own, angle, body, **physics)
        return {"potential": change["potential"], "dte": -change["attraction"]}

    plate = flat("plate")
    same_area = 2 * math.degrees(math.asin(math.sqrt(areas[cell] / math.pi) / (2 * R)))
    central = flat("plate", same_area)["potential"]
    correction = 1e5 * total((h - own) ** 2 / (2 * l0**3))  # eq. 87
    return {
        "shell": flat("cap", 180),
        "cap": flat("cap"),
        "baeschlin": flat("baeschlin"),
        "plate": plate,
        "grushinsky": {"potential": -math.pi * G * rho * own**2, "dte": 0.0},  # eq. 44
        "central-block": {"potential": central},
        "wichiencharoen": {"potential": central + series(0), "dte": correction + plate["dte"]},
        "wichiencharoen-split": {"potential": plate["potential"] + series(own)},
        "wichiencharoen-rapp": {"dte": rapp(own, 1) + plate["dte"]},
        "moritz": {"dte": correction},
        "squared-heights": {"dte": 1e5 * total((h**2 - own**2) / (2 * l0**3)) + plate["dte"]},
        **{f"rapp-{model}": {"dte": rapp(own, model)} for model in RAPP},
    }


def ring_series(
    height: float, level: float, inner: float, outer: float, *, G: float, R: float, rho: float
) -> dict[str, float]:
    """What eqs. 52, 53 and 70 to 73 expand, for a ring from the point's level up to a height.

    The potentials are in m²/s², and the attractions in mGal.
    """
    rims = [2 * R * math.sin(math.radians(angle) / 2) for angle in (inner, outer)]
    rise = height - level

    def total(kernel: Any) -> float:
        return float(2 * mp.pi * G * rho * mp.quad(lambda a: a * kernel(a), rims))

    return {
        "radius": rims[0],
        "potential": total(lambda a: mp.asinh(height / a) - mp.asinh(level / a) - rise / a),
        "ring_potential": total(lambda a: mp.asinh(rise / a)),
        "series": -1e5 * total(lambda a: rise**2 / (2 * a**3)),
        "squared-heights": -1e5 * total(lambda a: (height**2 - level**2) / (2 * a**3)),
    }


def small_cap_v_u(
    height: float, bottom: float, top: float, angle: float, *, G: float, R: float, rho: float
) -> float:
    """Kadlec's eq. 2.107, in m/s²."""
    with mp.workdps(40):
        r, psi = R + mp.mpf(height), mp.radians(angle)

        def face(level: float) -> Any:
            x = R + mp.mpf(level)
            rim = mp.sqrt(r**2 + x**2 - 2 * r * x * mp.cos(psi))
            outer = 3 * ((r * psi) ** 2 + (r - x) ** 2) / rim + 2 * rim**3 / r**2 + 3 * rim
            outer += 6 * (x - r) * rim / r - 6 * r * psi**2 * mp.log(x - r + rim)
            inner = (r**2 + 2 * x**2) * abs(r - x) + r * (r**2 + x * r - 2 * x**2) * mp.sign(r - x)
            return outer - inner / r**2

        return float(mp.pi * G * rho / 3 * (face(bottom) - face(top)))

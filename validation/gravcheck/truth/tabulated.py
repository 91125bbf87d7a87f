"""The quantities that the papers tabulate, one value at a time, to settle what print should say.

Each function bears the name, the arguments and the units of the one in topograv that it judges.
Those that end in ``as_printed`` follow a paper's faulty formula, to show where a table came from.
"""

from typing import Any

import mpmath as mp

from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import Array

_MGAL = 1e-5


def shell_field(
    height: float, bottom: float, top: float, *, G: float, R: float, rho: float
) -> dict:
    """A shell, in SI units."""
    return _named(closed_forms.shell(height, bottom, top, rho, G=G, radius=R))


def plate_field(
    height: float, bottom: float, top: float, radius: float, *, G: float, R: float, rho: float
) -> dict:
    """A cylinder, in SI units."""
    return _named(closed_forms.cylinder(height, bottom, top, rho, radius, G=G))


def shell_layer_field(
    height: float, level: float, density: float, *, G: float, R: float, rho: float
) -> dict:
    """A uniform single layer, in SI units."""
    return _named(closed_forms.single_layer_cap(height, level, density, G=G, radius=R))


def simplified_cap_field(
    height: float, bottom: float, top: float, angle: float, *, G: float, R: float, rho: float
) -> dict:
    """Kadlec's (2011) eqs. 2.105, 2.115 and 2.134 word for word, in SI units."""
    if (bottom, top) != (0, height):
        raise ValueError("Kadlec's simplified formulas hold on top of a cap that begins at 0")
    with mp.workdps(40):
        h, psi = mp.mpf(height), mp.radians(angle)
        r = R + h
        l1, l2 = (mp.sqrt(r**2 + x**2 - 2 * r * x * mp.cos(psi)) for x in (mp.mpf(R), r))
        across = (r * mp.sin(psi)) ** 2
        terms = {
            "v": -(h**3) / (3 * R) - h**2 + h * l1 + across * mp.log(l2 / (l1 - h)),
            "v_u": h**2 / l1 + across * (1 / l1 - 1 / l2) + l1 - l2 - 2 * h,
            "v_uu": -(h**3) / l1**3 - h * (r * psi) ** 2 / l1**3 + 3 * h / l1,
        }
        return {name: float(mp.pi * G * rho * term) for name, term in terms.items()}


def condensation_change(
    height: float, cap: float, body: str, *, G: float, R: float, rho: float
) -> dict:
    """δV on the geoid in m²/s², and δA on the ground in mGal, of a plate or a cap.

    ``cap`` keeps its mass when condensed; ``baeschlin`` and ``plate`` take the density ρh, and
    ``grushinsky`` is a plate on a sphere so large that its rim does not matter.
    """
    if body == "grushinsky":
        return condensation_change(height, 180, "plate", G=G, R=1e18, rho=rho)
    with mp.workdps(60):
        h, psi, radius = mp.mpf(height), mp.radians(cap), mp.mpf(R)
        a = 2 * radius * mp.sin(psi / 2)
        load = ((radius + h) ** 3 - radius**3) / (3 * radius**2) if body == "cap" else h

        def change(z: Any, split: Any) -> Any:
            """δV/2πGρ at the height z, with the masses below ``split`` under the point."""
            if body != "plate":
                r = radius + z
                masses = closed_forms.cap_potential(r, radius, radius + h, psi, radius + split)
                return masses - load * closed_forms.layer_cap_potential(r, radius, psi, 1)
            faces = [d * mp.hypot(a, d) + a**2 * mp.asinh(d / a) for d in (h - z, -z)]
            gaps = h * (2 * z - h) if split else h * (h - 2 * z)
            return (faces[0] - faces[1] - gaps) / 2 - load * (mp.hypot(a, z) - z)

        factor = 2 * mp.pi * G * rho
        attraction = -factor * mp.diff(lambda z: change(z, h), h) / _MGAL
        return {"potential": float(factor * change(0, 0)), "attraction": float(attraction)}


def ring_change(
    height: float, inner: float, outer: float, method: str, *, G: float, R: float, rho: float
) -> dict:
    """The same for a ring on the plane, seen from height 0.

    For ``series``, δV is the integral that the series expands, and δA that of Wichiencharoen's
    (1982) eq. 68. Any other method is the difference of two such bodies.
    """
    if method != "series":
        ends = [condensation_change(height, a, method, G=G, R=R, rho=rho) for a in (inner, outer)]
        return {name: ends[1][name] - ends[0][name] for name in ends[0]}
    with mp.workdps(30):
        rims = [2 * R * mp.sin(mp.radians(angle) / 2) for angle in (inner, outer)]
        factor = 2 * mp.pi * G * rho
        potential = mp.quad(lambda a: a * mp.asinh(height / a) - height, rims)
        attraction = -mp.quad(lambda a: height**2 / (2 * a**2), rims) / _MGAL
        return {"potential": float(factor * potential), "attraction": float(factor * attraction)}


def condensation_change_as_printed(
    height: float, cap: float, body: str, *, G: float, R: float, rho: float
) -> dict:
    """δA′ in mGal from Wichiencharoen's (1982) eqs. 61 to 64, less the leading minus of eq. 61."""
    with mp.workdps(40):
        (cos, sin), h, top = mp.cos_sin(mp.radians(cap)), mp.mpf(height), R + mp.mpf(height)

        def braces(r: Any) -> Any:
            phi = mp.asinh((r - R * cos) / (R * sin))
            first = mp.exp(phi) * (r / R * cos + (sin * mp.sinh(phi)) ** 2 / 3)
            return first - 2 * sin**2 * mp.cosh(phi) / 3 - sin * cos * phi

        rim = mp.sqrt(top**2 + R**2 - 2 * R * top * cos)
        layer = h * (R / top) ** 2 * (1 - (top * cos - R) / rim)
        change = R * sin * (braces(top) - braces(mp.mpf(R))) - layer
        return {"attraction": float(2 * mp.pi * G * rho * change / _MGAL)}


def _named(rows: Array) -> dict:
    return {"v": rows[0, 0], "v_u": rows[0, 3], "v_uu": rows[0, 6]}

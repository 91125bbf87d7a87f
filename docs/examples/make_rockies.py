"""Make the synthetic data of rockies.toml. Run it in this folder.

The field is EGM96, plus the waves above degree 360 of the Rockies and their Airy roots. The
points' heights have 1 cm of noise, and one of them a blunder.
"""

from dataclasses import replace

import numpy as np

import topograv
from topograv.geoid import atmospheric_effects, disturbing_potential, reference_field
from topograv.io import load_dataset, load_model
from topograv.masses import Airy, topography
from topograv.spectral import coefficients, gravity_fields

RADIUS, GAMMA, MGAL = 6_371_000.0, 9.81, 1e-5

dem = load_dataset("rockies", window=(-123, -111, 46, 55))
layers = Airy().layers(topography(dem))
long_waves = replace(coefficients(layers, 360), limit=None)  # a finite series holds anywhere
egm96 = disturbing_potential(load_model("egm96"), tide_system="zero-tide")


def synthetic_field(height):
    """The free-air anomaly in mGal and the height anomaly in metres, on the ground."""
    table = height.to_dataframe("height").reset_index()
    points = topograv.Points(table.lon, table.lat, table.height)
    model, masses = reference_field(egm96, table), topograv.field(layers, table, ["v", "v_u"])
    air, smooth = atmospheric_effects(table), gravity_fields(long_waves, points, ["v", "v_u"])
    potential = masses.v - smooth[:, 0]
    disturbance = smooth[:, 3] / MGAL - masses.v_u - air.direct
    table["anomaly"] = model.anomaly + disturbance - 2 * potential / RADIUS / MGAL
    table["zeta"] = model.height_anomaly + potential / GAMMA
    return table


gravity = synthetic_field(dem.sel(lon=slice(-119.7, -114.3), lat=slice(48.9, 52.1)))
gravity[["lon", "lat", "anomaly"]].round({"lon": 4, "lat": 4, "anomaly": 2}).to_csv(
    "rockies-synthetic-gravity.csv", index=False
)

random = np.random.default_rng(1)
marks = gravity.query("-118 < lon < -116 and 50 < lat < 51").sample(30, random_state=random)
marks["h"] = marks.height + marks.zeta + random.normal(0, 0.01, len(marks))
marks.loc[marks.index[7], "h"] += 0.15
marks = marks.assign(name=[f"S{number:02}" for number in range(1, 31)], H=marks.height)
marks[["name", "lon", "lat", "h", "H"]].round(4).to_csv("rockies-synthetic-gnss.csv", index=False)

"""Make the synthetic survey of the guides. Run it in this folder.

The stations lie on the Sangre de Cristo DEM, with 2 m of noise in their heights. Their gravity is
GRS80's, plus the pull of the topography and its Airy roots within 167 km, plus a basin of -25 mGal
in the west, plus 0.05 mGal of noise.
"""

import boule
import numpy as np
import pandas as pd

import topograv
from topograv.io import dataset_path, read_raster

fine = read_raster(dataset_path("sangre-de-cristo"))
coarse = read_raster(dataset_path("etopo5"), window=(-109, -102, 35, 40))
rng = np.random.default_rng(0)
lon, lat = rng.uniform([-105.75, 37.42], [-105.35, 37.72], (200, 2)).round(5).T
height = (fine.sample(lon, lat) + rng.normal(0, 2, lon.size)).round(1)
pull = topograv.effect(
    [fine, coarse], (lon, lat, height), model="airy", fields="gravity", cap=1.5, stations="cell"
)
basin = -25 * np.exp(-(((lon + 105.68) / 0.07) ** 2) - ((lat - 37.6) / 0.1) ** 2)
normal = boule.GRS80.normal_gravity((lon, lat, height))
gravity = normal + pull["gravity"] + basin + rng.normal(0, 0.05, lon.size)
names = [f"S{number:03}" for number in range(1, lon.size + 1)]
table = {"name": names, "lon": lon, "lat": lat, "height": height, "gravity": gravity.round(2)}
pd.DataFrame(table).to_csv("synthetic-survey.csv", index=False)

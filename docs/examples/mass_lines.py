"""A small program to be judged: each body as 16 vertical mass lines, on a flat Earth.

usage: python mass_lines.py prisms.csv points_xy.csv result.csv [LINES_A_SIDE]
"""

import sys

import numpy as np

G = 6.6743e-11

prisms, points = (np.loadtxt(name, delimiter=",", skiprows=1, ndmin=2) for name in sys.argv[1:3])
side = int(sys.argv[4]) if sys.argv[4:] else 4
west, east, south, north, bottom, top, density = prisms.T[:, :, None, None]
shares = (np.arange(side) + 0.5) / side
x, y = west + (east - west) * shares, south + (north - south) * shares[:, None]
line_density = density * (east - west) * (north - south) / side**2

with open(sys.argv[3], "w") as out:  # noqa: PTH123
    print("lon,lat,height,gravity", file=out)
    for lon, lat, height, east_of, north_of in points:
        apart = np.hypot(x - east_of, y - north_of)
        ends = 1 / np.hypot(apart, height - top) - 1 / np.hypot(apart, height - bottom)
        print(lon, lat, height, 1e5 * G * np.sum(line_density * ends), sep=",", file=out)

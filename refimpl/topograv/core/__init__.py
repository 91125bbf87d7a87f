"""The values that every other sub-package passes around: grids, layers, points, constants."""

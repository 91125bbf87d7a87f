"""Spherical harmonics: coefficients, synthesis, far zones and splines."""

"""The spherical harmonic coefficients of given masses."""

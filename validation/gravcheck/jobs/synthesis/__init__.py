"""Functionals of a harmonic series at given points."""

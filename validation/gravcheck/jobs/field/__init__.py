"""The field of given masses at given points."""

"""Masses on the ellipsoid, under sloping ground or of graded density, as lines along normals."""

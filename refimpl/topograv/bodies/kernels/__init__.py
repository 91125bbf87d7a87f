"""Compiled fields of single bodies, which the classical rules sum."""

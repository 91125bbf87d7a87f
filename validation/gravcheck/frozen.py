"""Storing a truth that is slow to compute."""

from gravcheck.catalogue.frozen import frozen

__all__ = ["frozen"]

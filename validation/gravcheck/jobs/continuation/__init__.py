"""Gravity on the sphere from gravity above it."""

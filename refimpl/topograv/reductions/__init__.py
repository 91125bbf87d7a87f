"""Gravity reductions, rigorous and classical."""

"""Observed gravity: its anomalies, its reductions and its gridding."""

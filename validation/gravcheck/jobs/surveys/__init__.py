"""Surveys, real and synthetic: what is measured at stations, against what topograv makes of it."""

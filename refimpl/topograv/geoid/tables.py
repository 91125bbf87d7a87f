"""Columns of the tables that users give."""

from topograv.reductions.tables import column as column

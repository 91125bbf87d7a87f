"""What running a case yields: checks, tables and figures."""

from gravcheck.scoring.outcome import (
    AnyExhibit,
    Check,
    Discrepancy,
    Exhibit,
    Maps,
    Outcome,
    Panel,
    Plot,
    Record,
    Series,
    Skipped,
    Table,
)

__all__ = [
    "AnyExhibit",
    "Check",
    "Discrepancy",
    "Exhibit",
    "Maps",
    "Outcome",
    "Panel",
    "Plot",
    "Record",
    "Series",
    "Skipped",
    "Table",
]

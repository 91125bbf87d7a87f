"""The data that some cases need and that the project may not ship: its sources, and fetching it."""

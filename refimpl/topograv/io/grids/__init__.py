"""Reading grids."""

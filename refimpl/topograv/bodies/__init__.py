"""The field of one body."""

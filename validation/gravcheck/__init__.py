"""Judges any program against cases whose answers are known, and writes the report."""

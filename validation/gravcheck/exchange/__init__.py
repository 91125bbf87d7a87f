"""A task out as files, and an answer in."""

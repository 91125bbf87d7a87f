"""Finding and reading cases, their frozen truths, and the terrain that they name."""

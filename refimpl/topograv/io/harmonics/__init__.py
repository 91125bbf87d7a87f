"""Reading spherical harmonic models."""

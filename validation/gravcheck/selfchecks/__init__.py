"""Cases that judge topograv, or the catalogue itself, and no other program."""

"""The papers' printed tables, recomputed."""

"""The tree of equivalent point masses behind the fast method."""

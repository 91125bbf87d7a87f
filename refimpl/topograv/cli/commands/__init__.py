"""One module a sub-command, each with a function ``command``.

They import NumPy and the rest inside that function, so that ``--help`` answers at once.
"""

"""The subjects of the kind ``definition``. Each takes the constants, and yields pairs of values.

Their scenes are synthetic, tiny and without symmetry, so that every sign and term shows.
"""

"""The integral of Stokes or Hotine over a grid of gravity."""

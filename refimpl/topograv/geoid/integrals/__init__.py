"""The integrals of Stokes, Hotine, Poisson and Molodenskii."""

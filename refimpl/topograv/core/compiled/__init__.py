"""What compiled kernels are built from: the compiler, vector lanes and elementary functions."""

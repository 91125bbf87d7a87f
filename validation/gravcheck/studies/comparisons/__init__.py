"""The catalogue's comparisons of methods and approximations: studies whose runs are checked."""
